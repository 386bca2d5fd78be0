"""Tells by its content whether an answer is a model, a DRAT proof or an LRAT proof.

An LRAT lemma starts with its id, which lies past those of the formula's clauses, and has a second
run of numbers. A wrong guess can only make a check fail.
"""

import re
from collections.abc import Iterator
from itertools import chain

from ..io.dimacs.source import decoded
from ..io.spelling import GROUP_BITS, MORE
from .reader import is_binary

MODEL, DRAT, LRAT = "a model", "DRAT", "LRAT"

_SAMPLE = 1 << 16  # Bytes to look at, past the point that decides.

_GAP = rb"(?:\s++|c[^\r\n]*+)*+"
_RUN = rb"(?:[ \t]*+[-+]?[1-9]\d*+)*+[ \t]*+0(?!\S)"  # Numbers on one line, up to a 0.
_COMMENTS = re.compile(_GAP)
_FIRST_CLAUSE = re.compile(rb"%b(?:[-+]?[1-9]\d*+%b)*+(?:0%b)?" % (_GAP, _GAP, _GAP))
_NUMBERS = re.compile(rb"[-+\d \t]*+")
_LRAT_DELETION = re.compile(rb"\d+[ \t]+d\s")
_LRAT_LEMMA = re.compile(rb"(\d{1,18})[ \t]%b%b[ \t]*+(?:[\r\nc]|\Z)" % (_RUN, _RUN))
_PROOF_START = re.compile(rb"[-+\dp]|d\s")

_FIRST_LEMMA = re.compile(rb"(?:d[^\0]*+\0?)*+(?:a([^\0]*+)\0?)?")
_BINARY_DRAT = re.compile(rb"(?:d[^\0]*+\0|a[^\0]++\0)*+")


class _FileStart:
    """The start of a file, which grows on demand."""

    def __init__(self, data: bytes, rest: Iterator[bytes]) -> None:
        self.data, self.rest = data, rest
        self.is_whole = False

    def match(self, pattern: re.Pattern[bytes], position: int = 0) -> re.Match[bytes]:
        """Match a pattern that always matches, reading on until a sample follows the match."""
        while True:
            found = pattern.match(self.data, position)
            assert found
            if self.is_whole or found.end() + _SAMPLE <= len(self.data):
                return found
            self._double()

    def _double(self) -> None:
        pieces = [self.data]
        missing = len(self.data) + _SAMPLE
        for piece in self.rest:
            pieces.append(piece)
            missing -= len(piece)
            if missing <= 0:
                break
        else:
            self.is_whole = True
        self.data = b"".join(pieces)


def _first_number(data: bytes) -> int:
    value = 0
    for index, byte in enumerate(data[:10]):
        value |= (byte & ~MORE) << GROUP_BITS * index
        if byte < MORE:
            break
    return -(value >> 1) if value & 1 else value >> 1


def _binary_kind(start: _FileStart, clauses: int) -> str:
    if _first_number(start.match(_FIRST_LEMMA)[1] or b"") <= clauses:
        return DRAT
    steps = _BINARY_DRAT.match(start.data)
    assert steps
    rest = start.data[steps.end() :]
    is_going_on = not start.is_whole and b"\0" not in rest
    return DRAT if is_going_on or rest.startswith(b"a\0") else LRAT


def _text_kind(start: _FileStart, clauses: int) -> str:
    first = start.match(_COMMENTS).end()
    if first == len(start.data):
        return DRAT  # With no steps.
    if not _PROOF_START.match(start.data, first):
        return MODEL
    start.match(_NUMBERS, first)
    lemma = _LRAT_LEMMA.match(start.data, first)
    if _LRAT_DELETION.match(start.data, first) or (lemma and int(lemma[1]) > clauses):
        return LRAT
    is_one_clause = start.match(_FIRST_CLAUSE).end() == len(start.data)
    is_empty = start.data.startswith(b"0", first)
    return MODEL if is_one_clause and not (is_empty and clauses) else DRAT


def tell_kind(chunks: Iterator[bytes], clauses: int) -> tuple[str, Iterator[bytes]]:
    """The kind of an answer to a formula of so many clauses, and its content, decoded."""
    start = _FileStart(next(chunks), chunks)
    if is_binary(start.data):
        kind = _binary_kind(start, clauses)
    else:
        start = _FileStart(b"", decoded(start.data, chunks))
        kind = _text_kind(start, clauses)
    return kind, chain([start.data], start.rest)
