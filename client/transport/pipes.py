"""Tells a program that talks iCNF down a pipe, and awaits answers, from one that sends a file."""

import os
import re
import select
import stat
import time
from collections.abc import Iterator
from functools import partial
from io import FileIO
from itertools import chain

from ...protocol.limits import MAX_BYTES
from .calls import CHUNK, chunks_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

QUERY_LINE = re.compile(rb"^[ \t]*[aA][ \t][^\n]*\n", re.MULTILINE)

_PATIENCE = 0.1  # Seconds in all for which a writer may pause after its first query.
_LONGEST_PREAMBLE = 1 << 20
_PREAMBLE = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|[cC][^\n]*\n)*+")
_HEADER = re.compile(rb"p\s+inccnf", re.IGNORECASE)


def _starts_icnf(start: bytes) -> bool | None:
    """Whether the first line after any comments is iCNF's header. None if that is yet to come."""
    preamble = _PREAMBLE.match(start)
    rest = start[preamble.end() if preamble else 0 :]
    if b"\n" not in rest and len(start) < _LONGEST_PREAMBLE:
        return None
    return bool(_HEADER.match(rest))


def _pause(file: FileIO, most: float) -> float:
    """Wait for more to read, for up to so many seconds. Returns how long that took."""
    if select.select([file], [], [], 0)[0]:
        return 0
    start = time.monotonic()
    select.select([file], [], [], most)
    return time.monotonic() - start


def _copy_while_it_flows(
    file: FileIO, rest: Iterator[bytes], start: bytes, copy: "IO[bytes]"
) -> bool:
    """Copy iCNF to its end, which gives True; or until its writer has paused after a query."""
    has_query = False
    line = b""  # The start of the last, which is not whole yet.
    patience = _PATIENCE
    chunk = start
    while chunk and copy.tell() <= MAX_BYTES:
        copy.write(chunk)
        if not has_query:
            line += chunk
            has_query = bool(QUERY_LINE.search(line))
            line = line[line.rfind(b"\n") + 1 :][:CHUNK]
        if has_query and (patience := patience - _pause(file, patience)) <= 0:
            return False
        chunk = next(rest, b"")
    return True


def _joined(copy: "IO[bytes]", rest: Iterator[bytes]) -> Iterator[bytes]:
    with copy:
        copy.seek(0)
        yield from iter(partial(copy.read, CHUNK), b"")
    yield from rest


def look_ahead(file: FileIO) -> tuple[bool, Iterator[bytes]]:
    """Whether the input is a dialogue in iCNF, and all its chunks, those already read included."""
    rest = chunks_of(file)
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        return False, rest
    first: list[bytes] = []
    while (is_icnf := _starts_icnf(b"".join(first))) is None and (chunk := next(rest, b"")):
        first.append(chunk)
    if not is_icnf:
        return False, chain(first, rest)
    from tempfile import SpooledTemporaryFile

    copy = SpooledTemporaryFile(max_size=16 * CHUNK)  # noqa: SIM115
    has_ended = _copy_while_it_flows(file, rest, b"".join(first), copy)
    return not has_ended, _joined(copy, rest)
