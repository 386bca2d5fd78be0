"""`satctl top`: the dashboard, its feed, and the keys that act on jobs."""

import os
from collections.abc import Awaitable
from functools import partial

from textual.app import App
from textual.suggester import SuggestFromList

from ..client.output.printer import INTERRUPTED
from ..client.transport.link import ClientError
from ..protocol.messages import jobs
from ..protocol.options import OPTIONS
from ..protocol.system.machine import Home
from ..protocol.text import error_text, printable
from .commands import Commands
from .dashboard import Dashboard
from .dialogs import Act, Confirmation, Field, Form, Help, PathSuggester
from .feed import Feed
from .keys import in_order
from .model import CONNECTED, ViewModel
from .palette import THEME
from .phrases import file_name, may_have_model


class Top(App[None]):
    """The screen. `submitter` is the process of a `satctl submit` that waits for the job."""

    TITLE = "satd"
    CSS_PATH = "dashboard.tcss"
    ENABLE_COMMAND_PALETTE = ALLOW_SELECT = False
    NOTIFICATION_TIMEOUT = 4
    BINDINGS = in_order({"ctrl+c": "interrupt"})

    def __init__(self, home: Home, job: int | None = None, submitter: int | None = None) -> None:
        is_plain = bool(os.environ.get("NO_COLOR"))
        if not is_plain:
            os.environ.pop("NO_COLOR", None)  # An empty one does not count, but would for Textual.
        super().__init__(ansi_color=is_plain)  # Without it, Textual would paint in greys.
        self.register_theme(THEME)
        self.theme = "ansi-dark" if is_plain else THEME.name
        self.animation_level = "none"
        self.model = ViewModel(job)
        self._submitter = submitter
        self._dashboard = Dashboard(self.model)
        self.feed = Feed(home, self.model, self.show_changes)
        self._commands = Commands(home)

    def get_default_screen(self) -> Dashboard:
        return self._dashboard

    def on_mount(self) -> None:
        self.run_worker(self.feed.run())

    def show_changes(self) -> None:
        if self._submitter and os.getppid() != self._submitter:
            self.exit()
        if self.is_running:  # Changes may come while it closes.
            self._dashboard.redraw()

    def on_rows_moved(self) -> None:
        if self.model.is_behind:
            self.feed.poll_now()
        self._dashboard.redraw()

    def action_interrupt(self) -> None:
        self.exit(return_code=INTERRUPTED)

    async def action_help(self) -> None:
        await self.push_screen(Help())

    def action_step_job(self, step: int) -> None:
        if job := self._chosen_job():
            order = self.model.order
            self.model.pick(order[min(max(order.index(job) + step, 0), len(order) - 1)])
            self.on_rows_moved()

    def action_start_daemon(self) -> None:
        if self.model.link != CONNECTED:
            self._tell("starting the daemon")
            self._start(self._commands.start_daemon())

    async def action_submit(self) -> None:
        async def submit(*texts: str) -> str:
            job = await self._commands.submit(*texts)
            self.model.pick(job)
            return f"job {job} is submitted"

        modes = OPTIONS["mode"].choices or ()
        fields = [
            Field("file", "a DIMACS file; → takes the suggestion", suggester=PathSuggester()),
            Field("label", "optional"),
            Field("mode", ", ".join(modes), suggester=SuggestFromList(modes)),
            Field("time limit", "none, or such as 90, 30m or 12h"),
        ]
        await self._ask("Submit a file", fields, submit)

    def action_pause(self) -> None:
        if job := self._chosen_job():
            self._start(self._commands.pause(job))

    async def action_resume(self) -> None:
        if not (job := self._chosen_job()):
            return
        if not self.model.jobs[job].resumable or self.model.jobs[job].state == jobs.FAILED:
            self._start(self._commands.resume(job))
            return
        fields = [
            Field("more time", "such as 90, 30m or 12h"),
            Field("more conflicts", "a whole number"),
            Field("memory limit", "as it was, or such as 4G"),
        ]
        await self._ask(f"Resume job {job}", fields, partial(self._commands.resume, job))

    async def action_cancel(self) -> None:
        if not (job := self._chosen_job()):
            return
        if (report := self.model.jobs[job]).state in jobs.ENDED:
            self._tell(f"job {job} has already ended")
            return

        def answer(is_sure: bool | None) -> None:
            if is_sure:
                self._start(self._commands.cancel(job))

        text = f"{file_name(report)}\n\nIts work is lost for good. A pause would keep it."
        await self.push_screen(Confirmation(f"Cancel job {job}?", text), answer)

    def action_shift_priority(self, step: int) -> None:
        if job := self._chosen_job():
            self._start(self._commands.shift_priority(job, step))

    async def action_save_model(self) -> None:
        if not (job := self._chosen_job()):
            return
        if not may_have_model(self.model.jobs[job]):
            self._tell(f"job {job} has no model")
            return
        fields = [Field("file", value=f"job-{job}.model")]
        save = partial(self._commands.save_model, job)
        await self._ask(f"Save the model of job {job}", fields, save)

    async def action_write_report(self) -> None:
        if job := self._chosen_job():
            fields = [Field("file", value=f"job-{job}.html")]
            write = partial(self._commands.write_report, job)
            await self._ask(f"Write a report of job {job}", fields, write)

    def _chosen_job(self) -> int | None:
        """The job to act on, which from now on stays chosen. If there is none, it says so."""
        model = self.model
        if model.link != CONNECTED or not model.job or not model.chosen:
            self._tell("there is no job" if model.link == CONNECTED else "there is no daemon")
            return None
        model.pick(model.chosen)
        return model.chosen

    async def _ask(self, title: str, fields: list[Field], act: Act) -> None:
        await self.push_screen(Form(title, fields, act), self._conclude)

    def _conclude(self, outcome: str | None) -> None:
        if outcome:
            self._tell(outcome)
        self.feed.poll_now()

    def _tell(self, text: str, is_error: bool = False) -> None:
        self.clear_notifications()
        self.notify(printable(text), severity="error" if is_error else "information", markup=False)

    def _start(self, command: Awaitable[str | None]) -> None:
        async def run() -> None:
            try:
                self._conclude(await command)
            except (ClientError, OSError) as error:
                self._tell(error_text(error), is_error=True)
                self.feed.poll_now()

        self.run_worker(run())
