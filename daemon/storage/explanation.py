"""The file with the clauses of an ended job's subset, framed as that of many answers is.

Writing it blocks. It reads only the places of the subset, so a large input costs nothing.
"""

import os
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from ...protocol import job_folder
from ...protocol.bits import numbers_in
from ...protocol.messages.jobs import SubsetClauses
from ...protocol.places import BACKGROUND, PLACE, Place
from ...protocol.records import WORD
from ..jobs.record import Record
from .answers import entry_of
from .durable import sync

_MOST_NUMBERS = 1 << 16  # In one message, but for its last clause.


class _Input:
    """The files of a job's input, which stay open as long as `resources`."""

    def __init__(self, folder: Path, resources: ExitStack) -> None:
        self._folder, self._resources = folder, resources
        self._descriptors: dict[str, int] = {}
        self._count = (folder / job_folder.PLACES_FILE).stat().st_size // PLACE.size
        self.has_groups = bool(self._place(0).number)

    def places_in(self, group: int) -> Iterator[Place]:
        index = bisect_left(range(self._count), group, 1, key=lambda at: self._place(at).group)
        while index < self._count and (place := self._place(index)).group == group:
            yield place
            index += 1

    def literals_at(self, place: Place) -> list[int]:
        name = job_folder.XORS_FILE if place.is_xor else job_folder.ORIGINAL_FILE
        return array("i", self._read(name, WORD * place.start, WORD * place.size)).tolist()

    def comment_at(self, place: Place) -> str | None:
        text = self._read(job_folder.COMMENTS_FILE, place.comment_start, place.comment_size)
        return text.decode(errors="replace") or None

    def _place(self, index: int) -> Place:
        return Place(
            *PLACE.unpack(self._read(job_folder.PLACES_FILE, index * PLACE.size, PLACE.size))
        )

    def _read(self, name: str, start: int, size: int) -> bytes:
        if name not in self._descriptors:
            file = self._resources.enter_context((self._folder / name).open("rb"))
            self._descriptors[name] = file.fileno()
        return os.pread(self._descriptors[name], size, start)


def _messages(source: _Input, groups: Iterator[int], variables: int) -> Iterator[SubsetClauses]:
    """The clauses of these groups, in at least one message."""
    places = chain.from_iterable(map(source.places_in, groups))
    size = _MOST_NUMBERS
    while size >= _MOST_NUMBERS:
        some, size = SubsetClauses(variables, source.has_groups, [], [], [], [], []), 0
        while size < _MOST_NUMBERS and (place := next(places, None)):
            some.numbers.append(place.number)
            some.lines.append(place.line)
            some.literals.append(source.literals_at(place))
            some.are_xors.append(bool(place.is_xor))
            some.comments.append(source.comment_at(place))
            size += 1 + place.size + place.comment_size
        yield some


def write_explanation(folder: Path, record: Record) -> None:
    """Write the file for the record's subset. Raises OSError."""
    path = folder / job_folder.EXPLANATION_FILE
    path.unlink(missing_ok=True)
    background = [BACKGROUND] if record.request.with_background else []
    groups = chain(background, numbers_in(record.interim.subset or b""))
    with ExitStack() as resources:
        messages = _messages(_Input(folder, resources), groups, record.variables)
        resources.enter_context(path.open("wb")).writelines(map(entry_of, messages))
    if record.request.detach or record.resumable:
        sync(path, folder)
