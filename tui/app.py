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
from ..protocol.text import printable
from .commands import Commands
from .dashboard import Dashboard
from .dialogs import Act, Field, Form, Help, PathSuggester, Question, complaint
from .feed import Feed
from .keys import in_order
from .model import CONNECTED, Model
from .palette import THEME
from .phrases import file_name


class Top(App[None]):
    """`holder` is the process of a `satctl submit` that waits for the job, if there is one."""

    TITLE = "satd"
    CSS_PATH = "dashboard.tcss"
    ENABLE_COMMAND_PALETTE = ALLOW_SELECT = False
    NOTIFICATION_TIMEOUT = 4
    BINDINGS = in_order({"ctrl+c": "interrupt"})

    def __init__(self, home: Home, job: int | None = None, holder: int | None = None) -> None:
        is_plain = bool(os.environ.get("NO_COLOR"))
        if not is_plain:
            os.environ.pop("NO_COLOR", None)  # An empty one does not count, but would for Textual.
        super().__init__(ansi_color=is_plain)  # Without it, Textual would paint in greys.
        self.register_theme(THEME)
        self.theme, self.animation_level = "ansi-dark" if is_plain else THEME.name, "none"
        self.model, self._holder = Model(job), holder
        self._dashboard = Dashboard(self.model)
        self.feed = Feed(home, self.model, self.show_news)
        self._commands = Commands(home)

    def get_default_screen(self) -> Dashboard:
        return self._dashboard

    def on_mount(self) -> None:
        self.run_worker(self.feed.run())

    def show_news(self) -> None:
        if self._holder and os.getppid() != self._holder:
            self.exit()
        if self.is_running:  # News may come while it closes.
            self._dashboard.redraw()

    def on_rows_moved(self) -> None:
        if self.model.is_behind:
            self.feed.hurry()
        self._dashboard.redraw()

    def action_interrupt(self) -> None:
        self.exit(return_code=INTERRUPTED)

    async def action_help(self) -> None:
        await self.push_screen(Help())

    def action_step_job(self, step: int) -> None:
        if job := self._job():
            order = self.model.order
            self.model.pick(order[min(max(order.index(job) + step, 0), len(order) - 1)])
            self.on_rows_moved()

    def action_start_daemon(self) -> None:
        if self.model.link != CONNECTED:
            self._tell("starting the daemon")
            self._do(self._commands.start_daemon())

    async def action_submit(self) -> None:
        async def submit(*texts: str) -> str:
            self.model.pick(job := await self._commands.submit(*texts))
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
        if job := self._job():
            self._do(self._commands.pause(job))

    async def action_resume(self) -> None:
        if not (job := self._job()):
            return
        if not self.model.jobs[job].resumable or self.model.jobs[job].state == jobs.FAILED:
            self._do(self._commands.resume(job))
            return
        fields = [
            Field("more time", "such as 90, 30m or 12h"),
            Field("more conflicts", "a whole number"),
            Field("memory limit", "as it was, or such as 4G"),
        ]
        await self._ask(f"Resume job {job}", fields, partial(self._commands.resume, job))

    async def action_cancel(self) -> None:
        if not (job := self._job()):
            return
        if (report := self.model.jobs[job]).state in jobs.ENDED:
            self._tell(f"job {job} has already ended")
            return

        def answer(is_sure: bool | None) -> None:
            if is_sure:
                self._do(self._commands.cancel(job))

        text = f"{file_name(report)}\n\nIts work is lost for good. A pause would keep it."
        await self.push_screen(Question(f"Cancel job {job}?", text), answer)

    def action_shift_priority(self, step: int) -> None:
        if job := self._job():
            self._do(self._commands.shift_priority(job, step))

    async def action_save_model(self) -> None:
        if not (job := self._job()):
            return
        if self.model.jobs[job].answer != "SAT":
            self._tell(f"job {job} has no model")
            return
        fields, save = [Field("file", value=f"job-{job}.model")], self._commands.save_model
        await self._ask(f"Save the model of job {job}", fields, partial(save, job))

    async def action_write_report(self) -> None:
        if job := self._job():
            fields, write = [Field("file", value=f"job-{job}.html")], self._commands.write_report
            await self._ask(f"Write a report of job {job}", fields, partial(write, job))

    def _job(self) -> int | None:
        """The one to act on, which from now on stays chosen."""
        model = self.model
        if model.link != CONNECTED or not model.job or not model.chosen:
            self._tell("there is no job" if model.link == CONNECTED else "there is no daemon")
            return None
        model.pick(model.chosen)
        return model.chosen

    async def _ask(self, title: str, fields: list[Field], act: Act) -> None:
        def conclude(news: str | None) -> None:
            if news:
                self._tell(news)
                self.feed.hurry()

        await self.push_screen(Form(title, fields, act), conclude)

    def _tell(self, text: str, is_error: bool = False) -> None:
        self.clear_notifications()
        self.notify(printable(text), severity="error" if is_error else "information", markup=False)

    def _do(self, command: Awaitable[str | None]) -> None:
        async def do() -> None:
            try:
                if news := await command:
                    self._tell(news)
            except (ClientError, OSError) as error:
                self._tell(complaint(error), is_error=True)
            self.feed.hurry()

        self.run_worker(do())
