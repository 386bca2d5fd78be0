"""The CDCL solver as Python sees it: add clauses, run a slice, read the answer."""

from collections import deque
from collections.abc import Callable, Iterable
from enum import Enum
from random import Random
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...protocol.options import Value, resolve
from ..formula import largest_variable
from ..literals import dimacs_number
from ..proof import ProofWriter
from . import memory
from .clauses import FIRST_CLAUSE
from .imports import import_parcel
from .load import Batch, Tallies, load, plan_room
from .schedule import NEVER, Alternation, Cleaning, Options, Rephasing
from .search import search
from .state import ASSUMPTIONS_FAILED, FALSE, NEED_ROOM, OK, REFUTED, SATISFIED, TRUE, Parcel, State
from .trail import backtrack_to_top
from .vivify import vivify

_SEEDED_VARIABLES = 10
_PATIENT_PARCELS = 64  # With more of them waiting, a restart is forced.


class Answer(Enum):
    UNKNOWN = OK
    SAT = SATISFIED
    UNSAT = REFUTED
    UNSAT_UNDER_ASSUMPTIONS = ASSUMPTIONS_FAILED


class Cdcl:
    """All literals here are DIMACS numbers. With `proof`, each step goes there as text DRAT."""

    def __init__(
        self, options: dict[str, Value] | None = None, seed: int = 0, proof: BinaryIO | None = None
    ) -> None:
        settings: Options = resolve(options or {})
        self.state = state = _new_state(settings)
        self._phase = settings["phase"]
        self._patience = _PATIENT_PARCELS if settings["import_at"] == "restart" else 0
        self._seed = seed
        self.proof = ProofWriter(state.proof, proof) if proof else None
        self._batches: deque[Batch] = deque()
        self._inbox: deque[Parcel] = deque()
        self._cleaning = Cleaning(settings)
        self.steps = (self._cleaning, Rephasing(settings), Alternation(state, settings))
        memory.add_variables(state, 0)
        self.retune(settings["glucose_window"], settings["glucose_factor"])

    def add_clauses(self, numbers: ArrayLike, tag: int = 0) -> None:
        """Queue clauses, given as literals with a 0 after each clause. `run` loads them."""
        literals = np.ascontiguousarray(numbers, np.int32)
        if len(literals) == 0:
            return
        if literals[-1] != 0:
            raise ValueError("the last clause has no closing 0")
        self._admit(literals)
        batch = Batch()
        batch.numbers.point_at(literals)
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
            parcel = Parcel()
            parcel.words.point_at(np.frombuffer(records, np.int32))
            parcel.size, parcel.is_own = len(parcel.words), are_own
            self._inbox.append(parcel)

    def retune(self, window: int, factor: float, clean_interval: int = 0) -> None:
        """Change the Glucose restarts, and perhaps the cleaning, in the middle of a search."""
        recent = self.state.restarts.recent_lbd
        recent.samples.allocate(window)
        recent.count = recent.next = recent.sum = 0
        self.state.restarts.glucose_factor = factor
        if clean_interval:
            self._cleaning.set_interval(clean_interval)

    def assume(self, literals: Iterable[int]) -> None:
        """Replace the assumptions under which `run` answers."""
        distinct = np.array(list(dict.fromkeys(literals)), np.int32)
        self._admit(distinct)
        self.state.assumptions.point_at(distinct)

    def run(self, ticks: int = NEVER, conflicts: int = NEVER) -> Answer:
        """Work until there is an answer, or for about so many more ticks or conflicts."""
        counters = self.state.counters
        tick_limit = min(counters.ticks + ticks, NEVER)
        conflict_limit = min(counters.conflicts + conflicts, NEVER)
        while True:
            status = self.with_room(lambda: self._advance(tick_limit, conflict_limit))
            if status != OK or counters.ticks >= tick_limit:
                return Answer(status)
            if counters.conflicts >= conflict_limit and not self.is_loading:
                return Answer.UNKNOWN

    def with_room(self, work: Callable[[], int]) -> int:
        """Call a kernel until it no longer asks for room, and write out its proof steps."""
        while True:
            status = work()
            if self.proof:
                self.proof.flush()
            if status != NEED_ROOM:
                return status
            memory.make_room(self.state)

    @property
    def is_loading(self) -> bool:
        return bool(self._batches)

    @property
    def is_simplifying(self) -> bool:
        return bool(self._cleaning.vivify_until)

    def model(self) -> NDArray[np.bool_]:
        """After SAT, the value of each variable from 1 on."""
        return self.state.values.numpy[2::2] == TRUE

    def core(self) -> list[int]:
        """After UNSAT_UNDER_ASSUMPTIONS, assumptions that cannot all hold."""
        negated = self.state.draft.literals.numpy[: self.state.draft.size]
        return [-dimacs_number(literal) for literal in negated.tolist()]

    @property
    def refutation_tag(self) -> int:
        """After UNSAT, the clauses with tags up to this one are unsatisfiable."""
        return self.state.refutation_tag

    def _admit(self, literals: NDArray[np.int32]) -> None:
        """Go to the top level, and make the variables of these literals exist."""
        backtrack_to_top(self.state)
        known, phases = self.state.variables, self.state.phases
        memory.add_variables(self.state, largest_variable(literals))
        first = _first_phases(self._phase, self.state.variables - known, self._seed)
        phases.original.numpy[known + 1 :] = phases.saved.numpy[known + 1 :] = first
        if not known and self._seed:
            _shuffle_first_decisions(self.state, self._seed)

    def _advance(self, tick_limit: int, conflict_limit: int) -> int:
        """Do one piece of whatever work is next."""
        state = self.state
        if state.refuted:
            return REFUTED
        if self._batches:
            return self._load(tick_limit)
        if self._cleaning.vivify_until:
            return self._vivify(tick_limit)
        if self._inbox and (state.trail.level == 0 or len(self._inbox) > self._patience):
            return self._import(tick_limit)
        state.sharing.awaits_restart = bool(self._inbox)
        if due := next((step for step in self.steps if step.is_due(state)), None):
            backtrack_to_top(state)
            if (status := search(state, 0, 0)) == OK:
                due.run(state)
            return status
        return search(
            state,
            min(tick_limit, *(step.due_ticks for step in self.steps)),
            min(conflict_limit, *(step.due for step in self.steps)),
        )

    def _load(self, tick_limit: int) -> int:
        batch, counters = self._batches[0], self.state.counters
        start, end = batch.position, len(batch.numbers)
        status = load(self.state, batch, min(end, start + tick_limit - counters.ticks))
        counters.ticks += batch.position - start
        if batch.position == end:
            self._batches.popleft()
        return REFUTED if self.state.refuted else status

    def _import(self, tick_limit: int) -> int:
        backtrack_to_top(self.state)
        parcel = self._inbox[0]
        status = import_parcel(self.state, parcel, tick_limit)
        if parcel.position == parcel.size:
            self._inbox.popleft()
        return status

    def _vivify(self, tick_limit: int) -> int:
        state, until = self.state, self._cleaning.vivify_until
        status = vivify(state, tick_limit, until)
        if state.counters.ticks >= until or state.candidates.next == state.candidates.count:
            self._cleaning.end_vivifying(state)
        return status


def _new_state(options: Options) -> State:
    state = State()
    state.arena.size = state.arena.learnt_from = FIRST_CLAUSE
    state.watches.largest = 1
    state.order.increment = 1.0
    state.keep_lbd, state.protect_lbd = options["keep_lbd"], options["protect_lbd"]
    restarts = state.restarts
    restarts.recent_trail.samples.allocate(options["block_window"])
    restarts.block_factor = options["block_factor"]
    restarts.luby_unit = options["luby_unit"]
    return state


def _first_phases(kind: str, count: int, seed: int) -> ArrayLike:
    if kind == "random":
        return np.where(np.frombuffer(Random(seed).randbytes(count), np.uint8) & 1, TRUE, FALSE)
    return TRUE if kind == "true" else FALSE


def _shuffle_first_decisions(state: State, seed: int) -> None:
    """Swap a few random variables to the top of a heap that has no activities yet.

    The search takes another course, and the file's own order of variables mostly stays.
    """
    heap, place = state.order.heap, state.order.place
    random = Random(seed)
    for here in range(1, min(_SEEDED_VARIABLES, state.variables) + 1):
        there = random.randint(here, state.variables)
        heap[here], heap[there] = heap[there], heap[here]
        place[heap[here]], place[heap[there]] = here, there
