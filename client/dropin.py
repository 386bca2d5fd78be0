"""`satd-solve`, for tools that call a solver by one name."""

import os
import resource
import signal
import sys
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial

from ..protocol import limits, text
from ..protocol.messages.jobs import CANCELLED, Progress, Submit
from ..protocol.system.machine import Home, version
from .commands.dropin_flags import STDOUT_PATHS, parse, request_for
from .commands.program import run_program
from .commands.submit import Submission
from .output.printer import INTERRUPTED, conclude, printer_for
from .output.progress import Display
from .transport.link import ClientError, Link, connect

_FATAL = (signal.SIGTERM, signal.SIGXCPU, signal.SIGINT, signal.SIGALRM)


class _SignalError(BaseException):
    pass


def _on_signal(last_line: bytes, number: int, frame: object) -> None:
    """The line comes before the tidying up, since a caller may send SIGKILL next."""
    for fatal in _FATAL:
        signal.signal(fatal, signal.SIG_IGN)
    with suppress(OSError):
        os.write(sys.stdout.fileno(), last_line)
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
    from .transport.launch import private_daemon

    return private_daemon(cores or 0)


def _with_proof(request: Submit, given: Namespace) -> AbstractContextManager[None]:
    """Have the job write the proof that was asked for, if any."""
    if given.proof is None:
        return nullcontext()
    from .commands.proofs import ask_for_proof, proof_to_stdout

    if given.proof in STDOUT_PATHS:
        return proof_to_stdout(request)
    ask_for_proof(request, given.proof, given.file)
    return nullcontext()


def _solve(given: Namespace) -> int:
    request = request_for(given)
    printer = printer_for(given.json, given.quiet, hides_models=not given.witness)
    sending = Submission(request, _MeteredDisplay(given.quiet), printer)
    is_plain = not given.json and given.models is None  # So that one line is all its output.
    try:
        for fatal in _FATAL:
            signal.signal(fatal, partial(_on_signal, b"s UNKNOWN\n" if is_plain else b""))
        with _with_proof(request, given):
            report = sending.run(given.file, lambda: _link(request.cores))
        for fatal in _FATAL:
            signal.signal(fatal, signal.SIG_DFL)
    except _SignalError as caught:
        if not is_plain:
            conclude(sending.own_report(CANCELLED, "interrupted"), printer, INTERRUPTED)
        return _die_by(caught.args[0])
    if given.proof in STDOUT_PATHS:
        report.proof = None
    if given.quiet and not given.json and report.answer == "UNKNOWN":
        text.tell(report.reason or "")
        report.reason = None
    return conclude(report, printer)


def _about(flag: str) -> str:
    """The reply to one of Kissat's flags that ask about the solver."""
    if flag == "--range":
        return f"seed 0 0 {limits.MAX_SEED}"
    if flag in ("--version", "--id"):
        return version()
    return f"satd {version()}, under the MIT licence, on Python {sys.version.split()[0]}"


def _run() -> int:
    given = parse(sys.argv[1:])
    if given.about:
        print(_about(given.about))
        return 0
    return _solve(given)


def main() -> int:
    text.program = "satd-solve"
    return run_program(_run)
