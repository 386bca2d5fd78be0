"""Writes the group, the line and the comment of each clause, for an explanation."""

import re
from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...protocol.job_folder import COMMENTS_FILE, INPUT_FILE, PLACES_FILE
from ...protocol.places import Place
from ..cdcl.runner import Sliced
from ..formula import Numbers
from ..soft_clauses import clause_lengths
from .base import Base, write_groups
from .dimacs import text_chunks
from .dimacs.dialect import Dialect
from .dimacs.labelled import NotingParser
from .dimacs.scanner import HARD, XOR

_LONGEST_COMMENT = 1000  # Bytes.
_COMMENT = re.compile(rb"\s*(?:[cC]\b|(?=[cC]))(.*)")
_WORD = re.compile(rb"[\w\x80-\xff]")


def _lines_in(chunks: Iterable[bytes]) -> Iterator[list[bytes]]:
    """A text's lines, some at a time. A long one may lack its middle."""
    held = b""
    for chunk in chunks:
        *whole, held = (held + chunk).splitlines(keepends=True) or [b""]
        held = held[:-1].lstrip(b" \t")[:_LONGEST_COMMENT] + held[-1:]
        yield whole
    yield [held]


def _write_comments(folder: Path, header_line: int) -> Sliced[tuple[Numbers, NDArray[np.int64]]]:
    """Write the comments after the header that have a word. Returns their lines and their ends."""
    lines, ends = array("q", [0]), array("q", [0])
    line = 0
    with (folder / INPUT_FILE).open("rb") as source, (folder / COMMENTS_FILE).open("wb") as texts:
        for some in _lines_in(text_chunks(source)):
            for line, text in enumerate(some, line + 1):  # noqa: B020
                comment = _COMMENT.match(text)
                if comment and line > header_line and _WORD.search(comment[1]):
                    lines.append(line)
                    ends.append(ends[-1] + texts.write(comment[1].strip()[:_LONGEST_COMMENT]))
            yield
    return np.array(lines), np.array(ends)


def _note_literals(places: NDArray[np.void], rows: NDArray[np.bool_], numbers: Numbers) -> None:
    lengths = clause_lengths(numbers)
    places["start"][rows] = np.cumsum(lengths) - lengths
    places["size"][rows] = lengths - 1


def write_places(folder: Path, parser: NotingParser, dialect: Dialect) -> Sliced[int]:
    """Write them for the input, but not for its soft clauses. Returns how many groups there are."""
    labels, lines = parser.notes()
    numbers = labels if dialect is Dialect.GCNF else np.arange(1, len(labels) + 1)
    if dialect is Dialect.WCNF:
        labels, lines, numbers = (each[labels == HARD] for each in (labels, lines, numbers))
    places = np.zeros(len(labels), [(field, np.int64) for field in Place._fields])
    distinct, groups = np.unique(np.append(numbers, 0), return_inverse=True)
    places["group"], places["number"], places["line"] = groups[:-1], numbers, lines
    places["is_xor"] = are_xors = labels == XOR
    write_groups(folder, np.concatenate((places["group"][~are_xors], places["group"][are_xors])))
    base = Base(folder)
    _note_literals(places, ~are_xors, base.original())
    _note_literals(places, are_xors, base.xors())
    comment_lines, ends = yield from _write_comments(folder, parser.header_line)
    above = np.searchsorted(comment_lines, lines) - 1
    places["comment_size"] = np.diff(ends, prepend=0)[above]
    places["comment_start"] = ends[above] - places["comment_size"]
    head = np.zeros(1, places.dtype)
    head["number"] = dialect is Dialect.GCNF
    with (folder / PLACES_FILE).open("wb") as file:
        file.write(head.data)
        file.write(places[np.argsort(places["group"], kind="stable")].data)
    return len(distinct) - 1
