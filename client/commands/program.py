"""What `satctl` and `satd-solve` both do as programs."""

import gc
import os
import sys
from collections.abc import Callable
from io import TextIOWrapper

from ...protocol.text import tell
from ..output.printer import ERROR, abandon_stdout
from ..transport.link import ClientError


def run_program(body: Callable[[], int]) -> int:
    """Run a command, and return its exit code. An error is a line on stderr, not a traceback."""
    gc.freeze()  # To search the imported modules for garbage at the exit would take milliseconds.
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # The caller closed it.
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: SIM115
    if isinstance(sys.stdout, TextIOWrapper):
        # Even under PYTHONUNBUFFERED a line goes out whole, for callers that share a pipe.
        sys.stdout.reconfigure(errors="backslashreplace", write_through=False)
    try:
        code = body()
        sys.stdout.flush()
        return code
    except ClientError as error:
        tell(str(error))
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            tell(f"cannot write the output: {error.strerror}")
        abandon_stdout()
    return ERROR
