"""Sends files to the daemon: to wait for one's answer, or to leave them there."""

import os
import signal
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home
from ...protocol.text import tell
from ..output.printer import INTERRUPTED, Printer, printer_for
from ..output.progress import Display
from ..output.subset import Explanation
from ..transport.calls import call, chunks_of, open_input, replies, submission, until
from ..transport.link import ClientError, GoneError, Link, reach
from ..transport.pipes import look_ahead
from .arguments import fields_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session.queries import PipedQueries

_STDIN = 0


def _name_of(path: str) -> str:
    return "stdin" if path == "-" else path


def request_of(given: Namespace, path: str) -> jobs.Submit:
    """What the flags of a job ask for. A proof's path is still as the user wrote it."""
    options = dict(given.set or ())
    if given.mode:
        options["mode"] = given.mode
    fields = fields_for(jobs.Submit, given)
    return jobs.Submit(_name_of(path), options=options, takes_weights=True, **fields)


def _suits_a_session(request: jobs.Submit) -> bool:
    """Whether it may be iCNF, and asks for nothing that only a job on a whole file can do."""
    has_mode = request.preset or (request.options or {}).get("mode", "auto") != "auto"
    has_question = request.assume is not None or request.models is not None
    needs_job = request.detach or request.deterministic or jobs.logs_proof(request)
    return request.takes_queries and not (has_mode or has_question or needs_job)


class Submission:
    """One job on its way from a file to its report.

    Unless the job is detached, closing its link cancels it, however that happens.
    """

    def __init__(self, request: jobs.Submit, display: Display) -> None:
        self._request = request
        self._display = display
        self._job: int | None = None
        self._stats = jobs.empty_stats()
        self._dialogue: PipedQueries | None = None
        self._bounds: jobs.Improved | None = None  # With the best model.

    @property
    def is_anytime(self) -> bool:
        """Whether its job may have a result, even if it is stopped now."""
        return self._bounds is not None or (self._shrinks and self._job is not None)

    @property
    def has_model(self) -> bool:
        return self._bounds is not None and self._bounds.model is not None

    @property
    def _shrinks(self) -> bool:
        return self._request.explain or self._request.minimal_core

    def run(self, path: str, connect: Callable[[], AbstractContextManager[Link]]) -> jobs.Report:
        """Send the file, and show the news. A detached job's report has little more than its id."""
        try:
            with open_input(_STDIN if path == "-" else path) as file:
                may_talk = _suits_a_session(self._request) and self._display.is_plain
                is_dialogue, chunks = look_ahead(file) if may_talk else (False, chunks_of(file))
                if is_dialogue:
                    return self._answer_as_they_come(chunks)
                with connect() as link:
                    return self._send(link, chunks)
        except ClientError as error:
            reason = str(error)
            if isinstance(error, GoneError) and self._job and self._request.keep_files:
                reason += f". Job {self._job} is kept: `satctl resume {self._job}` carries it on"
            return self.own_report(jobs.FAILED, reason)
        except OSError as error:
            if self._display.printer and self._display.printer.has_begun:
                raise  # The fault is in the output, and not in the file.
            return self.own_report(jobs.FAILED, f"{self._request.name}: {error.strerror}")
        finally:
            self._display.clear()

    def own_report(self, state: str, reason: str | None = None) -> jobs.Report:
        """A report in place of one that the daemon has not sent."""
        if self._dialogue:
            return self._dialogue.report(state, reason)
        report = jobs.Report(self._job, state, self._stats, reason=reason)
        report.name = self._request.name
        report.label = self._request.label
        report.priority = self._request.priority
        report.complete = None if self._request.models is None else False
        return report

    def interrupted_report(self) -> jobs.Report:
        """The report of a job that this has hung up on, with the best that it had found."""
        if self._shrinks and self._job and self._display.printer:
            self._display.printer.explanation = Explanation()  # Some of it may have come.
            with suppress(ClientError):
                return until(jobs.Report, call(Home(), [jobs.Follow(self._job)]), self._take)
        report = self.own_report(jobs.CANCELLED, "interrupted")
        if best := self._bounds:
            report.variables, report.model = best.variables, best.model
            report.cost, report.lower_bound = best.cost, best.lower_bound
        if report.model:
            report.answer = "OPTIMUM" if report.cost == report.lower_bound else "SAT"
        return report

    def _send(self, link: Link, chunks: Iterator[bytes]) -> jobs.Report:
        news = replies(link, submission(self._request, chunks))
        if not self._request.detach:
            return until(jobs.Report, news, self._take)
        self._job = until(jobs.Accepted, news, self._take).job
        return self.own_report(jobs.QUEUED)

    def _answer_as_they_come(self, chunks: Iterator[bytes]) -> jobs.Report:
        from ..session.queries import PipedQueries

        self._dialogue = PipedQueries(self._request, self._display)
        return self._dialogue.run(chunks)

    def _take(self, message: Message) -> None:
        if isinstance(message, jobs.Accepted):
            self._job = message.job
        elif isinstance(message, jobs.Progress):
            self._stats = message.stats
        elif isinstance(message, jobs.Improved):
            model = message.model or (self._bounds.model if self._bounds else None)
            self._bounds = jobs.Improved(
                message.variables, message.lower_bound, message.cost, model
            )
        self._display.show(message)


def submit(path: str, request: jobs.Submit, display: Display) -> int:
    """Solve one file, and print its answer. Returns the exit code."""
    sending = Submission(request, display)

    def on_termination(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        if sending.is_anytime:
            raise KeyboardInterrupt
        signal.raise_signal(number)

    try:
        if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, on_termination)
        report = sending.run(path, lambda: reach(Home()))
    except KeyboardInterrupt:
        return display.conclude(sending.interrupted_report(), INTERRUPTED)
    finally:
        if signal.getsignal(signal.SIGTERM) == on_termination:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
    return display.conclude(report)


def _check_readable(paths: list[str]) -> None:
    """Raise ClientError if a file cannot be read. It opens no pipe, which that would use up."""
    if paths.count("-") > 1:
        raise ClientError("stdin can be read only once")
    for path in set(paths) - {"-"}:
        try:
            if os.path.isfile(path) or os.path.isdir(path) or not os.access(path, os.R_OK):
                open_input(path).close()
        except OSError as error:
            raise ClientError(f"{path}: {error.strerror}. Nothing was submitted.") from None


def fetch(home: Home, job: int, printer: Printer) -> jobs.Report:
    """Print a job's many answers so far, and return its report with its model."""
    news = call(home, [jobs.AskJob(job, model=True)])
    return until(jobs.Report, news, Display(quiet=True, printer=printer).show)


def print_json(home: Home, job: int) -> None:
    printer = printer_for(as_json=True)
    printer.end(fetch(home, job, printer))


def detach(paths: list[str], request: jobs.Submit, as_json: bool, quiet: bool) -> list[int]:
    """Submit the files, and print their ids. It stops at a refusal, so the ids match the files."""
    _check_readable(paths)
    home = Home()
    display = Display(quiet)
    accepted = []
    for path in paths:
        request.name = _name_of(path)
        report = Submission(request, display).run(path, lambda: reach(home))
        if report.job is None:
            tell(f"{report.reason}")
            if len(paths) > 1:
                tell(f"{request.name} and the files after it were not submitted")
            break
        accepted.append(report.job)
        if as_json:
            print_json(home, report.job)
        else:
            print(report.job, flush=True)
    return accepted
