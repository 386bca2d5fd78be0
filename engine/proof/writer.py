"""Writes logged steps as text DRAT."""

from typing import BinaryIO

import numpy as np

from ..native import Array, Struct, kernel, routine, u8
from .log import ADD, DELETE, ProofLog

_SPACE, _NEWLINE, _MINUS, _ZERO, _LETTER_D = b" \n-0d"
_BYTES_PER_WORD = len("-2000000000 ")


class _Text(Struct):
    data: Array[u8]
    size: int


@routine
def _put(text: _Text, byte: int) -> None:
    text.data[text.size] = byte
    text.size += 1


@routine
def _put_number(text: _Text, number: int) -> None:
    if number < 0:
        _put(text, _MINUS)
        number = -number
    rest = number
    while rest:
        text.size += 1
        rest //= 10
    position = text.size
    while number:
        position -= 1
        text.data[position] = _ZERO + number % 10
        number //= 10


@kernel
def _format(log: ProofLog, text: _Text) -> None:
    start = 0
    for end in range(log.size):
        kind = log.words[end]
        if kind != ADD and kind != DELETE:
            continue
        if kind == DELETE:
            _put(text, _LETTER_D)
            _put(text, _SPACE)
        for position in range(start, end):
            _put_number(text, log.words[position])
            _put(text, _SPACE)
        _put(text, _ZERO)
        _put(text, _NEWLINE)
        start = end + 1


class ProofWriter:
    def __init__(self, log: ProofLog, output: BinaryIO) -> None:
        log.enabled = True
        self._log = log
        self._output = output
        self._text = _Text()

    def set_selectors(self, selectors: list[int]) -> None:
        self._log.selectors.point_at(np.array(selectors, np.int32))

    def add(self, clause: list[int]) -> None:
        """Write one step, after all that was logged."""
        self.flush()
        self._output.write(" ".join(map(str, [*clause, 0])).encode() + b"\n")

    def flush(self) -> None:
        """Write all logged steps, and empty the log."""
        text = self._text
        text.data.grow(self._log.size * _BYTES_PER_WORD, keep=0)
        _format(self._log, text)
        self._output.write(text.data.numpy[: text.size].data)
        self._log.size = text.size = 0
