"""Brings clauses from outside into the solver, at level 0."""

from ...literals import from_dimacs, negate
from ...native import Array, Struct, first_kernel, hot, i32, prefetch, u8
from ...proof import ADD
from ..state import FALSE, NEED_ROOM, OK, TRUE, UNSET, State
from ..trail import unit_tag
from .arena import HEADER_WORDS, WATCHED
from .database import has_room, store_draft
from .draft import add_to_draft, depend_on, log_draft, start_draft

# How many numbers ahead memory is asked for: first a clause's two watch lists, then their places
# in the pool. Without this a formula that outgrows the caches loads at a fraction of the speed.
_FAR, _NEAR = 96, 48
READ_AHEAD = _FAR + WATCHED + 1

_DRAFTED = 2  # The value of a literal while it is in the draft.
_FULL_COUNT = 255


class LoadBatch(Struct):
    """Signed variables with a 0 after each clause, and how far they are loaded."""

    numbers: Array[i32]
    position: int
    tag: int


class WatchCounts(Struct):
    """Watches not yet added to each literal's capacity. A byte each, so that they stay cached."""

    counts: Array[u8]


@hot
def _starts_clause(batch: LoadBatch, position: int) -> bool:
    """Whether a clause starts there, and the batch does not end within its watches."""
    return position + WATCHED < len(batch.numbers) and batch.numbers[position - 1] == 0


@first_kernel
def plan_room(state: State, batch: LoadBatch, watch_counts: WatchCounts) -> int:
    """Size the watch lists of an empty solver for the batch. Returns the arena words it needs."""
    words = size = 0
    for position in range(len(batch.numbers)):
        number = batch.numbers[position]
        if number == 0:
            words += HEADER_WORDS + size if size > WATCHED else 0
            size = 0
            continue
        if size < WATCHED:
            literal = from_dimacs(number)
            if watch_counts.counts[literal] == _FULL_COUNT:
                state.watches.lists[literal].capacity += _FULL_COUNT
                watch_counts.counts[literal] = 0
            watch_counts.counts[literal] += 1
        size += 1
    for literal in range(len(watch_counts.counts)):
        state.watches.lists[literal].capacity += watch_counts.counts[literal]
    return words


@hot
def _advance(state: State, batch: LoadBatch) -> None:
    """Go to the next number, and ask for the memory that those ahead will need."""
    batch.position += 1
    near, far = batch.position + _NEAR, batch.position + _FAR
    prefetch(state.values, from_dimacs(batch.numbers[min(near, len(batch.numbers) - 1)]))
    if _starts_clause(batch, far):
        for offset in range(WATCHED):
            prefetch(state.watches.lists, from_dimacs(batch.numbers[far + offset]))
    if _starts_clause(batch, near):
        for offset in range(WATCHED):
            row = state.watches.lists[from_dimacs(batch.numbers[near + offset])]
            prefetch(state.watches.pool, row.start + row.size)


@hot
def _draft_next(state: State, batch: LoadBatch) -> bool:
    """Draft the next clause without repeated or false literals. False if it is always true.

    Meanwhile the negation of each drafted literal counts as true, which shows up a tautology.
    """
    values = state.values
    start_draft(state, batch.tag, 0)
    needed = True
    while batch.numbers[batch.position] != 0:
        literal = from_dimacs(batch.numbers[batch.position])
        _advance(state, batch)
        if values[literal] == UNSET:
            values[literal], values[negate(literal)] = _DRAFTED, TRUE
            add_to_draft(state, literal)
        elif values[literal] == TRUE:
            needed = False
        elif values[literal] == FALSE:
            depend_on(state, unit_tag(state, literal))
    _advance(state, batch)
    for position in range(state.draft.size):
        literal = state.draft.literals[position]
        values[literal] = values[negate(literal)] = UNSET
    return needed


@first_kernel
def load(state: State, batch: LoadBatch, stop: int) -> int:
    """Add the clauses that start before `stop`. Returns OK or NEED_ROOM."""
    state.safe_tag = max(state.safe_tag, batch.tag)
    while batch.position < stop and not state.refuted:
        if not has_room(state):
            return NEED_ROOM
        start = batch.position
        state.loaded += 1
        if _draft_next(state, batch):
            given = batch.position - start - 1
            if state.draft.size < given or given == 0:
                log_draft(state, ADD)
            store_draft(state)
    return OK
