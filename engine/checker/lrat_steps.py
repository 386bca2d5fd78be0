"""Checks LRAT steps in order, by following their hints.

With a lemma's literals false, each hint must be a unit until one is false. Failing that, the lemma
must be RAT on its first literal: a negative hint names a clause with the negated pivot, and the
hints after it refute their resolvent. A hint that is already true is passed over.
"""

from ..native import Struct, hot, kernel, routine
from .lrat_state import (
    NO_RECORD,
    LratDatabase,
    add_trail,
    delete,
    falsify,
    find,
    is_false,
    slot_of,
    unassign_down_to,
)
from .scanner import ADDED, DELETED, StepBatch

# How a step, or a run of its hints, has come out.
HOLDS, NO_CONFLICT, UNKNOWN_HINT, NO_UNIT, BAD_ID, NO_CANDIDATE, MISSING_CANDIDATE = range(7)

_NO_LITERAL = 0


class LratProgress(Struct):
    """Where the check stands in a batch, and what it has counted so far."""

    step: int  # Among those of the batch.
    position: int  # Among their words.
    clause_id: int  # Of the lemma at hand.
    bad_id: int  # The id at fault, if that lemma fails.
    lemmas: int
    by_rat: int
    stray_deletions: int


@hot
def _is_true(database: LratDatabase, literal: int) -> bool:
    return is_false(database, -literal)


@hot
def _use_hint(database: LratDatabase, index: int) -> int:
    """Propagate a hint. HOLDS if it is false, NO_CONFLICT if it is true or becomes so."""
    record = database.records[index]
    unit = _NO_LITERAL
    has_two = False
    for position in range(record.start, record.start + record.size):
        literal = database.words[position]
        if is_false(database, literal):
            continue
        if _is_true(database, literal):
            return NO_CONFLICT
        has_two |= unit != _NO_LITERAL
        unit = literal
    if unit == _NO_LITERAL:
        return HOLDS
    if has_two:
        return NO_UNIT
    falsify(database, -unit)
    return NO_CONFLICT


@routine
def _follow_hints(
    database: LratDatabase, steps: StepBatch, progress: LratProgress, status: int
) -> int:
    """Go through the positive hints that come next. They are of use while there is no conflict."""
    while steps.words[progress.position] > 0:
        if status == NO_CONFLICT:
            progress.bad_id = steps.words[progress.position]
            index = find(database, progress.bad_id)
            status = UNKNOWN_HINT if index == NO_RECORD else _use_hint(database, index)
        progress.position += 1
    return status


@routine
def _has(database: LratDatabase, index: int, literal: int) -> bool:
    record = database.records[index]
    for position in range(record.start, record.start + record.size):
        if database.words[position] == literal:
            return True
    return False


@routine
def _falsify_rest(database: LratDatabase, index: int, but: int) -> int:
    """Make a candidate's other literals false. HOLDS if one of them is true."""
    record = database.records[index]
    for position in range(record.start, record.start + record.size):
        literal = database.words[position]
        if literal != but:
            if _is_true(database, literal):
                return HOLDS
            falsify(database, literal)
    return NO_CONFLICT


@routine
def _check_unnamed(database: LratDatabase, progress: LratProgress, pivot: int, stamp: int) -> int:
    """Check the RAT candidates without hints: each resolvent must be true as things stand."""
    assigned = database.assigned
    for index in range(1, database.count + 1):
        record = database.records[index]
        if record.id and record.stamp != stamp and _has(database, index, -pivot):
            if _falsify_rest(database, index, -pivot) != HOLDS:
                progress.bad_id = record.id
                return MISSING_CANDIDATE
            unassign_down_to(database, assigned)
    return HOLDS


@routine
def _check_rat(database: LratDatabase, steps: StepBatch, progress: LratProgress, pivot: int) -> int:
    assigned = database.assigned
    stamp = progress.lemmas
    named = 0
    while steps.words[progress.position] != ADDED:
        progress.bad_id = -steps.words[progress.position]
        progress.position += 1
        index = find(database, progress.bad_id)
        if index == NO_RECORD:
            return UNKNOWN_HINT
        if not _has(database, index, -pivot):
            return NO_CANDIDATE
        status = _falsify_rest(database, index, -pivot)
        status = _follow_hints(database, steps, progress, status)
        if status != HOLDS:
            return status
        unassign_down_to(database, assigned)
        named += database.records[index].stamp != stamp
        database.records[index].stamp = stamp
    progress.by_rat += 1
    if named == database.occurrences[slot_of(-pivot)]:
        return HOLDS
    status = _check_unnamed(database, progress, pivot, stamp)
    return NO_CONFLICT if status != HOLDS and not named else status


@hot
def _falsify_lemma(database: LratDatabase, steps: StepBatch, progress: LratProgress) -> int:
    """Make its literals false, and go on to its hints. HOLDS for a tautology."""
    status = NO_CONFLICT
    while steps.words[progress.position] != ADDED:
        if _is_true(database, steps.words[progress.position]):
            status = HOLDS
        falsify(database, steps.words[progress.position])
        progress.position += 1
    progress.position += 1
    return status


@hot
def _add_lemma(database: LratDatabase, steps: StepBatch, progress: LratProgress) -> int:
    progress.lemmas += 1
    progress.clause_id = steps.words[progress.position]
    if progress.clause_id <= 0 or find(database, progress.clause_id) != NO_RECORD:
        return BAD_ID
    progress.position += 1
    status = _falsify_lemma(database, steps, progress)
    size = database.assigned
    status = _follow_hints(database, steps, progress, status)
    if status == NO_CONFLICT and size:
        status = _check_rat(database, steps, progress, database.trail[0])
    if status != HOLDS:
        return status
    while steps.words[progress.position] != ADDED:
        progress.position += 1
    unassign_down_to(database, size)
    add_trail(database, progress.clause_id)
    return HOLDS


@hot
def _delete_all(database: LratDatabase, steps: StepBatch, progress: LratProgress) -> None:
    while steps.words[progress.position] != DELETED:
        index = find(database, steps.words[progress.position])
        if index == NO_RECORD:
            progress.stray_deletions += 1
        else:
            delete(database, index)
        progress.position += 1


@hot
def _is_deletion(steps: StepBatch, position: int) -> bool:
    while steps.words[position] != ADDED and steps.words[position] != DELETED:
        position += 1
    return steps.words[position] == DELETED


@kernel
def check_steps(database: LratDatabase, steps: StepBatch, progress: LratProgress) -> int:
    """Check a batch. Returns HOLDS, or what is wrong with the step at which it has stopped."""
    progress.position = 0
    for step in range(steps.count):
        progress.step = step
        if _is_deletion(steps, progress.position):
            _delete_all(database, steps, progress)
        else:
            status = _add_lemma(database, steps, progress)
            if status != HOLDS:
                return status
        progress.position += 1
    return HOLDS
