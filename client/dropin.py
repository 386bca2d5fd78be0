"""`satd-solve`, for tools that call a solver by one name."""

import os
import resource
import signal
import socket
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

from ..protocol import limits, text
from ..protocol.messages.jobs import CANCELLED, Progress, Submit
from ..protocol.messages.wire import Message
from ..protocol.system.machine import Home, version
from .commands.dropin_flags import STDOUT_PATHS, parse, request_for
from .commands.program import run_program
from .commands.submit import Submission
from .output.printer import INTERRUPTED, printer_for
from .output.progress import Display
from .transport.link import ClientError, GoneError, Link, connect

_FATAL = (signal.SIGTERM, signal.SIGXCPU, signal.SIGINT, signal.SIGALRM)


class _SignalError(BaseException):
    """A fatal signal has come. The argument is its number."""


def _die_by(number: int) -> int:
    """End by this signal, since some callers take any clean exit without a model for UNSAT."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number  # Only process 1 lives on.


class _MeteredDisplay(Display):
    """A display that applies `ulimit -t` to the solver's time, which other processes spend."""

    def show(self, message: Message) -> None:
        if isinstance(message, Progress):
            limit, _ = resource.getrlimit(resource.RLIMIT_CPU)
            if limit != resource.RLIM_INFINITY and message.stats["cpu_s"] >= limit:
                signal.raise_signal(signal.SIGXCPU)
        super().show(message)


@contextmanager
def _private_daemon(cores: int | None) -> Iterator[Link]:
    """A daemon for one job. It ends, and removes its files, when the link closes in any way."""
    from .transport.launch import last_error, spawn

    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            flags = f'{{"cores": {cores}}}' if cores else "{}"
            process = spawn(Home(), "private", flags, stdin=theirs.fileno())
        try:
            yield Link(ours)
        except GoneError:
            ours.close()
            raise ClientError(last_error(process) or "the supervisor was killed") from None
        finally:
            ours.close()
            if process.returncode is None:
                last_error(process)


def _connect(cores: int | None) -> AbstractContextManager[Link]:
    try:
        if link := connect(Home()):
            return link
    except ClientError as error:
        text.tell(f"{text.WARNING}solving without the daemon: {error}")
    return _private_daemon(cores)


def _with_proof(request: Submit, given: Namespace) -> AbstractContextManager[None]:
    """Have the job write the proof that was asked for, if any."""
    if given.proof is not None:
        from .transport.proofs import ask_for_proof, proof_to_stdout

        if given.proof in STDOUT_PATHS:
            return proof_to_stdout(request)
        ask_for_proof(request, given.proof, given.file)
    return nullcontext()


def _solve(given: Namespace) -> int:
    request = request_for(given)
    printer = printer_for(given.json, given.quiet, hides_models=not given.witness)
    sending = Submission(request, _MeteredDisplay(given.quiet, printer))

    def ends_in_one_line() -> bool:
        has_more = given.json or given.models is not None or sending.has_model
        return not (has_more or printer.has_begun)

    def on_signal(number: int, frame: object) -> None:
        for fatal in _FATAL:
            signal.signal(fatal, signal.SIG_IGN)
        if ends_in_one_line():  # Before the tidying up, since a caller may send SIGKILL next.
            with suppress(OSError):
                os.write(sys.stdout.fileno(), b"s UNKNOWN\n")
        raise _SignalError(number)

    try:
        for fatal in _FATAL:
            signal.signal(fatal, on_signal)
        with _with_proof(request, given):
            report = sending.run(given.file, lambda: _connect(request.cores))
        for fatal in _FATAL:
            signal.signal(fatal, signal.SIG_DFL)
    except _SignalError as caught:
        if sending.has_model:  # The MaxSAT Evaluation asks for the best model so.
            return printer.conclude(sending.interrupted_report())
        if not ends_in_one_line():
            printer.conclude(sending.own_report(CANCELLED, "interrupted"), INTERRUPTED)
        return _die_by(caught.args[0])
    if given.proof in STDOUT_PATHS:
        report.proof = None
    if given.quiet and not given.json and report.answer == "UNKNOWN":
        text.tell(report.reason or "")
        report.reason = None
    return printer.conclude(report)


def _run() -> int:
    given = parse(sys.argv[1:])
    match given.about:  # One of Kissat's flags that ask about the solver.
        case None:
            return _solve(given)
        case "--range":
            print(f"seed 0 0 {limits.MAX_SEED}")
        case "--version" | "--id":
            print(version())
        case _:
            print(f"satd {version()}, under the MIT licence, on Python {sys.version.split()[0]}")
    return 0


def main() -> int:
    text.program = "satd-solve"
    return run_program(_run)
