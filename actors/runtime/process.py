"""What an actor asks of the C library and the kernel."""

import ctypes
import signal
import sys
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_M_MMAP_THRESHOLD, _LARGE_BLOCK = -3, 1 << 19
_C_LIBRARY = ctypes.CDLL(None)


def die_with_parent() -> None:
    if sys.platform == "linux":
        _C_LIBRARY.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def go_first_when_memory_runs_out() -> None:
    """Offer this process to the OOM killer first, since its work is the easiest to repeat."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def map_large_blocks() -> None:
    """Have large blocks go back to the system when freed. glibc would keep those up to 32 MiB."""
    if set_option := getattr(_C_LIBRARY, "mallopt", None):
        set_option(_M_MMAP_THRESHOLD, _LARGE_BLOCK)


def return_memory() -> None:
    """Give back what glibc keeps of one job's memory, which would count against the next job."""
    if trim := getattr(_C_LIBRARY, "malloc_trim", None):
        trim(ctypes.c_size_t(0))
