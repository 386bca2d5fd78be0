"""Two ways to choose the next literal of a cube. Their generators yield between slices."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ..cdcl import Answer, Cdcl
from ..cdcl.runner import Options, Sliced
from ..cdcl.state import OK, REFUTED, UNSET
from ..cdcl.trail import backtrack_to_top
from ..literals import dimacs_number
from .facts import catch_up
from .measure import list_occurrences
from .preselect import Preselection, combine
from .probe import look_ahead
from .state import Lookahead

NO_CHOICE = 0

_MEASURES = {"assigned": (1.0, [0.0]), "binaries": (0.0, [1.0]), "mixed": (0.3, [0.7])}
_MOST_FACTS = 4096
_SHORTLIST = 4096  # Outlives its decision where preselecting again costs too much.
_TRIGGER_DECAY = 0.95


class SolvedError(Exception):
    """The solver has an answer for what remains of the node, so there is no more to choose."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


def search(solver: Cdcl, conflicts: int) -> Sliced[None]:
    """Search for so many conflicts. With none, only load the clauses that wait."""
    counters = solver.state.counters
    backtrack_to_top(solver.state)
    limit = counters.conflicts + conflicts
    while True:
        answer = solver.run(solver.options["slice_ticks"], limit - counters.conflicts)
        if answer is not Answer.UNKNOWN:
            raise SolvedError(answer)
        if counters.conflicts >= limit and not solver.is_busy:
            return
        yield


class Chooser(ABC):
    """Chooses literals in a solver whose trail holds the cube."""

    def __init__(self, solver: Cdcl, options: Options) -> None:
        self._solver = solver
        self._state = solver.state
        self._options = options
        self.look = Lookahead()

    def enter(self, cube: list[int]) -> bool:
        """Put the cube on the trail. False if propagation refutes it."""
        backtrack_to_top(self._state)
        self.look.cube.point_at(np.array(cube, np.int32))
        return self._holds(self._solver.with_room(catch_up, self._state, self.look))

    def _holds(self, status: int) -> bool:
        if status == REFUTED or self._state.refuted:
            raise SolvedError(Answer.UNSAT)
        return status == OK

    def _free_among(self, variables: NDArray[np.intp], tabu: set[int]) -> NDArray[np.intp]:
        is_free = self._state.values.numpy[2 * variables] == UNSET
        return variables[is_free & ~np.isin(variables, list(tabu)) if tabu else is_free]

    def _all_free(self, tabu: set[int]) -> NDArray[np.intp]:
        return self._free_among(np.arange(1, self._state.variables + 1), tabu)

    @abstractmethod
    def choose(self, cube: list[int], tabu: set[int], ticks: int) -> Sliced[int]:
        """A literal to extend the cube with, or NO_CHOICE if it is refuted or none is free."""

    def take_lemmas(self) -> list[list[int]]:
        """Clauses that the latest choice showed to hold under its cube."""
        return []

    def pure_literals(self, ticks: int) -> list[int]:
        """The pure literals under the cube that was entered last."""
        return []


class ByActivity(Chooser):
    """Chooses by VSIDS, after a short search (Hyvärinen, Junttila and Niemelä, 2006)."""

    _searched_tag = -1

    def choose(self, cube: list[int], tabu: set[int], ticks: int) -> Sliced[int]:
        state = self._state
        if self._searched_tag != self.look.tag:
            self._searched_tag = self.look.tag
            yield from search(self._solver, self._options["split_conflicts"])
        if not self.enter(cube):
            return NO_CHOICE
        free = self._all_free(tabu)
        if len(free) == 0:
            return NO_CHOICE
        variable = int(free[state.vsids.activity.numpy[free].argmax()])
        return variable * state.phases.saved[variable]


