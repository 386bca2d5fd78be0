"""The clauses of an LRAT check, by their ids. Literals are DIMACS numbers, without repeats."""

from ..native import Array, Struct, hot, i8, i32, i64, kernel, routine
from .load import ensure_length
from .scanner import StepBatch

NO_RECORD = 0


class LratClause(Struct):
    """Where a clause's literals lie, and its link in the hash table of ids."""

    start: i64  # Among the words.
    stamp: i64  # Of the last RAT step that named it.
    size: i32
    id: i32  # 0 once it is deleted.
    next: i32  # In its bucket.


class LratDatabase(Struct):
    """The live clauses, and the assignment under which a lemma is being checked."""

    words: Array[i32]
    size: int
    records: Array[LratClause]  # From index 1 on, in the order of their words.
    count: int
    dead: int  # Words and records of deleted clauses.
    buckets: Array[i32]  # A power of two of them.
    occurrences: Array[i32]  # By slot: the live clauses that have the literal.
    is_false: Array[i8]  # By slot. Between two steps, no literal is.
    trail: Array[i32]  # The literals that are false.
    assigned: int


@hot
def slot_of(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


@hot
def is_false(database: LratDatabase, literal: int) -> bool:
    return database.is_false[slot_of(literal)] != 0


@hot
def falsify(database: LratDatabase, literal: int) -> None:
    if not is_false(database, literal):
        database.is_false[slot_of(literal)] = True
        database.trail[database.assigned] = literal
        database.assigned += 1


@hot
def unassign_down_to(database: LratDatabase, size: int) -> None:
    for position in range(size, database.assigned):
        database.is_false[slot_of(database.trail[position])] = False
    database.assigned = size


@hot
def _bucket_of(database: LratDatabase, clause_id: int) -> int:
    return (clause_id ^ clause_id >> 16) & (len(database.buckets) - 1)


@hot
def find(database: LratDatabase, clause_id: int) -> int:
    """The index of the live clause with this id, or NO_RECORD."""
    index = database.buckets[_bucket_of(database, clause_id)]
    while index != NO_RECORD and database.records[index].id != clause_id:
        index = database.records[index].next
    return index


@hot
def _link(database: LratDatabase, index: int) -> None:
    record = database.records[index]
    bucket = _bucket_of(database, record.id)
    record.next = database.buckets[bucket]
    database.buckets[bucket] = index


@hot
def _unlink(database: LratDatabase, index: int) -> None:
    record = database.records[index]
    bucket = _bucket_of(database, record.id)
    before = database.buckets[bucket]
    if before == index:
        database.buckets[bucket] = record.next
        return
    while database.records[before].next != index:
        before = database.records[before].next
    database.records[before].next = record.next


@routine
def add_trail(database: LratDatabase, clause_id: int) -> None:
    """Store the literals that are false as a clause, and unassign them."""
    database.count += 1
    record = database.records[database.count]
    record.id = clause_id
    record.start = database.size
    record.size = database.assigned
    record.stamp = 0
    for position in range(database.assigned):
        literal = database.trail[position]
        database.words[database.size + position] = literal
        database.occurrences[slot_of(literal)] += 1
    database.size += database.assigned
    _link(database, database.count)
    unassign_down_to(database, 0)


@routine
def delete(database: LratDatabase, index: int) -> None:
    record = database.records[index]
    for position in range(record.start, record.start + record.size):
        database.occurrences[slot_of(database.words[position])] -= 1
    _unlink(database, index)
    record.id = 0
    database.dead += record.size + 1


@kernel
def add_given(database: LratDatabase, steps: StepBatch) -> None:
    """Store clauses of the formula, whose places are their ids."""
    index = 0
    for position in range(steps.size):
        if steps.words[position]:
            falsify(database, steps.words[position])
        else:
            add_trail(database, steps.places[index])
            index += 1


@kernel
def _compact(database: LratDatabase) -> None:
    """Close the gaps of deleted clauses. The buckets must be empty."""
    count = size = 0
    for index in range(1, database.count + 1):
        old = database.records[index]
        if old.id == 0:
            continue
        for offset in range(old.size):
            database.words[size + offset] = database.words[old.start + offset]
        count += 1
        new = database.records[count]
        new.id = old.id
        new.size = old.size
        new.start = size
        new.stamp = 0
        size += new.size
        _link(database, count)
    database.count = count
    database.size = size
    database.dead = 0


def make_room(database: LratDatabase, steps: StepBatch) -> None:
    is_mostly_dead = 2 * database.dead > database.size + database.count
    if is_mostly_dead or database.count + steps.count >= len(database.buckets):
        database.buckets.allocate(2 << (database.count + steps.count).bit_length())
        _compact(database)
    ensure_length(database.words, database.size + steps.size, database.size)
    ensure_length(database.records, database.count + steps.count + 1)
    ensure_length(database.trail, database.size + steps.size, keep=0)
    if (slots := 2 * (steps.largest + 1)) > len(database.is_false):
        database.is_false.allocate(slots + slots // 4)
        database.occurrences.allocate(slots + slots // 4)  # Copying would touch every page.
        _count_occurrences(database)


@kernel
def _count_occurrences(database: LratDatabase) -> None:
    for index in range(1, database.count + 1):
        record = database.records[index]
        for position in range(record.start, record.start + (record.size if record.id else 0)):
            database.occurrences[slot_of(database.words[position])] += 1
