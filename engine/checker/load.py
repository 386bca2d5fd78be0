"""Stores steps. A clause is a set of literals, and a deletion is matched with it by a hash.

An addition of a clause that is present only counts as another copy. Tautologies are left out, and
so are deletions of units and of clauses that are not there.
"""

from ..native import Array, hot, kernel, routine
from .arena import HEADER_WORDS, first_word, header_of, past_words
from .scanner import ADDED, DELETED, StepBatch
from .state import DratState

_MIXER = 0x2545F4914F6CDD1D
_HASH_MASK = 2**31 - 1
_FIRST_SEARCHED = 2


def make_room(state: DratState, steps: StepBatch) -> None:
    if steps.largest >= len(state.inner):  # Copying would touch every page.
        state.inner.allocate(steps.largest + steps.largest // 4 + 1)
        state.inner.numpy[state.outer.numpy[: state.variables + 1]] = range(state.variables + 1)
    variables = min(state.variables + steps.size, len(state.inner)) + 1
    ensure_length(state.outer, variables)
    ensure_length(state.usages, 2 * variables)
    ensure_length(state.words, state.size + steps.size + HEADER_WORDS * steps.count, state.size)
    ensure_length(state.entries, state.clauses + steps.count + 1)
    ensure_length(state.steps, state.step_count + steps.count)
    if (most := state.bucketed + steps.count) >= len(state.buckets):
        state.buckets.allocate(2 << most.bit_length())
        _fill_buckets(state)


def ensure_length(array: Array, length: int, keep: int | None = None) -> None:
    """Make an array at least so long, with room to spare."""
    if len(array) < length:
        array.grow(length + length // 2, keep)


@hot
def _link(state: DratState, number: int) -> None:
    entry = state.entries[number]
    bucket = entry.hash & (len(state.buckets) - 1)
    entry.next = state.buckets[bucket]
    state.buckets[bucket] = number


@hot
def _unlink(state: DratState, number: int) -> None:
    entry = state.entries[number]
    bucket = entry.hash & (len(state.buckets) - 1)
    before = state.buckets[bucket]
    if before == number:
        state.buckets[bucket] = entry.next
        return
    while state.entries[before].next != number:
        before = state.entries[before].next
    state.entries[before].next = entry.next


@kernel
def _fill_buckets(state: DratState) -> None:
    for number in range(1, state.clauses + 1):
        if state.entries[number].copies:
            _link(state, number)


@hot
def _literal_of(state: DratState, number: int) -> int:
    name = abs(number)
    if state.inner[name] == 0:
        state.variables += 1
        state.inner[name], state.outer[state.variables] = state.variables, name
    return 2 * state.inner[name] + (number < 0)


@hot
def _stage(state: DratState, steps: StepBatch, start: int, end: int) -> bool:
    """Lay a clause past the arena's end, and stamp its literals. False for a tautology."""
    state.stamp += 1
    size = 0
    for position in range(start, end):
        literal = _literal_of(state, steps.words[position])
        if state.usages[literal ^ 1].stamp == state.stamp:
            return False
        if state.usages[literal].stamp != state.stamp:
            state.usages[literal].stamp = state.stamp
            state.words[first_word(state.size) + size] = literal
            size += 1
    header_of(state, state.size).size = size
    return True


@hot
def _hash_of_staged(state: DratState) -> int:
    total = 0
    for position in range(first_word(state.size), past_words(state, state.size)):
        mixed = state.words[position] * _MIXER
        total += (mixed ^ mixed >> 29) * _MIXER
    return total >> 32 & _HASH_MASK


@hot
def _equals_staged(state: DratState, clause: int) -> bool:
    if header_of(state, clause).size != header_of(state, state.size).size:
        return False
    for position in range(first_word(clause), past_words(state, clause)):
        if state.usages[state.words[position]].stamp != state.stamp:
            return False
    return True


@hot
def _find_staged(state: DratState, wanted: int) -> int:
    """The number of the present clause that equals the staged one, or 0."""
    number = state.buckets[wanted & (len(state.buckets) - 1)]
    while number:
        entry = state.entries[number]
        if entry.hash == wanted and _equals_staged(state, entry.clause):
            break
        number = entry.next
    return number


@routine
def _note_step(state: DratState, number: int, change: int) -> None:
    state.steps[state.step_count] = change * number
    state.step_count += 1
    state.bucketed += change
    clause = state.entries[number].clause
    for position in range(first_word(clause), past_words(state, clause)):
        usage = state.usages[state.words[position]]
        usage.clauses += change
        usage.peak = max(usage.peak, usage.clauses)
        if usage.first == 0:
            usage.first = number


@hot
def _add_staged(state: DratState, its_hash: int, place: int) -> None:
    state.clauses += 1
    clause = state.size
    entry = state.entries[state.clauses]
    header = header_of(state, clause)
    header.number, header.searched = state.clauses, _FIRST_SEARCHED
    header.tier, header.is_present = state.first_tier, False
    entry.clause = clause
    entry.place = place
    entry.hash = its_hash
    entry.copies = 1
    entry.pivot = state.words[first_word(clause)] if header.size else 0
    state.size = past_words(state, clause)
    _link(state, state.clauses)
    _note_step(state, state.clauses, 1)


@hot
def _delete(state: DratState, number: int) -> None:
    if number == 0:
        state.stray_deletions += 1
        return
    state.entries[number].copies -= 1
    if state.entries[number].copies == 0:
        _unlink(state, number)
        _note_step(state, number, -1)


@kernel
def load(state: DratState, steps: StepBatch) -> None:
    start = 0
    for index in range(steps.count):
        end = start
        while steps.words[end] != ADDED and steps.words[end] != DELETED:
            end += 1
        if _stage(state, steps, start, end):
            its_hash = _hash_of_staged(state)
            number = _find_staged(state, its_hash)
            if steps.words[end] == DELETED:
                if header_of(state, state.size).size > 1:
                    _delete(state, number)
            elif number:
                state.entries[number].copies += 1
            else:
                _add_staged(state, its_hash, steps.places[index])
        start = end + 1
