"""Sends files to the daemon: to wait for one's answer, or to leave them there."""

import os
from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager

from ...protocol.messages import jobs
from ...protocol.system.machine import Home
from ...protocol.text import tell
from ..output.printer import ERROR, INTERRUPTED, Printer, conclude, printer_for
from ..output.progress import Display
from ..transport.calls import chunks_of, fetch, open_input, replies, submission
from ..transport.link import ClientError, GoneError, Link, reach

_STDIN = 0


def name_of(path: str) -> str:
    return "stdin" if path == "-" else path


def request_of(given: Namespace, path: str) -> jobs.Submit:
    """What the flags of a job ask for, but for the path of its proof."""
    fields = jobs.Submit.__annotations__.keys() - {"proof"}
    settings = {name: value for name, value in vars(given).items() if name in fields}
    options = dict(given.set or ()) | ({"mode": given.mode} if given.mode else {})
    request = jobs.Submit(name_of(path), options=options, **settings)
    request.proof_format = given.proof_format or jobs.Submit.proof_format
    return request


class Submission:
    """Unless the job is detached, closing its link cancels it, however that happens."""

    def __init__(
        self, request: jobs.Submit, display: Display, printer: Printer | None = None
    ) -> None:
        self._printer, self._has_printed = printer, False
        self._request = request
        self._display = display
        self.job: int | None = None
        self._stats = jobs.empty_stats()

    def run(self, path: str, linked: Callable[[], AbstractContextManager[Link]]) -> jobs.Report:
        """A detached job's report has little more than its id."""
        try:
            with open_input(_STDIN if path == "-" else path) as file, linked() as link:
                for message in replies(link, submission(self._request, chunks_of(file))):
                    if report := self._take(message):
                        return report
        except GoneError as error:
            if self.job and self._request.keep_files:
                kept = f"Job {self.job} is kept: `satctl resume {self.job}` carries it on"
                return self.own_report(jobs.FAILED, f"{error}. {kept}")
            return self.own_report(jobs.FAILED, str(error))
        except ClientError as error:
            return self.own_report(jobs.FAILED, str(error))
        except OSError as error:
            if self._has_printed:
                raise
            return self.own_report(jobs.FAILED, f"{self._request.name}: {error.strerror}")
        finally:
            self._display.clear()
        raise AssertionError("replies have no end")

    def own_report(self, state: str, reason: str | None = None) -> jobs.Report:
        report = jobs.Report(self.job, state, self._stats, reason=reason)
        report.name, report.label = self._request.name, self._request.label
        report.priority = self._request.priority
        report.complete = None if self._request.models is None else False
        return report

    def _take(self, message: object) -> jobs.Report | None:
        match message:
            case jobs.Accepted():
                self.job = message.job
                self._display.begin(message.job)
                return self.own_report(jobs.QUEUED) if self._request.detach else None
            case jobs.Notice():
                self._display.notice(message.text)
            case jobs.Progress():
                self._stats = message.stats
                self._display.update(message)
            case jobs.Answers() if self._printer:
                self._has_printed = True
                self._display.print(message, self._printer)
            case jobs.Report():
                return message
        return None


def submit(path: str, request: jobs.Submit, display: Display, printer: Printer) -> int:
    sending, code = Submission(request, display, printer), ERROR
    try:
        report = sending.run(path, lambda: reach(Home()))
    except KeyboardInterrupt:
        report, code = sending.own_report(jobs.CANCELLED, "interrupted"), INTERRUPTED
    return display.end(report, code == INTERRUPTED, lambda: conclude(report, printer, code))


def _check_readable(paths: list[str]) -> None:
    """Without opening them, which would use up a named pipe."""
    if paths.count("-") > 1:
        raise ClientError("stdin can be read only once")
    for path in set(paths) - {"-"}:
        try:
            if os.path.isfile(path) or os.path.isdir(path) or not os.access(path, os.R_OK):
                open_input(path).close()
        except OSError as error:
            raise ClientError(f"{path}: {error.strerror}. Nothing was submitted.") from None


def print_json(home: Home, job: int) -> None:
    printer = printer_for(as_json=True)
    printer.end(fetch(home, job, printer.take))


def detach(paths: list[str], request: jobs.Submit, as_json: bool, quiet: bool) -> list[int]:
    """It stops at the first file that is refused, so the ids match the files in order."""
    _check_readable(paths)
    home, display, accepted = Home(), Display(quiet), []
    for path in paths:
        request.name = name_of(path)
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
