"""Sets of numbers as bits, without numpy. Number n is bit (n - 1) % 8 of byte (n - 1) // 8."""

import re
from collections.abc import Iterator


def numbers_in(bits: bytes) -> Iterator[int]:
    for found in re.finditer(rb"[^\0]", bits):
        byte = found[0][0]
        yield from (8 * found.start() + bit + 1 for bit in range(8) if byte >> bit & 1)
