"""The turns of circuit sweeping, and the passes of one turn."""

from ...cdcl.runner import Sliced
from ...cdcl.state import OK
from ..technique import RoundTechnique
from .comparing import allocate_comparison
from .definitions import extract_gates, new_extraction
from .incidence import list_gates
from .ordering import sort_circuit
from .simulation import allocate_simulator
from .state import allocate_circuit
from .sweeping import CircuitPass, sweep_circuit

_FIRST_CONFLICTS, _MOST_CONFLICTS = 100, 10_000  # For one comparison.
_GROWTH = 10  # Of those, from pass to pass.
_CREDIT_PER_CONFLICT = 20_000  # A pass's credit is the lesser by these two.
_CREDIT_PER_MERGER = 100_000  # In the pass before.
_LEAST_TICKS_PER_VARIABLE = 6  # Of its own share. The gates that it finds earn it the rest.
_PATIENCE = 10  # Unasked, and after a turn that does not pay, it saves up so many times as much.
_PAYING_SHARE = 0.01  # Of the variables.


class CircuitSweep(RoundTechnique):
    """Finds the circuit, and sweeps it in passes that allow ever more conflicts.

    Each turn starts anew, so it saves up its ticks over the rounds.
    """

    effort_option = "circuit_effort"
    counted = ("merged_in_circuit",)
    follows_changes = False
    _searched = 0  # Ticks since its last turn,
    _awaited = 0  # and how many the next one waits for.

    def run(self, searched: int) -> Sliced[None]:
        state, statistics = self.state, self.runner.statistics
        self._searched += searched
        if not (self._has_saved_enough() and self.grant(self._searched)):
            return
        before = statistics["merged_in_circuit"]
        yield from self._find_and_sweep()
        has_paid = statistics["merged_in_circuit"] - before > _PAYING_SHARE * state.variables
        self._awaited = self._searched * (1 if has_paid else _PATIENCE)
        self._searched = 0

    def _has_saved_enough(self) -> bool:
        least = _LEAST_TICKS_PER_VARIABLE * self.state.variables
        if self.work.is_requested:
            return self.effort * self._searched >= least
        return self.effort * self._searched >= _PATIENCE * least and self._searched >= self._awaited

    def _find_and_sweep(self) -> Sliced[None]:
        state = self.state
        own = CircuitPass()
        circuit = own.circuit
        allocate_circuit(circuit, state.variables, state.arena.size + state.watches.used)
        extraction = new_extraction()
        status = yield from self.call(
            lambda state, work, own: extract_gates(state, work, own.circuit, extraction), own
        )
        if status != OK or not circuit.count:
            return
        list_gates(circuit, own.lists)
        sort_circuit(circuit, own.lists)
        state.counters.ticks += circuit.words.size
        allocate_simulator(own.simulator, circuit)
        allocate_comparison(own.comparison, circuit)
        yield from self._run_passes(own)

    def _run_passes(self, own: CircuitPass) -> Sliced[None]:
        """Go on for as long as a pass merges some variables, and leaves others undecided."""
        statistics = self.runner.statistics
        conflicts = _FIRST_CONFLICTS
        credit = _CREDIT_PER_CONFLICT * conflicts
        while credit:
            own.comparison.most_conflicts = conflicts
            own.far_credit = credit
            own.position = own.undecided = 0
            before = statistics["merged_in_circuit"]
            if (yield from self.call(sweep_circuit, own)) != OK or not own.undecided:
                return
            merged = statistics["merged_in_circuit"] - before
            conflicts = min(_GROWTH * conflicts, _MOST_CONFLICTS)
            credit = min(_CREDIT_PER_CONFLICT * conflicts, _CREDIT_PER_MERGER * merged)
