"""Writes clauses and proof steps, as text or in the binary form that DRAT and LRAT share.

In binary, a number n is 2n, or -2n + 1 if it is negative, in groups of 7 bits from the lowest up.
Each group but the last has the eighth bit set.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..native import Array, Struct, hot, routine, u8

GROUP_BITS, MORE = 7, 0x80
ADDITION, DELETION = b"ad"

_SPACE, _NEWLINE, _MINUS, _ZERO = b" \n-0"
_PIECE_BYTES = 1 << 20
_NUMBERS_PER_PIECE = 1 << 16
_WIDEST_NUMBER = len("-2147483647 ")
_FRAMING = 8  # The numbers of a step that are neither literals nor hints, and some more.


def dimacs_text(numbers: list[int]) -> bytes:
    """A line for each clause of these literals and zeros."""
    return b"".join([b"%d " % number if number else b"0\n" for number in numbers])


def dimacs_pieces(numbers: NDArray[np.int32]) -> Iterator[bytes]:
    """`dimacs_text` of a whole formula, a part at a time."""
    for start in range(0, len(numbers), _NUMBERS_PER_PIECE):
        yield dimacs_text(numbers[start : start + _NUMBERS_PER_PIECE].tolist())


class ProofOutput(Struct):
    """The next piece of a proof. While it is not full, it has room for any step."""

    data: Array[u8]
    size: int
    is_binary: bool

    def prepare(self, is_binary: bool, longest_clause: int) -> None:
        self.is_binary = is_binary
        self.data.allocate(_PIECE_BYTES + _WIDEST_NUMBER * (longest_clause + _FRAMING))

    def take(self) -> bytes:
        written = self.data.numpy[: self.size].tobytes()
        self.size = 0
        return written


@hot
def is_full(output: ProofOutput) -> bool:
    return output.size >= _PIECE_BYTES


@hot
def _put_byte(output: ProofOutput, byte: int) -> None:
    output.data[output.size] = byte
    output.size += 1


@hot
def _put_groups(output: ProofOutput, number: int) -> None:
    rest = 2 * abs(number) + (number < 0)
    while rest >= MORE:
        _put_byte(output, rest | MORE)
        rest >>= GROUP_BITS
    _put_byte(output, rest)


@hot
def _put_digits(output: ProofOutput, number: int) -> None:
    output.data[output.size] = _MINUS
    rest = abs(number)
    power = 10
    position = output.size + (number < 0)
    while power <= rest:
        power *= 10
        position += 1
    output.size = position + 1
    while rest >= 10:
        output.data[position] = _ZERO + rest % 10
        rest //= 10
        position -= 1
    output.data[position] = _ZERO + rest
    _put_byte(output, _SPACE)


@hot
def put_number(output: ProofOutput, number: int) -> None:
    if output.is_binary:
        _put_groups(output, number)
    else:
        _put_digits(output, number)


@routine
def put_kind(output: ProofOutput, letter: int) -> None:
    """Start a step with its letter. In text, an addition has none."""
    if output.is_binary or letter == DELETION:
        _put_byte(output, letter)
        if not output.is_binary:
            _put_byte(output, _SPACE)


@routine
def put_end(output: ProofOutput) -> None:
    """Close a step with its 0."""
    put_number(output, 0)
    if not output.is_binary:
        output.data[output.size - 1] = _NEWLINE
