"""The file of a job that has many answers: its models, or the answers to its queries.

It is a stored format: for each Answers message, the CRC-32 of its frame and then that frame. It is
all the progress that such a job has. Clients get only what is in it, so one that follows the job
through a restart gets the same answers in the same order.
"""

import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...protocol.messages.jobs import Answers
from ...protocol.messages.tasks import ANSWERS_FILE
from ...protocol.messages.wire import Decoder, encode
from .durable import sync

MOST_BYTES = 1 << 30
_WORD = 4


class AnswerFile:
    """Each method may raise OSError."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / ANSWERS_FILE
        self._position = 0
        self.count = 0  # Of the answers that it has read.

    def append(self, answers: Answers) -> int:
        """Returns the file's size."""
        frame = encode(answers)
        with self._path.open("ab") as file:
            file.write(zlib.crc32(frame).to_bytes(_WORD) + frame)
            return file.tell()

    def read_on(self) -> Iterator[Answers]:
        """As far as the file is whole, and went when this began."""
        with suppress(FileNotFoundError), self._path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            file.seek(self._position)
            while (left := size - self._position - 2 * _WORD) > 0:
                checksum, length = int.from_bytes(file.read(_WORD)), file.read(_WORD)
                frame = length + file.read(min(int.from_bytes(length), left))
                if zlib.crc32(frame) != checksum or len(frame) == _WORD:
                    return
                (answers,) = Decoder(limit=len(frame)).feed(frame)
                assert isinstance(answers, Answers)
                self._position += _WORD + len(frame)
                self.count += len(answers.models)
                yield answers

    def recover(self) -> list[Answers]:
        """At the start of a run. What a crash has torn goes, and will be found again."""
        whole = list(self.read_on())
        with suppress(FileNotFoundError):
            os.truncate(self._path, self._position)
        return whole

    def sync(self) -> None:
        if self._path.exists():
            sync(self._path, self._path.parent, self._path.parent.parent)

    def keep_alone(self) -> None:
        """Delete the job's other files."""
        for path in set(self._path.parent.iterdir()) - {self._path}:
            path.unlink()
