"""An actor's life: get the kernels ready, then obey orders until the daemon's pipe closes."""

import ctypes
import os
import signal
import sys
from contextlib import suppress

from ..engine import warm
from ..protocol.machine import python_module
from ..protocol.tasks import Compiling, dialect
from .actor import Actor
from .pipe import Pipe

_PR_SET_PDEATHSIG = 1
_C_LIBRARY = ctypes.CDLL(None)


def _die_with_parent() -> None:
    if sys.platform == "linux":
        _C_LIBRARY.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _return_memory() -> None:
    """What glibc keeps of one job's memory would count against the next job's limit."""
    if trim := getattr(_C_LIBRARY, "malloc_trim", None):
        trim(ctypes.c_size_t(0))


def _prepare(pipe: Pipe) -> None:
    if not warm.is_cached():
        pipe.send(Compiling())
        warm.warm()
        if warm.is_cached():  # Start afresh, without the compiler's memory.
            os.execv(sys.executable, [*python_module("actors"), *sys.argv[1:]])
    warm.warm()


if __name__ == "__main__":
    _die_with_parent()
    if sys.argv[1:] != [dialect()]:
        sys.exit("satd was upgraded while its daemon ran. Run `satctl daemon stop`")
    # At a shutdown every process gets it, and the daemon still needs this one for a checkpoint.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdout = sys.stderr  # The real stdout is the daemon's pipe.
    with suppress(EOFError, ConnectionError):
        _prepare(pipe := Pipe())
        Actor(pipe, _return_memory).run()
