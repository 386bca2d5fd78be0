"""The CDCL solver as Python sees it: add clauses, run a slice, read the answer."""

from collections import deque
from random import Random

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...protocol.options import Value, resolve
from ..formula import largest_variable
from ..literals import FIRST_INVENTED
from ..native.cache import CHECK_BOUNDS
from ..proof import ProofLog
from . import memory
from .assumptions import NewAssumptions, set_assumptions
from .clauses.arena import FIRST_CLAUSE
from .clauses.clean import Cleaning
from .clauses.load import LoadBatch, WatchCounts, load, plan_room
from .heuristics.chb import FIRST_WEIGHT
from .heuristics.rephase import WalkerPhases
from .heuristics.vmtf import arrange
from .heuristics.vsids import fill_heap
from .invariants import Invariants
from .numbering import by_name, variables_named
from .runner import Answer, Options, Runner, Sliced
from .schedule import STEPS
from .search import search
from .sharing.imports import import_batch
from .sorting import DIGITS
from .state import FALSE, OK, REFUTED, SATISFIED, TRUE, ClauseBatch, Counters, State
from .technique import NEVER, Step, search_ticks, step_of
from .trail import backtrack_to_top

_SEEDED_VARIABLES = 10
_PATIENT_BATCHES = 64  # With more of them waiting, a restart is forced.


