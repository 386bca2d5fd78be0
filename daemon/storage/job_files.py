"""What a job keeps in its folder from one run to the next. All work on the disk is in threads."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...protocol.job_folder import ANSWERS_FILE
from ...protocol.messages.jobs import Answers
from ...protocol.proof_log import PROOF_LOG_FILE
from ...protocol.system.disk import check_room
from ...protocol.text import cause_of
from ..jobs.record import Record
from .answers import AnswerFile, AnswerWriter
from .checkpoint import Checkpoint, Checkpoints
from .explanation import write_explanation
from .spool import Spool


class Restored(NamedTuple):
    """What a run starts from."""

    checkpoint: Checkpoint | None
    answers: list[Answers]
    was_damaged: bool = False  # A later checkpoint was.


class JobFiles:
    """A job's folder. With `is_new`, that holds just the input, which this daemon wrote."""

    def __init__(self, record: Record, spool: Spool, is_new: bool) -> None:
        assert record.folder
        self._record = record
        self._spool = spool
        self._is_new = is_new
        self.folder: Path = spool.root / record.folder
        self.answers = AnswerWriter(self.folder)
        self.starts_over = False  # Whether the next run is to start from the input.
        self.is_measured = True  # Whether the spool's count of its bytes holds.
        self._checkpoints = Checkpoints(self.folder, record.input_checksum)
        self._unwritten: Checkpoint | None = None  # The next run starts from it all the same.
        self._grown = 0  # Bytes of proof steps and answers, at the last look.
        self._growth_check: asyncio.Task[None] | None = None
        self._chores: set[asyncio.Task[None]] = set()

    async def restore(self) -> Restored:
        """Read the newest whole checkpoint and the stored answers. Raises OSError."""
        if self._is_new:
            return Restored(None, [])
        await self._finish_chores()
        return await asyncio.to_thread(self._restore)

    def begin_run(self) -> None:
        self._is_new = False

    async def write_checkpoint(self, checkpoint: Checkpoint | None) -> str | None:
        """Write it, and make the answers so far last too. Returns why that failed, if it did."""
        try:
            if checkpoint:
                self._unwritten = checkpoint
                await asyncio.to_thread(self._checkpoints.write, checkpoint)
                self._unwritten = None
            await self.answers.sync()
        except OSError as error:
            return cause_of(error)
        finally:
            await asyncio.to_thread(self._measure)
        return None

    async def tidy(self) -> None:
        """Delete what no checkpoint needs, once a run is over."""
        if not self._unwritten or self._record.has_ended:
            await self._clean_up(self._checkpoints.tidy)

    async def leave_evidence(self, evidence: dict[str, object]) -> None:
        await asyncio.to_thread(self._spool.leave_evidence, self.folder.name, evidence)

    async def write_explanation(self) -> None:
        """Raises OSError."""
        await asyncio.to_thread(write_explanation, self.folder, self._record)

    async def clear(self, is_stored: bool, keeps_files: bool) -> None:
        """Delete an ended job's files, if that end is stored: until then a crash runs it again."""
        record = self._record
        await self._finish_chores()
        if is_stored and not record.folder:
            await self._spool.discard(self.folder.name)
        elif not record.folder:
            self._spool.unneeded[record.id] = self.folder.name
        elif is_stored and not (record.resumable or keeps_files):
            await self._clean_up(AnswerFile(self.folder, record.has_explanation).keep_alone)

    # Chores, for which nobody waits

    def measure(self) -> None:
        """Bring the spool's count of its bytes up to date."""
        if not self.is_measured:
            self.is_measured = True
            self._start_chore(asyncio.to_thread(self._measure))

    def delete(self, names: set[str]) -> None:
        def unlink() -> None:
            for name in names:
                (self.folder / name).unlink(missing_ok=True)

        self._start_chore(self._clean_up(unlink))

    def watch_growth(self, on_no_room: Callable[[OSError], None]) -> None:
        """Look whether its proof steps and its answers have room to grow on."""

        async def check() -> None:
            try:
                await asyncio.to_thread(self._check_growth)
            except OSError as error:
                on_no_room(error)

        if self._growth_check not in self._chores:
            self._growth_check = self._start_chore(check())

    def _start_chore(self, work: Coroutine[None, None, None]) -> asyncio.Task[None]:
        chore = asyncio.create_task(work)
        self._chores.add(chore)
        chore.add_done_callback(self._chores.discard)
        return chore

    async def _finish_chores(self) -> None:
        if self._chores:
            await asyncio.wait(self._chores)

    async def _clean_up(self, delete: Callable[[], None]) -> None:
        with suppress(OSError):
            await asyncio.to_thread(delete)
        await asyncio.to_thread(self._measure)

    # These block

    def _restore(self) -> Restored:
        if self.starts_over:
            self._unwritten = None
            self._checkpoints.discard()
            self.starts_over = False
        checkpoint, was_damaged = self._unwritten, False
        if not checkpoint:
            checkpoint, was_damaged = self._checkpoints.restore()
        return Restored(checkpoint, self.answers.recover(), was_damaged)

    def _measure(self) -> None:
        self._spool.measure(self.folder.name)

    def _check_growth(self) -> None:
        paths = (self.folder / name for name in (PROOF_LOG_FILE, ANSWERS_FILE))
        size = sum(path.stat().st_size for path in paths if path.exists())
        before, self._grown = self._grown, size
        if size > before:
            self._measure()
            check_room(self.folder, size)
            if self._record.request.keep_files:
                self._spool.check_quota(self._spool.used)
