"""Opens the terminal UI, which is a program of its own: for `top`, and for `submit --watch`."""

import os
import stat
import subprocess
import sys
from contextlib import suppress

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home, python_module
from ...protocol.text import tell
from ..output.printer import ERROR, INTERRUPTED, Printer
from ..output.progress import Display
from ..transport.calls import replies
from ..transport.link import ClientError, connect

_STDERR = 2
_PRINTED = (jobs.Answers, jobs.Improved, jobs.SubsetClauses)


def need_terminal(command: str) -> None:
    if not os.isatty(_STDERR) or os.environ.get("TERM") == "dumb":
        advice = "`satctl list` and `satctl wait ID` do without."
        raise ClientError(f"{command} needs a full terminal. {advice}")


def _keyboard() -> int:
    """A descriptor of the terminal. Stdin may have been the formula, and stdout may be a file."""
    return os.dup(0 if os.isatty(0) else _STDERR)


def _is_for_a_file() -> bool:
    return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)


def _command(job: int | None, client_pid: int = 0) -> list[str]:
    return [*python_module("tui"), str(job or 0), str(client_pid)]


def become_screen(job: int | None) -> int:
    need_terminal("top")
    if job and (link := connect(Home())):
        with link:
            next(replies(link, [jobs.AskJob(job)]))  # A wrong id is refused here.
    sys.stdout.flush()
    os.dup2(_keyboard(), 0)
    os.dup2(_STDERR, 1)
    os.execv(sys.executable, _command(job))


class WatchedDisplay(Display):
    """The screen while it is open, and after that the usual line. Ctrl-C interrupts in both."""

    is_plain = False

    def __init__(self, quiet: bool, printer: Printer) -> None:
        super().__init__(quiet, printer)
        self._screen: subprocess.Popen[bytes] | None = None
        self._held: list[Message] = []  # To be shown once the screen is gone.

    def show(self, message: Message) -> None:
        if isinstance(message, jobs.Accepted):
            command = _command(message.job, os.getpid())
            self._screen = subprocess.Popen(command, stdin=_keyboard(), stdout=_STDERR)
        elif not self._screen or (isinstance(message, _PRINTED) and _is_for_a_file()):
            super().show(message)
        elif isinstance(message, jobs.Improved):
            self._held = [held for held in self._held if not isinstance(held, jobs.Improved)]
            self._held.append(message)
        elif not isinstance(message, jobs.Progress):
            self._held.append(message)
        elif self._screen.poll() is not None:
            if self._close_screen() == INTERRUPTED:
                raise KeyboardInterrupt
            tell("still waiting for the answer; Ctrl-C cancels the job")
            super().show(message)

    def conclude(self, report: jobs.Report, otherwise: int = ERROR) -> int:
        """Conclude once the user has closed the screen. A file gets the answer at once."""
        code = None
        try:
            if report.answer and _is_for_a_file():
                code = super().conclude(report, otherwise)
            if self._screen and otherwise != INTERRUPTED:
                with suppress(KeyboardInterrupt):
                    self._screen.wait()
        finally:
            self._close_screen()
        return super().conclude(report, otherwise) if code is None else code

    def _close_screen(self) -> int | None:
        """End any screen, and show what was held back. Returns the screen's exit code."""
        if not self._screen:
            return None
        self._screen.terminate()
        code = self._screen.wait()
        self._screen = None
        for message in self._held:
            super().show(message)
        return code
