"""The CDCL solver as Python sees it: add clauses, run a slice, read the answer."""

from collections import deque
from enum import Enum
from random import Random

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...protocol.options import Value, resolve
from ..formula import largest_variable
from ..literals import FIRST_INVENTED, dimacs_number
from ..native.cache import CHECK_BOUNDS
from ..proof import ProofLog
from . import memory
from .assumptions import Question, pose
from .clauses.database import FIRST_CLAUSE
from .clauses.load import Batch, Tallies, load, plan_room
from .clauses.tiers import Cleaning
from .heuristics.bandit import Bandit
from .heuristics.chb import FIRST_WEIGHT
from .heuristics.modes import Alternation
from .heuristics.rephase import Hints, Luck, Rephasing
from .heuristics.vmtf import arrange
from .heuristics.vsids import fill_heap
from .invariants import Invariants
from .numbering import by_name, variables_named
from .runner import Runner, Sliced
from .schedule import NEVER, Options, Step, search_ticks
from .search import search
from .sharing.imports import import_batch
from .sorting import DIGITS
from .state import ASSUMPTIONS_FAILED, FALSE, OK, REFUTED, SATISFIED, TRUE, ClauseBatch, State
from .trail import backtrack_to_top

_SEEDED_VARIABLES = 10
_PATIENT_BATCHES = 64  # With more of them waiting, a restart is forced.


class Answer(Enum):
    UNKNOWN = OK
    SAT = SATISFIED
    UNSAT = REFUTED
    UNSAT_UNDER_ASSUMPTIONS = ASSUMPTIONS_FAILED


