"""The task of making a job's proof: merge its proof log, perhaps check that, and write it."""

import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from ...engine.checker import Checker
from ...engine.io.base import Base
from ...engine.io.dimacs import InputError
from ...engine.proof import PIN, ProofLog, merged_proof
from ...protocol.cubes import closing_clauses
from ...protocol.job_folder import PIPED_FILE
from ...protocol.messages.jobs import BINARY_FORMATS, LRAT_FORMATS
from ...protocol.messages.tasks import BLOCKED, PIPING, Failed, Prove, Proved
from ...protocol.output_kinds import PROOF
from ...protocol.outputs import OutputError
from ...protocol.packing import PackingWriter
from ...protocol.proof_log import PROOF_LOG_FILE
from ...protocol.records import flatten
from ...protocol.system.disk import check_room
from ..runtime.task import Task, Work

_PIECE = 1 << 20
_CLAUSES_PER_SLICE = 10_000


class Proving(Task[Prove], order=Prove):
    """Makes the proof. All its time counts as proving."""

    def set_up(self) -> None:
        self._folder = Path(self.order.folder)
        self._formula = Base(self._folder).original()
        self._is_binary = self.order.format in BINARY_FORMATS

    def run(self) -> Work:
        task = self.order.task_id
        start = time.process_time()
        try:
            for _ in self._prove():
                before, start = start, time.process_time()
                self.meter.add("proof_s", start - before)
                yield None
        except OutputError as error:
            (self._folder / PIPED_FILE).unlink(missing_ok=True)  # The user decides on a new try.
            yield Failed(task, str(error), "output")
        except InputError as error:
            yield Failed(task, f"internal error: {error.describe('the proof')}", "satd")
        else:
            yield Proved(task)

    def _prove(self) -> Iterator[None]:
        self.meter.announce("proving")
        if self.order.path and (self._folder / PIPED_FILE).exists():
            cause = "the job was interrupted, so the pipe has only a part of the proof"
            raise OutputError(Path(self.order.path), cause)
        yield from self._close_cubes()
        if self.order.checks:
            yield from self._check_and_write()
        else:
            yield from self._write(self._merged(self._is_binary))

    def _close_cubes(self) -> Iterator[None]:
        """Derive the empty clause from those that refute the cubes. Merging drops repeats."""
        order = self.order
        clauses = closing_clauses(order.cover)
        base = Base(self._folder, order.is_simplified)
        with closing(ProofLog(self._folder / PROOF_LOG_FILE, order.is_simplified)) as proof_log:
            while batch := list(islice(clauses, _CLAUSES_PER_SLICE)):
                numbers = np.frombuffer(flatten(batch), np.int32)
                named = base.proof_numbers[np.abs(numbers)] * np.sign(numbers)
                proof_log.append(np.where(numbers, named, PIN))
                yield

    def _merged(self, is_binary: bool) -> Iterator[bytes]:
        return merged_proof(self._folder / PROOF_LOG_FILE, self._formula, is_binary)

    def _check_and_write(self) -> Iterator[None]:
        """Check the proof, and write the very bytes that were checked, or their LRAT."""
        is_lrat = self.order.format in LRAT_FORMATS
        with TemporaryFile(dir=self._folder) as proof, TemporaryFile(dir=self._folder) as hints:
            for piece in self._merged(self._is_binary or is_lrat or not self.order.path):
                proof.write(piece)
                check_room(self._folder, proof.tell())
                yield
            self.meter.announce("checking")
            proof.seek(0)
            checker = Checker(self._formula, hints if is_lrat else None)
            for _ in checker.check(iter(partial(proof.read, _PIECE), b"")):
                check_room(self._folder, hints.tell())
                yield
            self.meter.announce("proving")
            proof.seek(0)
            plain = iter(partial(proof.read, _PIECE), b"")
            yield from self._write(checker.lrat_pieces(self._is_binary) if is_lrat else plain)

    def _write(self, pieces: Iterator[bytes]) -> Iterator[None]:
        order = self.order
        before = "proving"
        if not order.path:
            return
        output = PackingWriter(Path(order.path), PROOF, order.is_lasting, order.umask, order.folder)
        with closing(output.write(pieces)) as slices:
            for _ in slices:
                activity = PIPING if output.is_pipe else "proving"
                if output.is_blocked:
                    activity = BLOCKED
                if activity != before:
                    self.meter.announce(activity)
                    before = activity
                    if output.is_pipe:
                        (self._folder / PIPED_FILE).touch()
                yield
