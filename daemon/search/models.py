"""`--models`: every actor looks for models, and blocks those of the others too."""

from collections.abc import Sequence

from ...protocol.messages import tasks
from ...protocol.messages.jobs import ALL_MODELS, Answers, Stats
from .events import Advise, Command, Event, Finish, Heard, Publish, Refuted
from .groups.group import RootGroup, SharedState

_BYTES_PER_MESSAGE = 1 << 16


class ModelGroup(RootGroup):
    """Actors that find the `wanted` number of models. Its whole progress is the `earlier` ones.

    Two may find the same one before they hear of it.
    """

    task = tasks.FindModels

    def __init__(self, shared: SharedState, wanted: int, earlier: Sequence[Answers]) -> None:
        super().__init__(shared)
        self._wanted = wanted
        self._models = {model: None for answers in earlier for model in answers.models if model}

    def join(self, actor: int) -> list[Command]:
        commands = super().join(actor) + _blocking(actor, list(self._models))
        return commands + self._finish_if_enough()

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(actor, tasks.Found() as news):
                return self._take(news.models, actor) + self._finish_if_enough()
            case Refuted():
                return self._finish(is_complete=True)
        return []

    def stats(self) -> Stats:
        return {"models": len(self._models), "answered": len(self._models)}

    def figures(self) -> dict[str, float]:
        return {"models": len(self._models)}

    @property
    def _has_enough(self) -> bool:
        return self._wanted != ALL_MODELS and len(self._models) >= self._wanted

    def _finish_if_enough(self) -> list[Command]:
        return self._finish(is_complete=False) if self._has_enough else []

    def _finish(self, is_complete: bool) -> list[Command]:
        self._tree.refute(self._tree.root)
        return [Finish("SAT" if self._models else "UNSAT", is_complete)]

    def _take(self, models: list[bytes], finder: int) -> list[Command]:
        fresh = []
        for model in models:
            if model not in self._models and not self._has_enough:
                self._models[model] = None
                fresh.append(model)
        if not fresh:
            return []
        commands: list[Command] = [Publish(list(fresh), [], [])]
        for actor in self.ranks.keys() - {finder}:
            commands += _blocking(actor, fresh)
        return commands


def _blocking(actor: int, models: list[bytes]) -> list[Command]:
    step = _BYTES_PER_MESSAGE // max(map(len, models), default=1) + 1
    starts = range(0, len(models), step)
    return [Advise(actor, tasks.Block(models[start : start + step])) for start in starts]
