"""Notes which techniques act in a case, since a fuzzer that never meets one proves nothing."""

from contextlib import contextmanager
from unittest.mock import patch

from satd.engine.gauss import step, turns
from satd.engine.simplify.circuit import technique as circuit
from satd.engine.structure.analysis import TECHNIQUES
from satd.engine.walk import walker


@contextmanager
def noting_techniques():
    """Gives a set of names. A technique of the analysis counts if it finds a clause or a model."""
    acting = set()

    def if_it_finds(name, technique):
        def run(problem, budget, findings):
            try:
                yield from technique(problem, budget, findings)
            finally:
                if findings.clauses or findings.guess is not None:
                    acting.add(name)

        return run

    def if_it_is_called(name, function):
        return lambda *arguments: acting.add(name) or function(*arguments)

    techniques = {name: if_it_finds(name, technique) for name, technique in TECHNIQUES.items()}
    with (
        patch.dict(TECHNIQUES, techniques),
        patch.object(step, "set_matrix", if_it_is_called("a matrix", step.set_matrix)),
        patch.object(turns, "Backtracker", if_it_is_called("a backtracker", turns.Backtracker)),
        patch.object(circuit, "sort_circuit", if_it_is_called("a circuit", circuit.sort_circuit)),
        patch.object(walker, "WeightedTurns", if_it_is_called("weighting", walker.WeightedTurns)),
    ):
        yield acting
