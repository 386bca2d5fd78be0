"""Opens the terminal UI, which is a program of its own: for `top`, and for `submit --watch`."""

import os
import stat
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ...protocol.messages import jobs
from ...protocol.system.machine import Home, python_module
from ...protocol.text import tell
from ..output.printer import INTERRUPTED, Printer
from ..output.progress import Display
from ..transport.calls import replies
from ..transport.link import ClientError, connect

_STDERR = 2


def need_terminal(command: str) -> None:
    if not os.isatty(_STDERR) or os.environ.get("TERM") == "dumb":
        advice = "`satctl list` and `satctl wait ID` do without."
        raise ClientError(f"{command} needs a full terminal. {advice}")


def _keyboard() -> int:
    """Stdin may have been the formula, and stdout may be the answer's file."""
    return os.dup(0 if os.isatty(0) else _STDERR)


def _is_for_a_file() -> bool:
    return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)


def _command(job: int | None, holder: int = 0) -> list[str]:
    return [*python_module("tui"), str(job or 0), str(holder)]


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

    def __init__(self, quiet: bool) -> None:
        super().__init__(quiet)
        self._screen: subprocess.Popen[bytes] | None = None
        self._held: list[Callable[[], None]] = []

    def begin(self, job: int) -> None:
        command = _command(job, os.getpid())
        self._screen = subprocess.Popen(command, stdin=_keyboard(), stdout=_STDERR)

    def notice(self, text: str) -> None:
        if self._screen:
            self._held.append(partial(super().notice, text))
        else:
            super().notice(text)

    def print(self, answers: jobs.Answers, printer: Printer) -> None:
        if self._screen and not _is_for_a_file():
            self._held.append(partial(super().print, answers, printer))
        else:
            super().print(answers, printer)

    def update(self, progress: jobs.Progress) -> None:
        if self._screen and (code := self._screen.poll()) is not None:
            self._after_screen()
            if code == INTERRUPTED:
                raise KeyboardInterrupt
            tell("still waiting for the answer; Ctrl-C cancels the job")
        if not self._screen:
            super().update(progress)

    def end(self, report: jobs.Report, is_interrupted: bool, conclude: Callable[[], int]) -> int:
        """The screen stays until the user has seen enough, but a file gets the answer at once."""
        try:
            code = conclude() if report.answer and _is_for_a_file() else None
            if self._screen and not is_interrupted:
                with suppress(KeyboardInterrupt):
                    self._screen.wait()
        finally:
            if self._screen:
                self._screen.terminate()
                self._screen.wait()
                self._after_screen()
        return conclude() if code is None else code

    def _after_screen(self) -> None:
        self._screen, held, self._held = None, self._held, []
        for show in held:
            show()
