"""A formula as a flat array of DIMACS literals with a 0 after each clause, and models of it.

A model is a bit per variable: variable v is bit (v - 1) % 8 of byte (v - 1) // 8. Variables past
its end are false. XORs are written as clauses are: an odd number of an XOR's literals is true.
"""

import mmap
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .io.dimacs import Parser, text_chunks
from .native import Array, Struct, first_kernel, i32, u8

Numbers = NDArray[np.int32]


class WrongModelError(Exception):
    """A model that a search found fails its check, which is a fault in satd."""


def read_formula(path: Path | str, parser: Parser) -> Numbers:
    """Parse a whole file into memory. Raises InputError."""
    with open(path, "rb") as file:
        return parser.read_all(text_chunks(file))


def map_numbers(path: Path) -> Numbers:
    """Map a file of 32-bit numbers read-only, so that all actors share its pages."""
    if path.stat().st_size == 0:
        return np.zeros(0, np.int32)
    with path.open("rb") as file:
        return np.frombuffer(mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ), np.int32)


def largest_variable(numbers: Numbers) -> int:
    return max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))


def as_units(literals: ArrayLike) -> Numbers:
    units = np.zeros(2 * np.size(literals), np.int32)
    units[::2] = literals
    return units


def pack_model(true_variables: NDArray[np.integer]) -> bytes:
    bits = true_variables - 1
    packed = np.zeros(int(bits.max(initial=0)) // 8 + 1, np.uint8)
    np.bitwise_or.at(packed, bits >> 3, (1 << (bits & 7)).astype(np.uint8))
    return packed.tobytes()


class _Check(Struct):
    """Clauses or XORs, and a bit for each variable that is true and for each that is false."""

    numbers: Array[i32]
    true: Array[u8]
    false: Array[u8]


@first_kernel
def _count_satisfied(check: _Check) -> int:
    """The clauses before the first that has no true literal, or -1 if there is none."""
    clauses, satisfied = 0, 0
    for position in range(len(check.numbers)):
        number = check.numbers[position]
        if number == 0:
            if not satisfied:
                return clauses
            clauses += 1
            satisfied = 0
            continue
        bit = abs(number) - 1
        bits = check.true if number > 0 else check.false
        satisfied |= bits[bit >> 3] >> (bit & 7) & 1
    return -1


@first_kernel
def _count_odd(check: _Check) -> int:
    """The XORs before the first that is even or has a variable of no value, or -1 if none is."""
    xors, is_odd = 0, 0
    for position in range(len(check.numbers)):
        number = check.numbers[position]
        if number == 0:
            if not is_odd:
                return xors
            xors += 1
            is_odd = 0
            continue
        bit = abs(number) - 1
        is_true = check.true[bit >> 3] >> (bit & 7) & 1
        is_false = check.false[bit >> 3] >> (bit & 7) & 1
        if is_true == is_false:
            return xors
        is_odd ^= is_true if number > 0 else is_false
    return -1


def _check_of(numbers: Numbers, true: bytes, false: bytes | None) -> _Check:
    size = largest_variable(numbers) // 8 + 1
    are_true = np.frombuffer(true.ljust(size, b"\0"), np.uint8)
    are_false = ~are_true if false is None else np.frombuffer(false.ljust(size, b"\0"), np.uint8)
    return _Check(numbers=numbers, true=are_true, false=are_false)


def first_unsatisfied(numbers: Numbers, true: bytes, false: bytes | None = None) -> int | None:
    """The index of the first clause that a model does not satisfy. Shares no code with search.

    With `false`, the model is partial: a variable in neither set satisfies nothing.
    """
    index = _count_satisfied(_check_of(numbers, true, false))
    return None if index < 0 else index


def first_unsatisfied_xor(xors: Numbers, true: bytes, false: bytes | None = None) -> int | None:
    """The index of the first XOR that a model does not satisfy. Shares no code with their clauses.

    With `false`, the model is partial: a variable in neither set fails each XOR that it is in.
    """
    index = _count_odd(_check_of(xors, true, false))
    return None if index < 0 else index
