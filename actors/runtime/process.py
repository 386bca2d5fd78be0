"""What an actor asks of the C library and the kernel."""

import ctypes
import signal
import sys
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_C_LIBRARY = ctypes.CDLL(None)


def die_with_parent() -> None:
    if sys.platform == "linux":
        _C_LIBRARY.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def go_first_when_memory_runs_out() -> None:
    """Offer this process to the OOM killer first, since its work is the easiest to repeat."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
