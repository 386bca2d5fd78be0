"""One solver of a C program, as a session in the host."""

from array import array
from typing import Any

from ..client.session.blocking import Session
from ..engine.incremental.backend import Backend
from ..engine.incremental.companion import Companion
from ..protocol.records import runs_in
from ..protocol.system.machine import Home
from .frames import FrameKind, FrameSocket

_END_OF_CLAUSE = array("i", [0]).tobytes()
_CLAUSES, _LEARN, _SOLVE = map(
    int, (FrameKind.CLAUSES, FrameKind.LEARN, FrameKind.SOLVE)
)  # Compared faster.


class _Shim(Companion):
    """The C program's part in a search: it may stop that, and want its learnt clauses."""

    def __init__(self, frames: FrameSocket) -> None:
        self._frames = frames
        self.longest = 0  # Of the clauses that it wants.

    def after_slice(self, backend: Backend) -> None:
        if self.longest:
            backend.learnts.flush()
        if self._frames.has_news():  # It can only be STOP, or the solver's end.
            backend.must_stop = True

    def send_learnts(self, records: bytes) -> None:
        runs = (run for run in runs_in(records) if run.size <= self.longest)
        if clauses := b"".join(body + _END_OF_CLAUSE for run in runs for body in run.bodies):
            self._frames.send(FrameKind.LEARNT, clauses)


class HostedSession(Session):
    """A session that takes its calls from the shim. It needs no daemon to begin."""

    def __init__(self, frames: FrameSocket, **settings: Any) -> None:
        super().__init__(Home(), waits=False, **settings)
        self._frames = frames
        self._shim = _Shim(frames)
        self._backend.companions.append(self._shim)

    def serve(self) -> None:
        """Answer frames, until EOFError or ConnectionError tells that the solver is released."""
        while True:
            kind, words = self._frames.receive()
            if kind == _SOLVE:
                self._answer(words.tolist())
            elif kind == _CLAUSES:
                self.append_formula(words)
            elif kind == _LEARN:
                (self._shim.longest,) = words
                self._backend.learnts.listen(self._shim.send_learnts, self._shim.longest)

    def _answer(self, assumptions: list[int]) -> None:
        answer = self.solve(assumptions)
        if self._shim.longest:
            self._backend.learnts.flush()
        if answer:
            self._frames.send(FrameKind.MODEL, self._formula.model().tobytes())
        elif (unsat_core := self.get_core()) is not None:
            self._frames.send(FrameKind.CORE, array("i", sorted(unsat_core)).tobytes())
        else:
            self._frames.send(FrameKind.STOPPED)
