"""Writes logged steps as text DRAT."""

from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..literals import FIRST_INVENTED
from ..native import Array, Struct, i32, kernel, routine, u8
from .log import ADD, DELETE, ProofLog

_SPACE, _NEWLINE, _MINUS, _ZERO, _LETTER_D = b" \n-0d"
_BYTES_PER_WORD = len("-2000000000 ")


class _Text(Struct):
    data: Array[u8]
    size: int
    names: Array[i32]
    first_fresh: int


@routine
def _put(text: _Text, byte: int) -> None:
    text.data[text.size] = byte
    text.size += 1


@routine
def _rename(text: _Text, variable: int) -> int:
    if variable >= FIRST_INVENTED:
        return text.first_fresh + variable - FIRST_INVENTED
    return text.names[variable] if variable < len(text.names) else variable


@routine
def _put_number(text: _Text, number: int) -> None:
    if number < 0:
        _put(text, _MINUS)
    rest = number = _rename(text, abs(number))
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

    def set_names(self, names: NDArray[np.int32]) -> None:
        """The proof's number for each variable. Those past the end keep theirs."""
        self._text.names.point_at(names)

    def invent_from(self, first_fresh: int) -> None:
        """The proof's number for the first variable that the solver invents."""
        self._text.first_fresh = first_fresh

    def add(self, clause: list[int]) -> None:
        """Write one step, after all that was logged."""
        log, end = self._log, self._log.size + len(clause) + 1
        log.words.grow(end)
        log.words.numpy[log.size : end] = [*clause, ADD]
        log.size = end
        self.flush()

    def flush(self) -> None:
        """Write all logged steps, and empty the log."""
        if not self._log.size:
            return
        text = self._text
        text.data.grow(self._log.size * _BYTES_PER_WORD, keep=0)
        _format(self._log, text)
        self._output.write(text.data.numpy[: text.size].data)
        self._log.size = text.size = 0
