"""Spells the numbers of proofs, as text or in the binary form that DRAT and LRAT share.

In binary, a number n is 2n, or -2n + 1 if it is negative, in groups of 7 bits from the lowest up.
Each group but the last has the eighth bit set.
"""

from ...native import Array, Struct, hot, routine, u8

WIDEST_NUMBER = len("-2147483647 ")
GROUP_BITS, MORE = 7, 0x80
ADDITION, DELETION = b"ad"

_SPACE, _NEWLINE, _MINUS, _ZERO = b" \n-0"


class Sheet(Struct):
    """Whoever puts something on it has made sure of the room."""

    data: Array[u8]
    size: int
    is_binary: bool

    def take(self) -> bytes:
        written, self.size = self.data.numpy[: self.size].tobytes(), 0
        return written


@hot
def _put_byte(sheet: Sheet, byte: int) -> None:
    sheet.data[sheet.size] = byte
    sheet.size += 1


@hot
def _put_groups(sheet: Sheet, number: int) -> None:
    rest = 2 * abs(number) + (number < 0)
    while rest >= MORE:
        _put_byte(sheet, rest | MORE)
        rest >>= GROUP_BITS
    _put_byte(sheet, rest)


@hot
def _put_digits(sheet: Sheet, number: int) -> None:
    sheet.data[sheet.size] = _MINUS
    rest, power, position = abs(number), 10, sheet.size + (number < 0)
    while power <= rest:
        power, position = 10 * power, position + 1
    sheet.size = position + 1
    while rest >= 10:
        sheet.data[position] = _ZERO + rest % 10
        rest, position = rest // 10, position - 1
    sheet.data[position] = _ZERO + rest
    _put_byte(sheet, _SPACE)


@hot
def put_number(sheet: Sheet, number: int) -> None:
    if sheet.is_binary:
        _put_groups(sheet, number)
    else:
        _put_digits(sheet, number)


@routine
def put_kind(sheet: Sheet, letter: int) -> None:
    """In text, an addition has no letter."""
    if sheet.is_binary or letter == DELETION:
        _put_byte(sheet, letter)
        if not sheet.is_binary:
            _put_byte(sheet, _SPACE)


@routine
def put_end(sheet: Sheet) -> None:
    """The 0 that closes a step."""
    put_number(sheet, 0)
    if not sheet.is_binary:
        sheet.data[sheet.size - 1] = _NEWLINE
