"""The lines at the top and the bottom, and what shows when there is no daemon or no job."""

from collections.abc import Iterable

from rich.segment import Segment
from textual import events

from ...protocol.messages import jobs
from ...protocol.text import COMPILING, count, printable
from ..lines import Line, centred, paragraph, width_of
from ..model import ABSENT, CONNECTED, CONNECTING, ViewModel
from ..palette import ACCENT, BOLD, ERROR, KEY, MUTED, PLAIN, REVERSE, WARNING
from ..phrases import may_have_model
from .base import Pane

_NAME = " satd "


def _keys(pairs: Iterable[tuple[str, str]]) -> Line:
    parts = ((Segment(f" {key}", KEY), Segment(f" {meaning} ", PLAIN)) for key, meaning in pairs)
    return [segment for pair in parts for segment in pair]


def _sentence(text: str) -> str:
    return printable(text[:1].upper() + text[1:].removesuffix(".") + ".")


class TopBar(Pane):
    """A tab for each view, and the daemon's counts."""

    def __init__(self, model: ViewModel, views: Iterable[str]) -> None:
        super().__init__(model)
        self._labels = {view: f" {n} {view.capitalize()} " for n, view in enumerate(views, 1)}
        self.view = ""

    def draw(self, width: int, height: int) -> list[Line]:
        line = [Segment(_NAME, KEY)]
        for view, label in self._labels.items():
            if view == self.view:
                line.append(Segment(label, ACCENT + REVERSE + BOLD))
            else:
                line += [Segment(label[:2], KEY), Segment(label[2:], PLAIN)]
        summary = self._summary()
        if (gap := width - width_of(line) - summary.cell_length) > 0:
            line += [Segment(" " * gap, PLAIN), summary]
        return [line]

    def _summary(self) -> Segment:
        if self.model.link != CONNECTED or not (status := self.model.status):
            return Segment("" if self.model.link == CONNECTING else "no daemon ", WARNING)
        counts = f"{status.running} running, {status.queued} queued, {status.paused} paused"
        cores = count(status.cores + status.remote_ready, "core")
        if status.cluster and not status.connected:
            return Segment(f"no cluster · {cores} · {counts} ", WARNING)
        return Segment(f"{cores} · {counts} ", MUTED)

    async def on_click(self, event: events.Click) -> None:
        start = len(_NAME)
        for view, label in self._labels.items():
            if start <= event.x < start + len(label):
                await self.run_action(f"screen.show('{view}')")
            start += len(label)


class KeyBar(Pane):
    """The keys that apply now."""

    def draw(self, width: int, height: int) -> list[Line]:
        last = _keys([("?", "help"), ("q", "quit")])
        if alarm := self._alarm():
            return [[Segment(f" {alarm} ", ERROR + BOLD), *last]]
        keys = self._keys()
        while keys and width_of(_keys(keys) + last) > width:
            keys.pop()
        return [_keys(keys) + last]

    def _alarm(self) -> str:
        model = self.model
        if model.is_stalled:
            return "The daemon does not answer. These figures are old."
        if model.link == CONNECTED and model.status and model.status.trouble:
            return _sentence(model.status.trouble)
        return ""

    def _keys(self) -> list[tuple[str, str]]:
        if self.model.link == CONNECTING:
            return []
        if self.model.link != CONNECTED:
            return [("d", "start the daemon"), ("s", "submit")]
        if not (job := self.model.job):
            return [("s", "submit")]
        has_ended = job.state in jobs.ENDED
        is_paused = job.state == jobs.PAUSED
        applies = {
            ("s", "submit"): True,
            ("p", "pause"): not has_ended and not is_paused,
            ("r", "resume"): is_paused or job.resumable,
            ("c", "cancel"): not has_ended,
            ("+-", "priority"): not has_ended,
            ("m", "save model"): may_have_model(job),
            ("w", "write report"): has_ended,
            ("[]", "job"): len(self.model.jobs) > 1,
            ("tab", "pane"): True,
        }
        return [key for key, does_apply in applies.items() if does_apply]


class Banner(Pane):
    """Stands in for the panes while there is no daemon or no job."""

    def draw(self, width: int, height: int) -> list[Line]:
        title, details, keys = self._words()
        lines = [[Segment(title, BOLD)], []]
        for detail in details:
            lines += paragraph(detail, min(width, 72))
        return centred([*lines, [], _keys(keys)], width, height)

    def _words(self) -> tuple[str, list[str], list[tuple[str, str]]]:
        model = self.model
        submit = ("s", "submit a file")
        if model.link == CONNECTING:
            return "Asking the daemon…", [], []
        if model.link == CONNECTED:
            details = ["Any job shows here, also one from `satctl submit FILE`."]
            if model.status and model.status.compiling:
                details.append(_sentence(COMPILING))
            return "No jobs yet", details, [submit]
        keys = [("d", "start the daemon"), submit]
        waiting = "This screen connects by itself as soon as one runs."
        if model.link != ABSENT:
            kept = "Its jobs are kept."
            return "Waiting for the daemon", [_sentence(model.trouble), f"{kept} {waiting}"], keys
        if model.trouble:
            return "The daemon cannot be used", [_sentence(model.trouble)], []
        return "No daemon is running", [waiting], keys
