"""An actor's life: get the kernels ready, then obey orders until the daemon's pipe closes."""

import ctypes
import os
import signal
import sys
import traceback
from contextlib import suppress

from ..engine import warm
from ..protocol.machine import python_module
from ..protocol.tasks import Compiling, Failed, Idle, Read, Rest, Result, Search
from ..protocol.wire import Message
from .meter import Meter
from .pipe import Pipe
from .work import Work, read, search

_PR_SET_PDEATHSIG = 1


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _prepare(pipe: Pipe) -> None:
    if not warm.is_cached():
        pipe.send(Compiling())
        warm.warm()
        if warm.is_cached():  # Start afresh, without the compiler's memory.
            os.execv(sys.executable, python_module("actors"))
    warm.warm()


class Actor:
    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe
        self._meter = Meter()
        self._task = 0
        self._work: Work | None = None

    def run(self) -> None:
        self._pipe.send(Idle())
        while True:
            for order in self._pipe.receive(wait=self._work is None):
                self._obey(order)
            if self._work is None:
                continue
            if result := self._run_slice(self._work):
                self._pipe.send(self._meter.take(), result)
                self._drop_work()
            elif self._meter.is_due() and self._pipe.has_room():
                self._pipe.send(self._meter.take())

    def _drop_work(self) -> None:
        self._work = None
        self._meter.follow(None)

    def _obey(self, order: Message) -> None:
        self._drop_work()
        match order:
            case Read():
                self._task, self._work = order.task, read(order)
            case Search():
                self._task, self._work = order.task, search(order, self._meter)
            case Rest():
                self._pipe.send(Idle())
                self._meter = Meter()

    def _run_slice(self, work: Work) -> Result | None:
        try:
            return next(work)
        except MemoryError as error:
            return Failed(self._task, f"out of memory: {error}", internal=False)
        except OSError as error:
            return Failed(self._task, f"cannot use the daemon's spool: {error}", internal=False)
        except Exception as error:
            traceback.print_exc()
            return Failed(self._task, f"internal error: {error}", internal=True)


if __name__ == "__main__":
    _die_with_parent()
    sys.stdout = sys.stderr  # The real stdout is the daemon's pipe.
    with suppress(EOFError, ConnectionError):
        _prepare(pipe := Pipe())
        Actor(pipe).run()
