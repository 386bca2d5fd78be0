"""Tells CNF, WCNF and GCNF apart.

A header says which it is, and so does an `h` line or a group. That leaves files with no header
whose every line starts with a number that may be a weight: these read both as CNF and as WCNF.
"""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto

import numpy as np

from ....protocol import limits
from ...soft_clauses import clause_lengths
from .errors import InputError
from .labelled import WeightedParser

_ENOUGH = 256  # Bytes of a header.
_PREAMBLE = re.compile(rb"(?:\s++|[cC][^\r\n]*+[\r\n])*+")
_HARD_LINE = re.compile(rb"[\r\n][ \t]*[hH][ \t]")
_SUFFIX = re.compile(r"\.(wcnf|cnf|dimacs)(\.\w+)?$", re.IGNORECASE)
_FAR_LARGER = 10


class Dialect(Enum):
    """A format of the DIMACS family."""

    CNF = auto()  # Or iCNF, or anything that its parser will refuse.
    WCNF = auto()
    GCNF = auto()
    CNF_OR_WCNF = auto()  # Nothing tells. It is read as CNF.


_STARTS = (
    (rb"p\s+wcnf\b|h\s", Dialect.WCNF),
    (rb"p\s+gcnf\b|\{\d+\}", Dialect.GCNF),
    (rb"[^-+\d]", Dialect.CNF),
)


def _first_text(chunks: Iterator[bytes]) -> bytes:
    """The text from the first token that is no comment, at least as far as a header goes."""
    text, skipped = b"", 0
    for chunk in chunks:
        text += chunk
        preamble = _PREAMBLE.match(text)
        assert preamble
        text = text[preamble.end() :]
        if text[:1] in (b"c", b"C"):
            text = b"c"
        skipped += len(chunk)
        if len(text) >= _ENOUGH or skipped > limits.MAX_COMMENT_BYTES:
            break
    return b"" if text == b"c" else text


def _has_hard_line(text: bytes, rest: Iterator[bytes]) -> bool:
    while not ((b"h" in text or b"H" in text) and _HARD_LINE.search(text)):
        if (chunk := next(rest, None)) is None:
            return False
        text = text[-_ENOUGH:] + chunk
    return True


def _by_first_numbers(chunks: Iterator[bytes]) -> Dialect:
    """Take them for weights if one is unlike a literal: far too large, or twice in its clause."""
    parser = WeightedParser()
    try:
        numbers = parser.read_all(chunks)
    except InputError:
        return Dialect.CNF
    if not parser.variables:
        return Dialect.CNF
    firsts = parser.notes().labels
    sizes = clause_lengths(numbers)
    recurs = ((np.repeat(firsts, sizes) == np.abs(numbers)) & (numbers != 0)).any()
    is_too_large = firsts.max() > min(_FAR_LARGER * parser.variables, limits.MAX_VARIABLES)
    return Dialect.WCNF if recurs or is_too_large else Dialect.CNF_OR_WCNF


def dialect_of(read: Callable[[], Iterator[bytes]], name: str) -> Dialect:
    """The dialect of the file of this name, whose text each call of `read` gives anew."""
    chunks = read()
    text = _first_text(chunks)
    for pattern, dialect in _STARTS:
        if re.match(pattern, text, re.IGNORECASE):
            return dialect
    if _has_hard_line(text, chunks):
        return Dialect.WCNF
    if suffix := _SUFFIX.search(name):
        return Dialect.WCNF if suffix[1].lower() == "wcnf" else Dialect.CNF
    return _by_first_numbers(read())
