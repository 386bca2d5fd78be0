"""`satd-solve`, for tools that call a solver by one name."""

import os
import resource
import signal
import sys
from contextlib import AbstractContextManager, suppress

from ..protocol import text
from ..protocol.jobs import Progress
from ..protocol.machine import Home, version
from .dropin_flags import USAGE, Flags
from .link import ClientError, Link, connect
from .output import conclude, printer_for
from .program import run_program
from .progress import Display
from .submit import Submission, name_of

_FATAL = (signal.SIGTERM, signal.SIGXCPU, signal.SIGINT, signal.SIGALRM)


class _SignalError(BaseException):
    pass


def _on_signal(number: int, frame: object) -> None:
    """The line comes before the tidying up, since a caller may send SIGKILL next."""
    for fatal in _FATAL:
        signal.signal(fatal, signal.SIG_IGN)
    with suppress(OSError):
        os.write(sys.stdout.fileno(), b"s UNKNOWN\n")
    raise _SignalError(number)


def _die_by(number: int) -> int:
    """Some callers take any clean exit without a model for UNSAT."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number  # Only process 1 lives on.


class _MeteredDisplay(Display):
    """`ulimit -t` is meant for the solver, whose time other processes spend."""

    def update(self, progress: Progress) -> None:
        limit, _ = resource.getrlimit(resource.RLIMIT_CPU)
        if limit != resource.RLIM_INFINITY and progress.stats["cpu_s"] >= limit:
            signal.raise_signal(signal.SIGXCPU)
        super().update(progress)


def _link(cores: int | None) -> AbstractContextManager[Link]:
    try:
        if link := connect(Home()):
            return link
    except ClientError as error:
        text.tell(f"{text.WARNING}solving without the daemon: {error}")
    from .launch import private_daemon

    return private_daemon(cores or 0)


def _solve(flags: Flags) -> int:
    request, quiet = flags.request, "quiet" in flags.switches
    request.name, request.label = name_of(flags.file), text.program
    try:
        for fatal in _FATAL:
            signal.signal(fatal, _on_signal)
        sending = Submission(request, _MeteredDisplay(quiet))
        report = sending.run(flags.file, lambda: _link(request.cores))
        for fatal in _FATAL:
            signal.signal(fatal, signal.SIG_DFL)
    except _SignalError as caught:
        return _die_by(caught.args[0])
    if "hides_model" in flags.switches:
        report.model = None
    if quiet and report.answer == "UNKNOWN":
        text.tell(report.reason or "")
        report.reason = None
    return conclude(report, printer_for(as_json=False, quiet=quiet))


def _run() -> int:
    flags = Flags(sys.argv[1:])
    if flags.switches & {"help", "version"}:
        print(USAGE if "help" in flags.switches else version())
        return 0
    return _solve(flags)


def main() -> int:
    text.program = "satd-solve"
    return run_program(_run)