class Cdcl:
    """A solver that works in slices. Its literals are DIMACS numbers; its steps go to `proof`."""

    schedule = STEPS

    def __init__(
        self, options: dict[str, Value] | None = None, seed: int = 0, proof: ProofLog | None = None
    ) -> None:
        self.options: Options = resolve(options or {})
        self.state = _new_state(self.options)
        self._runner = Runner(self.state, self.options, seed, proof)
        self.proof, self.with_room = self._runner.proof, self._runner.with_room
        self._patience = _PATIENT_BATCHES if self.options["import_at"] == "restart" else 0
        self._batches: deque[LoadBatch] = deque()
        self._inbox: deque[ClauseBatch] = deque()
        self._paused_step: Sliced[None] | None = None
        self._step_activity = ""
        self._assumed = NewAssumptions()
        self._invariants = Invariants() if CHECK_BOUNDS else None
        self.steps = [kind(self._runner) for kind in self.schedule]
        for step in self.steps:
            step.follow(self.steps)
        self._cleaning = step_of(self.steps, Cleaning)
        self.calls = self._cleaning.calls
        self.walker_phases = step_of(self.steps, WalkerPhases)
        memory.add_variables(self.state, 0)
        self.retune(self.options["glucose_window"], self.options["glucose_factor"])

    def statistics(self) -> dict[str, int]:
        """The counters of the search, and those of all techniques."""
        counters = {name: getattr(self.state.counters, name) for name in Counters.fields}
        return counters | self._runner.statistics

    def add_clauses(self, numbers: ArrayLike, tag: int = 0) -> None:
        """Queue clauses, given as literals with a 0 after each clause. `run` loads them."""
        literals = np.ascontiguousarray(numbers, np.int32)
        if len(literals) == 0:
            return
        if literals[-1] != 0:
            raise ValueError("the last clause has no closing 0")
        self._queue(self.admit(literals), tag)

    def _queue(self, inner: NDArray[np.int32], tag: int) -> None:
        batch = LoadBatch(numbers=inner, tag=tag)
        if len(self.state.watches.pool) == 0:
            watch_counts = WatchCounts(counts=len(self.state.values))
            memory.grow_arena(self.state, plan_room(self.state, batch, watch_counts))
            memory.rebuild_pool(self.state)
        self._batches.append(batch)

    def receive(self, records: bytes, are_own: bool = False) -> None:
        """Queue clauses that were learnt elsewhere. It needs a ClauseSharing, for the path."""
        if records:
            words = np.frombuffer(records, np.int32)
            self._inbox.append(ClauseBatch(words=words, size=len(words), is_own=are_own))

    def retune(self, window: int, factor: float, clean_interval: int = 0) -> None:
        """Change the Glucose restarts, and perhaps the cleaning, in the middle of a search."""
        recent = self.state.restarts.recent_lbd
        recent.samples.allocate(window)
        recent.count = recent.next = recent.sum = 0
        self.state.restarts.glucose_factor = factor
        if clean_interval:
            self._cleaning.set_interval(clean_interval)

    def assume(self, literals: ArrayLike) -> None:
        """Replace the assumptions under which `run` answers. Clauses that wait come in first."""
        numbers = np.array(literals, np.int32)
        new = self._assumed
        new.numbers.point_at(numbers)
        if self._paused_step or self._inbox or not set_assumptions(self.state, new, len(numbers)):
            self.admit(numbers)
            set_assumptions(self.state, new, len(numbers))

    def force_phases(self, literals: NDArray[np.int32]) -> None:
        inner = self.admit(literals)
        self.state.phases.forced.numpy[np.abs(inner)] = np.sign(inner)
        self.state.phases.has_forced = True

    def freeze(self, variables: ArrayLike) -> None:
        """Keep these variables from being eliminated."""
        self.admit(np.array(variables, np.int32))

    def restart_cleaning(self) -> None:
        """Clean as often as at the start, since older clauses may be of little use from now on."""
        self._cleaning.start_over()

    def run(self, ticks: int = NEVER, conflicts: int = NEVER) -> Answer:
        """Work until there is an answer, or for about so many more ticks or conflicts."""
        counters = self.state.counters
        tick_limit = min(counters.ticks + ticks, NEVER)
        conflict_limit = min(counters.conflicts + conflicts, NEVER)
        while True:
            status = self.with_room(self._advance, tick_limit, conflict_limit)
            if status != OK or counters.ticks >= tick_limit:
                return Answer(status)
            is_spent = counters.conflicts >= conflict_limit
            is_spent |= counters.decisions >= self.state.decision_limit
            if is_spent and not self.is_loading:
                return Answer.UNKNOWN

    @property
    def variables(self) -> int:
        """The greatest variable that was named so far."""
        return len(self.state.named) - 1

    @property
    def is_loading(self) -> bool:
        return bool(self._batches)

    @property
    def is_busy(self) -> bool:
        """Whether it is in the middle of something other than search."""
        return bool(self._batches or self._paused_step)

    @property
    def removed_variables(self) -> int:
        """How many simplifying has removed, less those that it has added."""
        return 0

    @property
    def activity(self) -> str:
        if self.is_loading:
            return "loading"
        return self._step_activity if self._paused_step else "searching"

    def model(self) -> NDArray[np.bool_]:
        """After SAT, the value of each variable from 1 on."""
        return by_name(self.state, self.state.values.numpy[::2], self.variables) == TRUE

    def unsat_core(self) -> list[int]:
        """The unsat core after UNSAT_UNDER_ASSUMPTIONS: assumptions that cannot all hold."""
        state = self.state
        negated = state.draft.literals.numpy[: state.draft.size]
        return (state.names.numpy[negated >> 1] * (2 * (negated & 1) - 1)).tolist()

    @property
    def refutation_tag(self) -> int:
        """After either kind of UNSAT, the greatest tag of the clauses that it rests on."""
        return self.state.refutation_tag if self.state.refuted else self.state.draft.tag

    def admit(self, literals: NDArray[np.int32]) -> NDArray[np.int32]:
        """Go to the top level, and give these literals as they are numbered inside.

        Raises ValueError for a variable that was eliminated.
        """
        while self._paused_step:
            self._go_on(self._paused_step, NEVER)
        backtrack_to_top(self.state)
        if (largest := largest_variable(literals)) > self.variables:
            names = np.arange(self.variables + 1, largest + 1, dtype=np.int32)
            self.state.named.grow(largest + 1)
            self._add_variables(names)
        return variables_named(self.state, literals) if self.state.is_renumbered else literals

    def horizon(self, tick_limit: int, conflict_limit: int) -> tuple[int, int]:
        """These limits, or the counts at which a step is due if those come first."""
        state = self.state
        steps = [step for step in self.steps if step.is_active()]
        return (
            min(tick_limit, *(state.counters.step_ticks + step.due_ticks for step in steps)),
            min(conflict_limit, *(step.due for step in steps)),
        )

    def _add_variables(self, names: NDArray[np.int32]) -> None:
        state = self.state
        phases = self.state.phases
        first = self.state.variables + 1
        memory.add_variables(state, len(names))
        state.names.numpy[first:] = names
        are_named = np.flatnonzero(names < FIRST_INVENTED)
        state.named.numpy[names[are_named]] = first + are_named
        first_phases = _first_phases(self.options["phase"], len(names), self._runner.seed)
        phases.original.numpy[first:] = phases.saved.numpy[first:] = first_phases
        if first == 1 and self._runner.seed:
            _shuffle_first_decisions(state, self._runner.seed)

    def _advance(self, tick_limit: int, conflict_limit: int) -> int:
        """Do one piece of whatever work is next."""
        state = self.state
        if state.refuted:
            return REFUTED
        if self._batches:
            return self._load(tick_limit)
        if self._paused_step:
            return self._go_on(self._paused_step, tick_limit)
        if self._inbox and (state.trail.level == 0 or len(self._inbox) > self._patience):
            return self._import(tick_limit)
        state.sharing.awaits_restart = bool(self._inbox)
        for step in self.steps:
            if step.is_due() and step.is_active():
                return self._start(step, tick_limit)
        status = self._search(*self.horizon(tick_limit, conflict_limit))
        if self._invariants and status in (OK, SATISFIED):
            self._invariants.check(state)
        return status

    def _search(self, tick_limit: int, conflict_limit: int) -> int:
        return search(self.state, tick_limit, conflict_limit)

    def _start(self, step: Step, tick_limit: int) -> int:
        state = self.state
        if state.trail.level and state.trail.propagated == state.variables:
            return self._search(NEVER, NEVER)  # It has only the assumptions left to look at.
        backtrack_to_top(state)
        if (status := search(state, 0, 0)) != OK:
            return status
        self._paused_step = step.run()
        self._step_activity = step.activity
        return self._go_on(self._paused_step, tick_limit)

    def _go_on(self, step: Sliced[None], tick_limit: int) -> int:
        state = self.state
        searched = search_ticks(state)
        state.pause = tick_limit
        try:
            next(step)
        except StopIteration:
            self._paused_step = None
        state.counters.step_ticks = state.counters.ticks - searched
        return REFUTED if state.refuted else OK

    def _load(self, tick_limit: int) -> int:
        batch, counters = self._batches[0], self.state.counters
        start, end = batch.position, len(batch.numbers)
        status = load(self.state, batch, min(end, start + tick_limit - counters.ticks))
        counters.ticks += batch.position - start
        counters.step_ticks += batch.position - start
        if batch.position == end:
            self._batches.popleft()
        return REFUTED if self.state.refuted else status

    def _import(self, tick_limit: int) -> int:
        backtrack_to_top(self.state)
        batch = self._inbox[0]
        status = import_batch(self.state, batch, tick_limit)
        if batch.position == batch.size:
            self._inbox.popleft()
        return status


