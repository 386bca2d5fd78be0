"""Writes clauses as the records of protocol/records.py."""

from ...native import Struct, hot, i16, i32, overlay, routine, u8
from ..numbering import name_of
from ..state import ClauseBatch, State


class RecordHeader(Struct):
    """What precedes a record's literals."""

    size: i32
    node: i32
    sender: i16
    lbd: u8
    limited: u8


record_at = overlay(RecordHeader)

RECORD_WORDS = RecordHeader.dtype.itemsize // 4
MAX_LBD = 255


@routine
def write_draft(state: State, batch: ClauseBatch) -> bool:
    """Append the draft, unless the batch is full or it has a variable of this actor's own."""
    draft, sharing = state.draft, state.sharing
    first = batch.size + RECORD_WORDS
    if first + draft.size > len(batch.words):
        return False
    for position in range(draft.size):
        number = name_of(state, draft.literals[position])
        if abs(number) > sharing.variables:
            return False
        batch.words[first + position] = number
    record = record_at(batch.words, batch.size)
    record.size = draft.size
    record.node = sharing.path[draft.tag]
    record.sender = sharing.sender
    record.lbd = draft.lbd if draft.lbd < MAX_LBD else MAX_LBD
    record.limited = False
    batch.size = first + draft.size
    return True


@hot
def end_of_record(batch: ClauseBatch, start: int) -> int:
    return start + RECORD_WORDS + record_at(batch.words, start).size
