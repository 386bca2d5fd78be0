"""A solver's way to its job's proof log: the file itself, or on another machine, the pipe."""

from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...engine.proof import ProofLog
from ...engine.proof.buffer import ADD, LAST_KIND
from ...protocol.messages import relay
from ...protocol.messages.tasks import Search
from ...protocol.proof_log import PROOF_LOG_FILE
from .pipe import Pipe

_PIECE_WORDS = 1 << 18

_pipes: list[Pipe] = []
_solvers = count()


def _cuts(words: NDArray[np.int32]) -> NDArray[np.intp]:
    """The first end of a step after each multiple of a piece's length."""
    ends = np.flatnonzero((words == ADD) | (words <= LAST_KIND)) + 1
    return ends[np.searchsorted(ends, np.arange(_PIECE_WORDS, len(words), _PIECE_WORDS))]


class _RelayedProofLog(ProofLog):
    """A remote actor's proof log. Its steps go ahead of all that rests on them, in one pipe."""

    def __init__(self, pipe: Pipe, is_simplified: bool) -> None:
        self._pipe = pipe
        self._head = (next(_solvers), is_simplified)

    def close(self) -> None:
        self._pipe.send(relay.Steps(*self._head, b""))

    def reserve(self, count: int) -> range:
        first = self._pipe.ask(relay.Reserve(count), relay.Reserved).first
        return range(first, first + count)

    def append(self, words: NDArray[np.int32]) -> None:
        """Send whole steps in pieces, so that no message is too long or holds up the heartbeat."""
        words = words.astype(np.int32, copy=False)
        pieces = np.split(words, _cuts(words)) if len(words) > _PIECE_WORDS else [words]
        for piece in pieces:
            if len(piece):
                self._pipe.send(relay.Steps(*self._head, piece.tobytes()))


def relay_through(pipe: Pipe) -> None:
    _pipes.append(pipe)


def proof_log_for(order: Search) -> ProofLog:
    if _pipes:
        return _RelayedProofLog(_pipes[0], order.is_simplified)
    return ProofLog(Path(order.folder, PROOF_LOG_FILE), order.is_simplified)
