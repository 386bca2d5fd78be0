"""The kinds of file that satd writes for users, and how to know an earlier one by its content."""

import bz2
import gzip
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CORE_START = b"c an unsatisfiable core, from satctl verify\n"
FORMULA_START = b"c the clauses of a solver, from satd\n"
SUBSET_START = b"c an unsatisfiable subset, from satctl explain\n"
REPORT_START = b"<!DOCTYPE html>\n<!-- satd report -->"
MODEL_START = b"s SATISFIABLE\n"

_GZIP = 31
_PIECE = 1 << 20
_FORMULA_SUFFIXES = (".cnf", ".dimacs", ".icnf", ".wcnf", ".gcnf", ".qdimacs")

_BINARY_DRAT = re.compile(rb"(?:[ad][^\0]*+\0)++")
_BINARY_LRAT = re.compile(rb"(?:a[^\0]++\0[^\0]*+\0|d[^\0]*+\0)++")
_BINARY_EMPTY_CLAUSE = re.compile(rb"(?<![^\0])a(?:[\x80-\xff]*[^\0]\0[^\0]+)?\0\Z")
_BINARY_NUMBER = re.compile(rb"[\x80-\xff]{0,4}[\x01-\x7f]")
_NO_TEXT = re.compile(rb"[\x01-\x08\x0e-\x1f]")
_TEXT_STEPS = re.compile(rb"(?:(?:(?:\d++ )?d )?(?:-?\d++ )*+0\n)*+[-\d d]*+")
_DELETION = re.compile(rb"d -?\d")
_EMPTY_CLAUSE = re.compile(rb"(?:\d+ 0 [\d ]*)?0\n")


class Packing(NamedTuple):
    """How to read and write one kind of archive."""

    open: Callable[..., Any]
    new_packer: Callable[[], Any]


PACKINGS = {
    ".gz": Packing(gzip.open, lambda: zlib.compressobj(1, wbits=_GZIP)),
    ".bz2": Packing(bz2.open, bz2.BZ2Compressor),
    ".xz": Packing(lzma.open, lambda: lzma.LZMACompressor(preset=1)),
    ".zst": Packing(zstd.open, zstd.ZstdCompressor),
}


class Kind(NamedTuple):
    """A kind of output, which may replace only its like."""

    name: str
    is_in: Callable[[str], bool]  # Whether the file at a path holds one. It may raise OSError.


def _pieces(path: str) -> Iterator[bytes]:
    """A file's content, unpacked as its name says. A damaged archive ends early."""
    packing = PACKINGS.get(os.path.splitext(path)[1])
    with (packing.open if packing else open)(path, "rb") as file:
        try:
            yield from iter(partial(file.read, _PIECE), b"")
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError):
            return


def _starts_with(start: bytes, path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(len(start)) == start or next(_pieces(path), b"").startswith(start)


def _is_rising(data: bytes) -> bool:
    """Whether the bytes spell ever larger numbers, in the binary form of proofs."""
    numbers = [(len(groups), groups[::-1]) for groups in _BINARY_NUMBER.findall(data)]
    return len(numbers) > 1 and all(earlier < later for earlier, later in pairwise(numbers))


def _is_binary_proof(start: bytes) -> bool:
    """Whether it is steps with small numbers or the empty clause, unlike a list of names."""
    if start[:1] == b"d" and b"\0" not in start:  # LRAT can begin with a very long deletion.
        return len(start) == _PIECE and _is_rising(start[1:])
    if not _NO_TEXT.search(start) and not _BINARY_EMPTY_CLAUSE.search(start):
        return False
    if len(start) < _PIECE:
        return bool(_BINARY_DRAT.fullmatch(start) or _BINARY_LRAT.fullmatch(start))
    found = (pattern.match(start) for pattern in (_BINARY_DRAT, _BINARY_LRAT))
    return any(steps and start.count(b"\0", steps.end()) < 2 for steps in found)


def _is_text_proof(start: bytes, rest: Iterator[bytes]) -> bool:
    """Whether it is steps with a deletion or the empty clause last, unlike a bare formula."""
    if not _TEXT_STEPS.fullmatch(start):
        return False
    text = start
    while not _DELETION.search(text):
        last_line = text[text.rfind(b"\n", 0, -1) + 1 :]
        if not (piece := next(rest, b"")):
            return bool(_EMPTY_CLAUSE.fullmatch(last_line))
        text = last_line + piece
    return True


def _is_proof(path: str) -> bool:
    stem, suffix = os.path.splitext(path)
    if (stem if suffix in PACKINGS else path).lower().endswith(_FORMULA_SUFFIXES):
        return False
    pieces = _pieces(path)
    start = next(pieces, b"")
    return _is_binary_proof(start) or _is_text_proof(start, pieces)


PROOF = Kind("proof", _is_proof)
CORE = Kind("core", partial(_starts_with, CORE_START))
FORMULA = Kind("formula of satd's", partial(_starts_with, FORMULA_START))
SUBSET = Kind("subset", partial(_starts_with, SUBSET_START))
REPORT = Kind("report", partial(_starts_with, REPORT_START))
MODEL = Kind("model", partial(_starts_with, MODEL_START + b"v "))
