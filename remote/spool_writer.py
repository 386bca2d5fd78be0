"""The bridge's work in the daemon's spool, on behalf of remote actors. All of it blocks."""

import hashlib
from contextlib import closing
from pathlib import Path

import numpy as np

from ..engine.proof import ProofLog
from ..protocol.job_folder import is_snapshot
from ..protocol.messages import relay, tasks
from ..protocol.messages.wire import encode
from ..protocol.proof_log import PROOF_LOG_FILE
from .transfer import IncomingFile


def version_of(path: Path) -> str:
    """A name for the file's content, which is empty for a missing file."""
    try:
        status = path.stat()
    except OSError:
        return ""
    marks = (str(path), status.st_ino, status.st_size, status.st_mtime_ns)
    return hashlib.sha256(ascii(marks).encode()).hexdigest()[:32]


class SpoolWriter:
    """Writes one actor's proof steps and snapshots into its job's folder. It may raise OSError."""

    def __init__(self) -> None:
        self.folder = Path()
        self._proof_logs: dict[int, ProofLog] = {}  # By solver.
        self._snapshot: IncomingFile | None = None
        self._lost_snapshot: str | None = None  # Why.

    def close(self) -> None:
        while self._proof_logs:
            self._proof_logs.popitem()[1].close()
        if self._snapshot:
            self._snapshot.abandon()

    def append(self, steps: relay.Steps) -> None:
        proof_log = self._proof_logs.pop(steps.solver, None)
        if steps.words:
            proof_log = proof_log or ProofLog(self.folder / PROOF_LOG_FILE, steps.is_simplified)
            self._proof_logs[steps.solver] = proof_log
            proof_log.append(np.frombuffer(steps.words, np.int32))
        elif proof_log:
            proof_log.close()

    def reserve(self, count: int) -> int:
        with closing(ProofLog(self.folder / PROOF_LOG_FILE)) as proof_log:
            return proof_log.reserve(count).start

    def take(self, piece: relay.Piece) -> None:
        if not is_snapshot(piece.name):
            raise ValueError(f"{piece.name!r} is no snapshot")
        self._snapshot = self._snapshot or IncomingFile(self.folder / piece.name)
        if self._snapshot.take(piece):
            self._lost_snapshot = self._snapshot.error
            self._snapshot = None

    def corrected(self, relayed: relay.Relayed) -> relay.Relayed:
        """Turn the Saved that follows a lost snapshot into an error. This does not block."""
        if self._lost_snapshot:
            relayed.data = encode(tasks.Saved(error=self._lost_snapshot))
            self._lost_snapshot = None
        return relayed
