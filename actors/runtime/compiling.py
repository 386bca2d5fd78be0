"""Gets an actor's kernels ready. Run as a program, it compiles the later ones."""

import os
import sys
from collections.abc import Callable
from subprocess import DEVNULL, Popen

from ...engine import warm
from ...engine.native import cache
from ...protocol.system.machine import python_module
from .process import die_with_parent


def prepare_kernels(announce: Callable[[], None]) -> None:
    """Load or compile them, and `announce` a long wait. This may start the program afresh."""
    first = warm.first_kernels()
    if not warm.is_cached(first):
        announce()
        warm.warm(first)
        if warm.is_cached(first):  # Go on without the compiler's memory.
            os.execv(sys.executable, [*python_module("actors"), *sys.argv[1:]])
    elif not warm.is_cached():
        warm.warm(first)
        command = [*python_module("actors.runtime.compiling"), str(os.getpid())]
        helper = Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
        warm.do_without_later_kernels(lambda: helper.poll() is None)
        return
    warm.warm(first)
    warm.fetch()  # Most jobs call few of them.


if __name__ == "__main__":
    die_with_parent()
    if os.getppid() != int(sys.argv[1]):  # The actor ended while this program was starting.
        sys.exit()
    with cache.turn_to_compile("later"):  # One at a time, so that the jobs keep most cores.
        warm.fetch()
