"""`satctl submit`: send a file, follow the job, and print its answer."""

import os
import sys
from io import FileIO

from ..protocol import jobs, limits
from ..protocol.machine import Home, usable_cores
from ..protocol.text import tell
from .link import ClientError, Link, connect
from .output import abandon_stdout, print_json, print_lines
from .progress import Display

ERROR = 1
INTERRUPTED = 130
_EXIT_CODES = {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}
_CHUNK = 1 << 18


def _open(path: str) -> FileIO:
    file = FileIO(0 if path == "-" else path)
    if os.fstat(file.fileno()).st_size > limits.MAX_BYTES:
        raise ClientError(f"{path}: {limits.TOO_MANY_BYTES}")
    return file


class Submission:
    """Closing its link, however that happens, cancels the job."""

    def __init__(self, request: jobs.Submit, display: Display) -> None:
        self._request = request
        self._display = display
        self._job: int | None = None
        self._stats = jobs.empty_stats()

    def run(self, path: str) -> jobs.Report:
        link = None
        try:
            with _open(path) as file:
                link = self._link()
                self._upload(link, file)
            return self._follow(link)
        except KeyboardInterrupt:
            return self._own_report("cancelled", "interrupted")
        except ClientError as error:
            return self._own_report("failed", str(error))
        except OSError as error:
            return self._own_report("failed", f"{self._request.name}: {error.strerror}")
        finally:
            self._display.clear()
            if link:
                link.close()

    def _own_report(self, state: str, reason: str) -> jobs.Report:
        return jobs.Report(self._job, state, self._stats, reason=reason)

    def _link(self) -> Link:
        home = Home()
        if link := connect(home):
            return link
        from .lifecycle import launch

        return launch(home, max(usable_cores(), self._request.cores or 1))

    def _upload(self, link: Link, file: FileIO) -> None:
        is_heard = link.send(self._request)
        while is_heard and (content := os.read(file.fileno(), _CHUNK)):
            is_heard = link.send(jobs.Data(content))
        link.send(jobs.EndOfData())

    def _follow(self, link: Link) -> jobs.Report:
        while True:
            match message := link.receive():
                case jobs.Accepted():
                    self._job = message.job
                case jobs.Notice():
                    self._display.notice(message.text)
                case jobs.Progress():
                    self._stats = message.stats
                    self._display.update(message)
                case jobs.Report():
                    return message


def submit(path: str, request: jobs.Submit, as_json: bool, quiet: bool) -> int:
    report = Submission(request, Display(quiet)).run(path)
    code = INTERRUPTED if report.reason == "interrupted" else ERROR
    code = _EXIT_CODES.get(report.answer or "", code)
    if code == ERROR:
        tell(report.reason or "the job failed")
    try:
        if as_json:
            print_json(report)
        elif code != ERROR:
            print_lines(report, quiet)
        sys.stdout.flush()
    except BrokenPipeError:  # As after `| head`: the answer stands.
        abandon_stdout()
    return code
