"""One round of simplifying: each technique in turn, with its share of the ticks."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..cdcl import memory
from ..cdcl.clauses.database import FIRST_CLAUSE
from ..cdcl.runner import Runner, Sliced
from ..cdcl.schedule import Options
from ..cdcl.state import OK, TRUE
from ..literals import FIRST_LITERAL
from .agenda import close_agenda, open_agenda
from .congruence import PAGE_WORDS, Closure, close_congruence
from .eliminate import Elimination, eliminate
from .enter import enter, make_room_for_variables
from .factor import NEED_VARIABLES, Factoring, factor
from .grid import MOST_COLUMNS
from .leave import leave, update_unlisted
from .reconstruct import STACK_ROOM
from .state import CONGRUENCE, ELIMINATE, FACTOR, LONGEST, MOST_OCCURRENCES, SUBSUME, SWEEP, Dense
from .substitute import Graph, apply_units, find_components, substitute
from .subsume import subsume
from .sweep import LEARNT_WORDS, Sweeping, sweep

_WITH_EFFORTS = ("congruence", "subsume", "sweep", "factor", "eliminate")
_LEAST_EFFORT = 0.1
_FEWEST_SPARES = 64
_MOST_REWARD = 10  # Times its share of the ticks.


class Simplifier:
    def __init__(self, runner: Runner, options: Options) -> None:
        self._runner, self._state, self._options = runner, runner.state, options
        self.dense = Dense()
        self.bound = 0  # On the clauses that an elimination may add.
        self._since_elimination = 0  # Ticks of search.
        self._sweep_pause = self._sweep_wait = 0

    def is_worthwhile(self, searched: int) -> bool:
        """Whether the techniques would get as many ticks as it takes to start and end a round."""
        effort = sum(self._options[f"{name}_effort"] for name in _WITH_EFFORTS)
        size = self._state.arena.size + self._state.watches.used
        return max(effort, _LEAST_EFFORT) * searched >= size

    def run(self, searched: int, eliminates: bool) -> Sliced[None]:
        """The efforts are shares of `searched` ticks. It starts on a settled top level."""
        state, dense = self._state, self.dense
        self._since_elimination += searched
        enter(state, dense)
        yield from self._substitute()
        for technique in (self._close_congruence, self._subsume, self._sweep, self._factor):
            if not state.refuted:
                yield from technique(searched)
        if eliminates and not state.refuted:
            yield from self._eliminate()
        dense.cursor = FIRST_CLAUSE
        if (yield from self._call(partial(update_unlisted, state, dense))) == OK:
            leave(state, dense)

    def _call(self, kernel: Callable[[], int]) -> Sliced[int]:
        def with_stack() -> int:
            stack = self.dense.stack
            if len(stack.words) - stack.size < STACK_ROOM:
                stack.words.grow(2 * (stack.size + STACK_ROOM), keep=stack.size)
            return kernel()

        return self._runner.sliced(with_stack)

    def _grant(self, technique: str, searched: int) -> bool:
        """Set the end of a technique's ticks. False if it has none."""
        ticks = int(self._options[f"{technique}_effort"] * searched)
        self.dense.end = self._state.counters.ticks + ticks
        self.dense.last_end = self._state.counters.ticks + _MOST_REWARD * ticks
        return ticks > 0

    def _work_off(self, task: int, kernel: Callable[..., int], *rules: object) -> Sliced[int]:
        open_agenda(self.dense, task)
        status = yield from self._call(partial(kernel, self._state, self.dense, *rules))
        close_agenda(self.dense)
        return status

    def _substitute(self) -> Sliced[None]:
        state, dense, graph = self._state, self.dense, Graph()
        if self._options["substitute"] == "off":
            return
        if (yield from self._call(partial(apply_units, state, dense))) != OK:
            return
        graph.vertices.allocate(len(state.values))
        graph.open.allocate(len(state.values))
        find_components(state, dense, graph)
        dense.cursor = FIRST_LITERAL
        yield from self._call(partial(substitute, state, dense, graph))

    def _close_congruence(self, searched: int) -> Sliced[None]:
        if self._grant("congruence", searched):
            closure, variables = Closure(), self._state.variables
            closure.gate.inputs.allocate(LONGEST)
            closure.book.words.allocate(min(16 * PAGE_WORDS * variables + LONGEST, 2**31 - 1))
            closure.book.size = 1
            closure.buckets.allocate(2 << variables.bit_length())
            self.dense.notes.numpy["todo"] |= CONGRUENCE  # The book is empty.
            yield from self._work_off(CONGRUENCE, close_congruence, closure)

    def _subsume(self, searched: int) -> Sliced[None]:
        if self._grant("subsume", searched):
            yield from self._work_off(SUBSUME, subsume)

    def _sweep(self, searched: int) -> Sliced[None]:
        """After a round in which it found nothing, it leaves out ever more rounds."""
        dense, found = self.dense, self.dense.tally.swept
        self._sweep_wait -= 1
        if self._sweep_wait >= 0 or not self._grant("sweep", searched):
            return
        sweeping = _new_sweeping(self._options["sweep_clauses"], self._state.variables)
        if (yield from self._work_off(SWEEP, sweep, sweeping)) == OK:
            dense.notes.numpy["todo"] |= SWEEP
        self._sweep_pause = 0 if dense.tally.swept > found else self._sweep_pause + 1
        self._sweep_wait = self._sweep_pause

    def _factor(self, searched: int) -> Sliced[None]:
        """A grid must gain more than elimination may add, or that would undo it."""
        if not self._grant("factor", searched):
            return
        factoring = _new_factoring(self._options["factor_size"], self.bound + 1)
        factoring.spare = self._state.variables + 1
        while (yield from self._work_off(FACTOR, factor, factoring)) == NEED_VARIABLES:
            self._add_spares(max(_FEWEST_SPARES, self._state.variables // 8))
            factoring.grid.column_of.grow(len(self._state.values))

    def _add_spares(self, count: int) -> None:
        state, dense, first = self._state, self.dense, self._state.variables + 1
        memory.add_variables(state, count)
        make_room_for_variables(state, dense)
        dense.fates.grow(len(dense.notes))
        dense.fates.numpy["is_gone"][first:] = True
        for per_literal in (dense.counts, dense.marks):
            per_literal.grow(len(state.values))
        state.phases.original.numpy[first:] = state.phases.saved.numpy[first:] = TRUE

    def _eliminate(self) -> Sliced[None]:
        """Once all variables were tried under one bound, the next time has twice that.

        It costs the learnt clauses on those variables, so it waits longer than the others.
        """
        searched, self._since_elimination = self._since_elimination, 0
        if not self._grant("eliminate", searched):
            return
        options, rules = self._options, Elimination()
        rules.bound, rules.use_gates = self.bound, options["gates"] == "on"
        rules.subsumes = options["subsume_effort"] > 0
        rules.gate.inputs.allocate(LONGEST)
        is_complete = (yield from self._work_off(ELIMINATE, eliminate, rules)) == OK
        if is_complete and self.bound < options["eliminate_bound"]:
            self.bound = min(max(1, 2 * self.bound), options["eliminate_bound"])
            self.dense.notes.numpy["todo"] |= np.uint8(ELIMINATE)


def _new_factoring(longest: int, least_gain: int) -> Factoring:
    factoring, stride = Factoring(), MOST_OCCURRENCES // 64 + 1
    grid = factoring.grid
    grid.longest, grid.least_gain = longest, least_gain
    grid.columns.allocate(MOST_COLUMNS + 1)
    grid.cells.allocate((MOST_COLUMNS + 1) * stride)
    grid.best_rows.allocate(stride)
    return factoring


def _new_sweeping(clauses: int, variables: int) -> Sweeping:
    sweeping = Sweeping()
    sweeping.most_clauses, sweeping.most_variables = clauses, clauses // 2 + LONGEST
    mini, slots = sweeping.mini, sweeping.most_variables + 1
    sweeping.inner.allocate(variables + 1)
    mini.words.allocate(clauses * (LONGEST + 4) + LEARNT_WORDS)
    for per_literal in (mini.chains, mini.values):
        per_literal.allocate(2 * slots)
    for per_variable in (
        *(mini.reasons, mini.levels, mini.is_negative, mini.is_seen, mini.trail, mini.queue.links),
        *(sweeping.outer, sweeping.twins),
    ):
        per_variable.allocate(slots)
    return sweeping
