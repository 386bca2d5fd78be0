"""Sorting inside kernels, by the upper half of 64-bit keys."""

from ..native import Array, Struct, hot, i32, i64, routine

DIGITS = 256
_DIGIT_BITS = 8
_FEW = 32


class Sorter(Struct):
    """The keys to sort, and room for a radix sort."""

    keys: Array[i64]
    spare: Array[i64]  # As long as `keys`.
    counts: Array[i32]  # Per digit.


@hot
def sort_key(rank: int, item: int) -> int:
    return rank << 32 | item


@hot
def item_of(key: int) -> int:
    return key & 0xFFFFFFFF


@hot
def _insert_each(keys: Array[i64], count: int) -> None:
    for position in range(1, count):
        key, place = keys[position], position
        while place and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            place -= 1
        keys[place] = key


@hot
def _digit(key: int, lowest: int, shift: int) -> int:
    return ((key >> 32) - lowest) >> shift & (DIGITS - 1)


@routine
def sort_keys(sorter: Sorter, count: int) -> Array[i64]:
    """Sort the first keys, the smallest first. Returns the array in which they end up."""
    source, target, counts = sorter.keys, sorter.spare, sorter.counts
    if count <= _FEW:
        _insert_each(source, count)
        return source
    lowest = highest = source[0] >> 32
    for position in range(count):
        lowest, highest = min(lowest, source[position] >> 32), max(highest, source[position] >> 32)
    shift = 0
    while (highest - lowest) >> shift:
        for digit in range(DIGITS):
            counts[digit] = 0
        for position in range(count):
            counts[_digit(source[position], lowest, shift)] += 1
        start = 0
        for digit in range(DIGITS):
            start += counts[digit]
            counts[digit] = start - counts[digit]
        for position in range(count):
            digit = _digit(source[position], lowest, shift)
            target[counts[digit]] = source[position]
            counts[digit] += 1
        source, target = target, source
        shift += _DIGIT_BITS
    return source