def _new_state(options: Options) -> State:
    state = State(named=1, decision_limit=NEVER)
    state.arena.size = state.arena.learnt_from = FIRST_CLAUSE
    state.watches.largest = 1
    state.vsids.increment = 1.0
    state.chb.weight = FIRST_WEIGHT
    state.keep_lbd, state.protect_lbd = options["keep_lbd"], options["protect_lbd"]
    state.analysis.sorter.counts.allocate(DIGITS)
    state.analysis.recent.allocate(options["eager_subsume"])
    for switch in ("minimize", "shrink", "bump_reasons", "reuse_trail"):
        setattr(state.switches, switch, options[switch] == "on")
    state.switches.longest_jump = options["chrono_levels"] or NEVER
    restarts = state.restarts
    restarts.margin, restarts.gap = options["restart_margin"], options["restart_gap"]
    restarts.recent_trail.samples.allocate(options["block_window"])
    restarts.block_factor = options["block_factor"]
    restarts.luby_unit = options["luby_unit"]
    return state


def _first_phases(kind: str, count: int, seed: int) -> ArrayLike:
    if kind == "random":
        return np.where(np.frombuffer(Random(seed).randbytes(count), np.uint8) & 1, TRUE, FALSE)
    return TRUE if kind == "true" else FALSE


def _shuffle_first_decisions(state: State, seed: int) -> None:
    """Swap a few random variables to the front of an order that has no activities yet.

    The search takes another course, and the file's own order of variables mostly stays.
    """
    ranked, random = np.arange(1, state.variables + 1, dtype=np.int32), Random(seed)
    for here in range(min(_SEEDED_VARIABLES, state.variables)):
        there = random.randrange(here, state.variables)
        ranked[here], ranked[there] = ranked[there], ranked[here]
    fill_heap(state.vsids, ranked)
    arrange(state.vmtf, ranked)