class ByLookahead(Chooser):
    """Chooses the variable whose probes reduce most, on the side that reduces less."""

    def __init__(self, solver: Cdcl, options: Options) -> None:
        super().__init__(solver, options)
        self._preselection = Preselection(solver.state)
        self._shortlist: NDArray[np.intp] = np.zeros(0, np.intp)
        self._decisions = 0
        look, rules = self.look, self.look.rules
        rules.assigned_weight, weights = self._measure()
        rules.clause_weights.point_at(np.array([0, 0, *weights], np.float64))
        self._reads_clauses = any(weights) or options["double_lookahead"] == "on"
        rules.necessary = options["necessary_assignments"] == "on"
        rules.equivalences = options["equivalences"] == "on"
        rules.resolvents = options["resolvents"] == "on"
        look.double.enabled = options["double_lookahead"] == "on"
        for array in (look.differences, look.stamps, look.double.counts, look.double.variables):
            array.allocate(len(solver.state.values))
        look.pending.items.allocate(_MOST_FACTS)
        look.lemmas.items.allocate(_MOST_FACTS)

    def choose(self, cube: list[int], tabu: set[int], ticks: int) -> Sliced[int]:
        look, counters = self.look, self._state.counters
        if not self.enter(cube):
            return NO_CHOICE
        look.end = counters.ticks + ticks
        yield from self._preselect(tabu, ticks)
        width = self._width(look.failures, self._decisions)
        candidates = self._free_among(self._shortlist, tabu)[:width]
        self._decisions += 1
        if not (yield from self.probe(candidates)):
            return NO_CHOICE
        probed = self._free_among(candidates[: look.next], tabu)
        if len(probed) == 0:
            free = self._free_among(self._shortlist, tabu)
            free = free if len(free) else self._all_free(tabu)
            return -int(free[0]) if len(free) else NO_CHOICE
        true, false = look.differences.numpy[2 * probed], look.differences.numpy[2 * probed + 1]
        best = self._best(true, false)
        return int(probed[best] if true[best] < false[best] else -probed[best])

    def probe(self, candidates: NDArray[np.intp]) -> Sliced[bool]:
        """Probe until `look.end`, under the cube that was entered. False if it is refuted."""
        state, look, double = self._state, self.look, self.look.double
        look.candidates.point_at(candidates.astype(np.int32))
        look.next = 0
        double.trigger *= _TRIGGER_DECAY
        double.width = self._width(double.failures, double.runs)
        while look.next < len(candidates) and state.counters.ticks < look.end:
            if not len(look.occurrences.start) and self._reads_clauses:
                list_occurrences(state, look.occurrences)
            pause = min(look.end, state.counters.ticks + self._options["slice_ticks"])
            if not self._holds(self._solver.with_room(look_ahead, state, look, pause)):
                return False
            yield
        return True

    def _measure(self) -> tuple[float, list[float]]:
        """The weight of an assigned variable, and those of new clauses by their size from 2 on."""
        return _MEASURES[self._options["lookahead_measure"]]

    def _best(self, true: NDArray[np.float64], false: NDArray[np.float64]) -> int:
        return int(combine(true, false).argmax())

    def _width(self, failures: int, tries: int) -> int:
        """How many variables to probe. Where literals fail often, it pays to try more."""
        extra = self._options["preselect_per_failure"] * failures // max(tries, 1)
        return self._options["preselect_count"] + extra

    def _preselect(self, tabu: set[int], ticks: int) -> Sliced[None]:
        """Renew the shortlist, in half of the ticks. The first round of a split always runs."""
        preselection, rounds = self._preselection, 0
        preselection.reset()
        while rounds < self._options["preselect_rounds"]:
            if 2 * (rounds + 1) * preselection.round_ticks > max(ticks, 0):
                break
            preselection.run_round()
            rounds += 1
            yield
        if rounds:
            self._shortlist = preselection.best(self._all_free(tabu), _SHORTLIST)

    def take_lemmas(self) -> list[list[int]]:
        lemmas = self.look.lemmas
        found = lemmas.items.numpy[: lemmas.count][["first", "second"]].tolist()
        lemmas.count = 0
        return [[dimacs_number(x) for x in pair if x] for pair in found]

    def pure_literals(self, ticks: int) -> list[int]:
        # A pure literal keeps satisfiability only, so no proof can derive it.
        wanted = self._options["pure_literals"] == "on" and not self._solver.proof
        if not wanted or self._preselection.round_ticks > ticks:
            return []
        self._preselection.reset()
        self._preselection.run_round()
        return self._preselection.pure_literals()
