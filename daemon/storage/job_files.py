"""What a job keeps in its folder from one run to the next. The disk's work goes to threads."""

import asyncio
from contextlib import suppress
from pathlib import Path

from ...protocol.messages.jobs import Answers
from ...protocol.messages.tasks import ANSWERS_FILE
from ...protocol.proof_log import PROOF_LOG_FILE
from ...protocol.system.disk import check_room
from ...protocol.text import cause_of
from ..jobs.record import Record
from ..run.run import Run
from .answers import AnswerFile
from .checkpoint import Checkpoint, Checkpoints
from .spool import Spool


class JobFiles:
    def __init__(self, record: Record, spool: Spool) -> None:
        assert record.folder
        self._record, self._spool = record, spool
        self.folder: Path = spool.root / record.folder
        self.unwritten: Checkpoint | None = None  # The next run starts from it all the same.
        self._checkpoints = Checkpoints(self.folder, record.input_checksum)
        self._answers = AnswerFile(self.folder)
        self._growing = 0  # Bytes, at the last look.

    def measure(self) -> None:
        self._spool.measure(self.folder.name)

    def check_growth(self) -> None:
        """Raises OSError if its proof steps and its answers have no room to grow on."""
        paths = (self.folder / name for name in (PROOF_LOG_FILE, ANSWERS_FILE))
        size = sum(path.stat().st_size for path in paths if path.exists())
        before, self._growing = self._growing, size
        if size > before:
            self.measure()
            check_room(self.folder, size)
            self._spool.check_quota(self._spool.used if self._record.request.keep_files else 0)

    async def discard_checkpoints(self) -> None:
        """So that the next run starts from the input."""
        self.unwritten = None
        await asyncio.to_thread(self._checkpoints.discard)

    async def restore(self) -> tuple[Checkpoint | None, bool]:
        """The latest that is whole, and whether a later one was damaged."""
        return await asyncio.to_thread(self._checkpoints.restore)

    async def recover_answers(self) -> list[Answers]:
        return await asyncio.to_thread(AnswerFile(self.folder).recover)

    async def write_checkpoint(self, run: Run) -> str | None:
        """Returns why it failed, if it did."""
        cause = run.snapshots.take_error()
        try:
            if checkpoint := run.checkpoint():
                self.unwritten = checkpoint
                await asyncio.to_thread(self._checkpoints.write, checkpoint)
                self.unwritten = None
            await self.sync_answers()
        except OSError as error:
            cause = cause_of(error)
        self.measure()
        return cause

    async def sync_answers(self) -> None:
        if self._record.stats["answered"]:
            await asyncio.to_thread(self._answers.sync)

    async def tidy(self) -> None:
        """Once a run is over."""
        if not self.unwritten or self._record.has_ended:
            with suppress(OSError):
                await asyncio.to_thread(self._checkpoints.tidy)
            self.measure()

    async def clear(self, is_stored: bool, keeps_files: bool) -> None:
        """Files go only once the job's end is stored: until then a crash runs it again."""
        record = self._record
        if is_stored and not record.folder:
            await self._spool.discard(self.folder.name)
        elif not record.folder:
            self._spool.unneeded[record.id] = self.folder.name
        elif is_stored and not (record.resumable or keeps_files):
            with suppress(OSError):
                await asyncio.to_thread(self._answers.keep_alone)
            self.measure()
