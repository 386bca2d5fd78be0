"""The bridge's work in the daemon's spool, on behalf of remote actors."""

import hashlib
from contextlib import closing
from pathlib import Path

import numpy as np

from ..engine.proof import ProofLog
from ..protocol.messages import relay, tasks
from ..protocol.messages.wire import encode
from ..protocol.proof_log import PROOF_LOG_FILE
from .transfer import Arrival


def version_of(path: Path) -> str:
    """It is empty for a missing file. A file that is written anew gets another."""
    try:
        status = path.stat()
    except OSError:
        return ""
    marks = (str(path), status.st_ino, status.st_size, status.st_mtime_ns)
    return hashlib.sha256(ascii(marks).encode()).hexdigest()[:32]


class Proxy:
    """Writes one actor's proof steps and snapshots into the folder of its job."""

    def __init__(self) -> None:
        self.folder = Path()
        self._proof_logs: dict[int, ProofLog] = {}  # By solver.
        self._arrival: Arrival | None = None
        self._lost_snapshot: str | None = None  # Why.

    def close(self) -> None:
        while self._proof_logs:
            self._proof_logs.popitem()[1].close()
        if self._arrival:
            self._arrival.abandon()

    def append(self, steps: relay.Steps) -> None:
        """Raises OSError."""
        proof_log = self._proof_logs.pop(steps.solver, None)
        if steps.words:
            proof_log = proof_log or ProofLog(self.folder / PROOF_LOG_FILE, steps.is_simplified)
            self._proof_logs[steps.solver] = proof_log
            proof_log.append(np.frombuffer(steps.words, np.int32))
        elif proof_log:
            proof_log.close()

    def reserve(self, count: int) -> int:
        """Raises OSError."""
        with closing(ProofLog(self.folder / PROOF_LOG_FILE)) as proof_log:
            return proof_log.reserve(count).start

    def take(self, piece: relay.Piece) -> None:
        if not tasks.is_snapshot(piece.name):
            raise ValueError(f"{piece.name!r} is no snapshot")
        self._arrival = self._arrival or Arrival(self.folder / piece.name)
        if self._arrival.take(piece):
            self._lost_snapshot, self._arrival = self._arrival.error, None

    def corrected(self, relayed: relay.Relayed) -> relay.Relayed:
        """The message right after a snapshot announces it."""
        if cause := self._lost_snapshot:
            relayed.data, self._lost_snapshot = encode(tasks.Saved(error=cause)), None
        return relayed
