"""Brings in the clauses of other actors, and those of a move or a snapshot, at level 0."""

from ....protocol.records import NOBODY
from ...literals import NO_LITERAL, variable_of
from ...native import first_kernel, hot, routine
from ...proof import ADD, DELETE, end_step, log_number
from ..clauses.arena import VIVIFIED, WATCHED, header_of
from ..clauses.database import add_derived, has_room
from ..clauses.draft import add_to_draft, depend_on, start_draft
from ..clauses.watches import clause_of, is_short
from ..heuristics.vsids import most_active
from ..numbering import literal_named
from ..state import FALSE, NEED_ROOM, OK, REFUTED, TRUE, UNSET, ClauseBatch, State
from ..trail import unit_tag
from .records import RECORD_WORDS, end_of_record, record_at

_OFF_PATH = -1
_RECENT_BUMPS = 256


@hot
def _depth_of(state: State, node: int) -> int:
    path = state.sharing.path
    for depth in range(len(path)):
        if path[depth] == node:
            return depth
    return _OFF_PATH


@hot
def _is_active(state: State, variable: int) -> bool:
    """Whether it has half the top activity, or in the queue, was among the latest bumped."""
    if state.use_vmtf:
        return state.vmtf.links[variable].stamp > state.vmtf.stamp - _RECENT_BUMPS
    activity = state.vsids.activity
    return 2 * activity[variable] >= activity[most_active(state.vsids)]


@hot
def _has_all_variables(state: State, batch: ClauseBatch) -> bool:
    for position in range(batch.position + RECORD_WORDS, end_of_record(batch, batch.position)):
        if literal_named(state, batch.words[position]) == NO_LITERAL:
            return False
    return True


@routine
def _is_good(state: State, batch: ClauseBatch) -> bool:
    """Whether a third of its variables are active (Hamadi, Jabbour and Sais)."""
    start, active = batch.position, 0
    for position in range(start + RECORD_WORDS, end_of_record(batch, start)):
        active += _is_active(state, variable_of(literal_named(state, batch.words[position])))
    return 3 * active >= record_at(batch.words, start).size


@hot
def _count(state: State, batch: ClauseBatch) -> None:
    sharing, sender = state.sharing, record_at(batch.words, batch.position).sender
    if batch.is_own:
        state.counters.kept += 1
        return
    state.counters.imported += 1
    if sender != NOBODY:
        sharing.received[sender] += 1
        sharing.good[sender] += _is_good(state, batch)


@routine
def _draft_record(state: State, batch: ClauseBatch, tag: int) -> bool:
    """Draft the next record, unless it is true. False literals go, and may so raise its tag.

    While two free literals are left to watch, a false one stays if dropping it would do that.
    """
    first, end = batch.position + RECORD_WORDS, end_of_record(batch, batch.position)
    start_draft(state, tag, record_at(batch.words, batch.position).lbd)
    for position in range(first, end):
        literal = literal_named(state, batch.words[position])
        if state.values[literal] == TRUE:
            return False
        if state.values[literal] == UNSET:
            add_to_draft(state, literal)
    can_be_watched = state.draft.size >= WATCHED
    for position in range(first, end):
        literal = literal_named(state, batch.words[position])
        if state.values[literal] != FALSE:
            continue
        if can_be_watched and unit_tag(state, literal) > tag:
            add_to_draft(state, literal)
        else:
            depend_on(state, unit_tag(state, literal))
    return True


@routine
def _log_record(state: State, batch: ClauseBatch, tag: int, kind: int) -> None:
    """Log a record that the draft is shorter than: the proof derives the draft from it."""
    start = batch.position
    if state.proof.enabled and state.draft.size < record_at(batch.words, start).size:
        for position in range(start + RECORD_WORDS, end_of_record(batch, start)):
            log_number(state.proof, batch.words[position])
        end_step(state.proof, kind, tag)


@hot
def _add(state: State, batch: ClauseBatch, tag: int) -> None:
    """Add the draft with a full life, as if just used. Vivifying it is left to its sender."""
    _log_record(state, batch, tag, ADD)
    added = add_derived(state)
    _log_record(state, batch, tag, DELETE)
    if not is_short(added):
        header_of(state, clause_of(added)).life |= VIVIFIED


@first_kernel
def import_batch(state: State, batch: ClauseBatch, tick_limit: int) -> int:
    """Add the records whose node is on the path, and whose variables the solver still has.

    A digest also holds what this actor has exported itself. Returns OK, REFUTED or NEED_ROOM.
    """
    while batch.position < batch.size and state.counters.ticks < tick_limit:
        if not has_room(state):
            return NEED_ROOM
        record = record_at(batch.words, batch.position)
        state.counters.ticks += WATCHED + record.size
        tag = _depth_of(state, record.node)
        is_echo = record.sender == state.sharing.sender and not batch.is_own
        if tag != _OFF_PATH and not is_echo and _has_all_variables(state, batch):
            state.safe_tag = max(state.safe_tag, tag)
            _count(state, batch)
            if _draft_record(state, batch, tag):
                _add(state, batch, tag)
        if state.refuted:
            return REFUTED
        batch.position = end_of_record(batch, batch.position)
    return OK
