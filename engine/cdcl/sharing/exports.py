"""Clauses that leave the solver: those offered to other actors, and those that it moves with."""

from ....protocol.records import GLUE, LONGEST
from ...chance import RANDOM_BITS, next_seed, random_bits
from ...native import first_kernel, hot, routine
from ...proof import ADD, DELETE, PIN
from ..clauses.arena import DELETED, end_of, header_of, start_of
from ..clauses.draft import add_to_draft, log_draft, start_draft
from ..state import ClauseBatch, ExportFilter, State
from ..trail import unit_tag
from .records import RECORD_WORDS, end_of_record, record_at, write_draft


@hot
def _is_drawn(rule: ExportFilter) -> bool:
    rule.random = next_seed(rule.random)
    return random_bits(rule.random) < rule.chance * (1 << RANDOM_BITS)


@hot
def _grown_tag(state: State) -> int:
    """A tag one deeper for each doubling of the size, which keeps long clauses near the sender."""
    tag, size = state.draft.tag, state.draft.size
    while size > 1 and tag < len(state.sharing.path) - 1:
        tag += 1
        size >>= 1
    return tag


@hot
def _coarse_lbd(state: State) -> int:
    """The top of the draft's tier. With few distinct headers, the daemon has less to do."""
    lbd, size = state.draft.lbd, state.draft.size
    if lbd > state.keep_lbd and lbd > GLUE:
        lbd = state.protect_lbd if lbd <= state.protect_lbd else size
    return lbd if lbd < size else size


@hot
def _sort_record(batch: ClauseBatch, start: int) -> None:
    """Sort a record's literals, so that equal clauses are equal bytes."""
    words, first = batch.words, start + RECORD_WORDS
    for position in range(first + 1, end_of_record(batch, start)):
        number, place = words[position], position
        while place > first and words[place - 1] > number:
            words[place] = words[place - 1]
            place -= 1
        words[place] = number


@routine
def export_draft(state: State, limited: bool) -> None:
    """Write the draft to the outbox.

    The proof keeps it until its last import, unless that is of another clause.
    """
    draft, sharing = state.draft, state.sharing
    tag, start = draft.tag, sharing.outbox.size
    if tag > sharing.filter.deepest_tag or draft.size > LONGEST:
        return
    if sharing.filter.grows:
        draft.tag = _grown_tag(state)
    if write_draft(state, sharing.outbox):
        record = record_at(sharing.outbox.words, start)
        record.limited, record.lbd = limited, _coarse_lbd(state)
        _sort_record(sharing.outbox, start)
        if sharing.filter.may_rise and draft.tag:
            log_draft(state, PIN)
        elif draft.tag != tag:
            log_draft(state, ADD)
            log_draft(state, DELETE)
        state.counters.exported += 1
    draft.tag = tag


@hot
def offer_draft(state: State) -> None:
    """Export a new clause if it passes the filter, or may pass some receiver's limit."""
    draft, rule = state.draft, state.sharing.filter
    rule.size_sum += draft.size
    is_short = rule.below_mean and draft.size * state.counters.conflicts < rule.size_sum
    if is_short or draft.size <= rule.size or draft.lbd <= rule.lbd or _is_drawn(rule):
        export_draft(state, False)
    elif draft.size <= rule.flow_size:
        export_draft(state, True)


@first_kernel
def pack_learnts(state: State, batch: ClauseBatch) -> None:
    """Append the settled units and the long learnt clauses."""
    for position in range(state.trail.settled):
        literal = state.trail.literals[position]
        start_draft(state, unit_tag(state, literal), 1)
        add_to_draft(state, literal)
        write_draft(state, batch)
    clause = state.arena.learnt_from
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.lbd and header.life != DELETED:
            start_draft(state, header.tag, header.lbd)
            for position in range(start_of(clause), end_of(state, clause)):
                add_to_draft(state, state.arena.words[position])
            write_draft(state, batch)
        clause = end_of(state, clause)
