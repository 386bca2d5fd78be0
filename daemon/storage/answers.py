"""The file of a job that has many answers: its models, or the answers to its queries.

It is a stored format: for each Answers message, the CRC-32 of its frame and then that frame. It is
all the progress that such a job has. Clients get only what is in it, so one that follows the job
through a restart gets the same answers in the same order.
"""

import asyncio
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ...protocol.job_folder import ANSWERS_FILE, EXPLANATION_FILE
from ...protocol.messages.jobs import Answers, SubsetClauses
from ...protocol.messages.wire import Decoder, encode
from .durable import sync

MOST_BYTES = 1 << 30
_WORD = 4


def entry_of(answers: Answers | SubsetClauses) -> bytes:
    frame = encode(answers)
    return zlib.crc32(frame).to_bytes(_WORD) + frame


class AnswerFile:
    """Reads that file, or that of an explanation. Each method blocks, and may raise OSError."""

    def __init__(self, folder: Path, is_explanation: bool = False) -> None:
        self._path = folder / (EXPLANATION_FILE if is_explanation else ANSWERS_FILE)
        self.position = 0
        self.count = 0  # Of the answers that it has read.

    def read_on(self) -> Iterator[Answers | SubsetClauses]:
        """The next answers, as far as the file is whole and went when this began."""
        with suppress(FileNotFoundError), self._path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            file.seek(self.position)
            while (left := size - self.position - 2 * _WORD) > 0:
                checksum = int.from_bytes(file.read(_WORD))
                length = file.read(_WORD)
                frame = length + file.read(min(int.from_bytes(length), left))
                if zlib.crc32(frame) != checksum or len(frame) == _WORD:
                    return
                (answers,) = Decoder(limit=len(frame)).feed(frame)
                assert isinstance(answers, Answers | SubsetClauses)
                self.position += _WORD + len(frame)
                self.count += len(answers.models) if isinstance(answers, Answers) else 0
                yield answers

    @property
    def is_all_read(self) -> bool:
        return self._path.exists() and 0 < self.position == self._path.stat().st_size

    def keep_alone(self) -> None:
        """Delete the job's other files."""
        for path in set(self._path.parent.iterdir()) - {self._path}:
            path.unlink()


class AnswerWriter:
    """Appends to that file in a thread, in order. Once a write has failed, it drops the rest."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / ANSWERS_FILE
        self._queue: list[bytes] = []
        self._turn = asyncio.Lock()
        self.size = 0  # Of the file, once all is written.
        self.error: OSError | None = None
        self.writing: asyncio.Task[None] | None = None

    def recover(self) -> list[Answers]:
        """Read what is stored, before a run. This blocks. What a crash has torn is found again."""
        file = AnswerFile(self._path.parent)
        whole = [answers for answers in file.read_on() if isinstance(answers, Answers)]
        with suppress(FileNotFoundError):
            os.truncate(self._path, file.position)
        self.size = file.position
        self.error = None
        return whole

    def append(self, answers: Answers, on_written: Callable[[], None]) -> None:
        """Queue them. `on_written` is called once nothing is left to write."""
        entry = entry_of(answers)
        self.size += len(entry)
        self._queue.append(entry)
        self.writing = self.writing or asyncio.create_task(self._write_queue(on_written))

    async def flush(self) -> None:
        """Wait until nothing is left to write, which needs an end to the appending."""
        if self.writing:
            await asyncio.wait([self.writing])

    async def sync(self) -> None:
        """Make all answers so far outlast a power cut. Raises OSError."""
        if self.size:
            await self._write_batch()
            await asyncio.to_thread(self._sync)

    async def _write_queue(self, on_written: Callable[[], None]) -> None:
        while self._queue or self._turn.locked():
            await self._write_batch()
        self.writing = None
        on_written()

    async def _write_batch(self) -> None:
        async with self._turn:
            entries, self._queue = self._queue, []
            try:
                if entries and not self.error:
                    await asyncio.to_thread(self._write, entries)
            except OSError as error:
                self.error = error

    def _write(self, entries: list[bytes]) -> None:
        with self._path.open("ab") as file:
            file.writelines(entries)

    def _sync(self) -> None:
        if self._path.exists():
            sync(self._path, self._path.parent, self._path.parent.parent)