class Cdcl:
    """All literals here are DIMACS numbers. With `proof`, each step goes there."""

    def __init__(
        self, options: dict[str, Value] | None = None, seed: int = 0, proof: ProofLog | None = None
    ) -> None:
        settings: Options = resolve(options or {})
        self.state = state = _new_state(settings)
        self._runner = Runner(state, proof)
        self.proof, self.with_room = self._runner.proof, self._runner.with_room
        self.options, self._seed = settings, seed
        self._patience = _PATIENT_BATCHES if settings["import_at"] == "restart" else 0
        self._batches: deque[Batch] = deque()
        self._inbox: deque[ClauseBatch] = deque()
        self._chore: Sliced[None] | None = None  # A step that has paused.
        self._chore_activity = ""
        self._question = Question()
        self._invariants = Invariants() if CHECK_BOUNDS else None
        self._cleaning, bandit = Cleaning(settings), Bandit(settings)
        self.steps: list[Step] = [Luck(settings), self._cleaning]
        self.steps += [Alternation(state, settings, bandit), Rephasing(settings, seed), bandit]
        self.hints = Hints()
        self.steps.append(self.hints)
        memory.add_variables(state, 0)
        self.retune(settings["glucose_window"], settings["glucose_factor"])

    def add_clauses(self, numbers: ArrayLike, tag: int = 0) -> None:
        """Queue clauses, given as literals with a 0 after each clause. `run` loads them."""
        literals = np.ascontiguousarray(numbers, np.int32)
        if len(literals) == 0:
            return
        if literals[-1] != 0:
            raise ValueError("the last clause has no closing 0")
        self._queue(self.admit(literals), tag)

    def _queue(self, inner: NDArray[np.int32], tag: int) -> None:
        batch = Batch()
        batch.numbers.point_at(inner)
        batch.tag = tag
        if len(self.state.watches.pool) == 0:
            tallies = Tallies()
            tallies.counts.allocate(len(self.state.values))
            memory.grow_arena(self.state, plan_room(self.state, batch, tallies))
            memory.rebuild_pool(self.state)
        self._batches.append(batch)

    def receive(self, records: bytes, are_own: bool = False) -> None:
        """Queue clauses that were learnt elsewhere. It needs a Trade, which knows the path."""
        if records:
            batch = ClauseBatch()
            batch.words.point_at(np.frombuffer(records, np.int32))
            batch.size, batch.is_own = len(batch.words), are_own
            self._inbox.append(batch)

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
        numbers, question = np.array(literals, np.int32), self._question
        question.numbers.point_at(numbers)
        if self._chore or self._inbox or not pose(self.state, question, len(numbers)):
            self.admit(numbers)
            pose(self.state, question, len(numbers))

    def force_phases(self, literals: NDArray[np.int32]) -> None:
        inner, phases = self.admit(literals), self.state.phases
        phases.forced.numpy[np.abs(inner)], phases.has_forced = np.sign(inner), True

    def freeze(self, variables: ArrayLike) -> None:
        """Have these variables for good."""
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
            status = self.with_room(lambda: self._advance(tick_limit, conflict_limit))
            if status != OK or counters.ticks >= tick_limit:
                return Answer(status)
            is_spent = counters.conflicts >= conflict_limit
            is_spent |= counters.decisions >= self.state.decision_limit
            if is_spent and not self.is_loading:
                return Answer.UNKNOWN

    @property
    def variables(self) -> int:
        """The greatest that was named so far."""
        return len(self.state.named) - 1

    @property
    def is_loading(self) -> bool:
        return bool(self._batches)

    @property
    def is_busy(self) -> bool:
        """Whether it is in the middle of something other than search."""
        return bool(self._batches or self._chore)

    @property
    def search_ticks(self) -> int:
        return search_ticks(self.state)

    @property
    def removed_variables(self) -> int:
        """By simplifying, less those that it has added."""
        return 0

    @property
    def activity(self) -> str:
        if self.is_loading:
            return "loading"
        return self._chore_activity if self._chore else "searching"

    def model(self) -> NDArray[np.bool_]:
        """After SAT, the value of each variable from 1 on."""
        return by_name(self.state, self.state.values.numpy[::2], self.variables) == TRUE

    def core(self) -> list[int]:
        """After UNSAT_UNDER_ASSUMPTIONS, assumptions that cannot all hold."""
        state = self.state
        inner = map(dimacs_number, state.draft.literals.numpy[: state.draft.size].tolist())
        return [state.names[abs(x)] * (-1 if x > 0 else 1) for x in inner]

    @property
    def refutation_tag(self) -> int:
        """After either kind of UNSAT, that rests on the clauses with tags up to this one."""
        return self.state.refutation_tag if self.state.refuted else self.state.draft.tag

    def admit(self, literals: NDArray[np.int32]) -> NDArray[np.int32]:
        """Go to the top level, and give these literals as they are numbered inside.

        Raises ValueError for a variable that was eliminated.
        """
        while self._chore:
            self._go_on(self._chore, NEVER)
        backtrack_to_top(self.state)
        if (largest := largest_variable(literals)) > self.variables:
            self._name_up_to(largest)
        return variables_named(self.state, literals) if self.state.is_renumbered else literals

    def horizon(self, tick_limit: int, conflict_limit: int) -> tuple[int, int]:
        """These limits, or the counts at which a step is due if those come first."""
        state = self.state
        steps = [step for step in self.steps if step.is_active(state)]
        return (
            min(tick_limit, *(state.counters.chore_ticks + step.due_ticks for step in steps)),
            min(conflict_limit, *(step.due for step in steps)),
        )

    def _name_up_to(self, largest: int) -> None:
        names = np.arange(self.variables + 1, largest + 1, dtype=np.int32)
        self.state.named.grow(largest + 1)
        self._add_variables(names)

    def _add_variables(self, names: NDArray[np.int32]) -> None:
        state, phases, first = self.state, self.state.phases, self.state.variables + 1
        memory.add_variables(state, len(names))
        state.names.numpy[first:] = names
        are_named = np.flatnonzero(names < FIRST_INVENTED)
        state.named.numpy[names[are_named]] = first + are_named
        first_phases = _first_phases(self.options["phase"], len(names), self._seed)
        phases.original.numpy[first:] = phases.saved.numpy[first:] = first_phases
        if first == 1 and self._seed:
            _shuffle_first_decisions(state, self._seed)

    def _advance(self, tick_limit: int, conflict_limit: int) -> int:
        """Do one piece of whatever work is next."""
        state = self.state
        if state.refuted:
            return REFUTED
        if self._batches:
            return self._load(tick_limit)
        if self._chore:
            return self._go_on(self._chore, tick_limit)
        if self._inbox and (state.trail.level == 0 or len(self._inbox) > self._patience):
            return self._import(tick_limit)
        state.sharing.awaits_restart = bool(self._inbox)
        for step in self.steps:
            if step.is_due(state) and step.is_active(state):
                return self._start(step, tick_limit)
        status = search(state, *self.horizon(tick_limit, conflict_limit))
        if self._invariants and status in (OK, SATISFIED):
            self._invariants.check(state)
        return status

    def _start(self, step: Step, tick_limit: int) -> int:
        state = self.state
        if state.trail.level and state.trail.propagated == state.variables:
            return search(state, NEVER, NEVER)  # It has only the assumptions left to look at.
        backtrack_to_top(state)
        if (status := search(state, 0, 0)) != OK:
            return status
        self._chore, self._chore_activity = step.run(self._runner), step.activity
        return self._go_on(self._chore, tick_limit)

    def _go_on(self, chore: Sliced[None], tick_limit: int) -> int:
        state, searched = self.state, search_ticks(self.state)
        state.pause = tick_limit
        try:
            next(chore)
        except StopIteration:
            self._chore = None
        state.counters.chore_ticks = state.counters.ticks - searched
        return REFUTED if state.refuted else OK

    def _load(self, tick_limit: int) -> int:
        batch, counters = self._batches[0], self.state.counters
        start, end = batch.position, len(batch.numbers)
        status = load(self.state, batch, min(end, start + tick_limit - counters.ticks))
        counters.ticks += batch.position - start
        counters.chore_ticks += batch.position - start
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
    state = State()
    state.arena.size = state.arena.learnt_from = FIRST_CLAUSE
    state.watches.largest, state.decision_limit = 1, NEVER
    state.named.allocate(1)
    state.vsids.increment, state.chb.weight = 1.0, FIRST_WEIGHT
    state.keep_lbd, state.protect_lbd = options["keep_lbd"], options["protect_lbd"]
    state.analysis.sorter.counts.allocate(DIGITS)
    state.analysis.recent.allocate(options["eager_subsume"])
    for switch in ("minimize", "shrink", "bump_reasons", "reuse_trail"):
        setattr(state.rules, switch, options[switch] == "on")
    state.rules.longest_jump = options["chrono_levels"] or NEVER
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
