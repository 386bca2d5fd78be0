"""Finds many models: every core looks for them, and blocks those of the others too.

Its whole progress is the models so far. Two cores may find the same one before they hear of it.
"""

from collections.abc import Sequence

from ...protocol.messages import tasks
from ...protocol.messages.jobs import ALL_MODELS, Answers, Stats
from ...protocol.options import Value
from . import events
from .events import Advise, Command, Finish, Publish
from .saved import SavedSearch
from .strategy import AtTheRoot

_BYTES_PER_MESSAGE = 1 << 16


class Enumeration(AtTheRoot):
    task = tasks.FindModels

    def __init__(
        self,
        job: int,
        options: dict[str, Value],
        saved: SavedSearch | None,
        wanted: int,
        earlier: Sequence[Answers],
    ) -> None:
        super().__init__(job, options, saved)
        self._wanted = wanted
        self._models = {model: None for answers in earlier for model in answers.models if model}

    def stats(self) -> Stats:
        return super().stats() | {"models": len(self._models), "answered": len(self._models)}

    def figures(self) -> dict[str, float]:
        return super().figures() | {"models": len(self._models)}

    @property
    def _has_enough(self) -> bool:
        return self._wanted != ALL_MODELS and len(self._models) >= self._wanted

    def _react(self, event: events.Event) -> list[Command]:
        commands: list[Command] = []
        match event:
            case events.ActorJoined(core):
                commands = self._join(core, self.task) + _blocking(core, list(self._models))
            case events.ActorLeft(core):
                self._leave(core)
            case events.Heard(core, tasks.Found() as news):
                commands = self._take(news.models, core)
        is_complete = isinstance(event, events.Refuted)
        if not is_complete and not self._has_enough:
            return commands
        self.tree.refute(self.tree.root)
        return [*commands, Finish("SAT" if self._models else "UNSAT", is_complete)]

    def _take(self, models: list[bytes], finder: int) -> list[Command]:
        fresh = []
        for model in models:
            if model not in self._models and not self._has_enough:
                self._models[model] = None
                fresh.append(model)
        if not fresh:
            return []
        commands: list[Command] = [Publish(list(fresh), [], [])]
        for core in self._ranks.keys() - {finder}:
            commands += _blocking(core, fresh)
        return commands


def _blocking(core: int, models: list[bytes]) -> list[Command]:
    step = _BYTES_PER_MESSAGE // max(map(len, models), default=1) + 1
    starts = range(0, len(models), step)
    return [Advise(core, tasks.Block(models[start : start + step])) for start in starts]
