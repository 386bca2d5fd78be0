"""Writes out the orders of one job: each task's path, options and seed."""

from itertools import count
from pathlib import Path

from ..protocol import tasks
from ..protocol.jobs import Submit
from ..protocol.limits import MAX_SEED
from ..protocol.options import resolve
from ..protocol.presets import Settings, preset_settings
from .search.events import Solve, Split
from .search.variety import variant

_SEED_STRIDE = 1_000_003  # Keeps the tasks of jobs with nearby seeds apart.

_task_ids = count(1)


def job_options(request: Submit, cores: int) -> Settings:
    """Raises OptionError."""
    options = resolve(preset_settings(request.preset) | (request.options or {}))
    return options if cores > 1 else options | {"sharing": "off"}


class Orders:
    def __init__(self, job: int, request: Submit, options: Settings, folder: Path) -> None:
        self._job, self._request, self._options, self._folder = job, request, options, str(folder)
        self._searches = count()
        self.next_fresh = 0  # A variable that nothing uses yet; 0 if there is no proof.

    def read(self) -> tasks.Read:
        return tasks.Read(next(_task_ids), self._folder, self._request.name, self._request.strict)

    def search(self, command: Solve | Split) -> tasks.Search:
        """The first search has the job's own seed, and each later one another."""
        path = command.node.path
        order = tasks.Search(
            next(_task_ids),
            self._job,
            command.core,
            self._folder,
            [node.id for node in path],
            [node.part.constraints for node in path],
            self._options if isinstance(command, Split) else self._varied(command),
            (self._request.seed + _SEED_STRIDE * next(self._searches)) & MAX_SEED,
            command.parts if isinstance(command, Split) else 0,
        )
        if isinstance(command, Solve):
            order.rank, order.snapshot = command.rank, command.snapshot
        if self.next_fresh:
            order.selectors = [node.part.selector for node in path]
            order.first_fresh = self.next_fresh
            self.next_fresh += 2 * order.parts
        return order

    def _varied(self, command: Solve) -> Settings:
        """What the user set holds for every solver."""
        given = self._request.options or {}
        changes = variant(self._options, command.node.depth, command.rank)
        return self._options | {name: changes[name] for name in changes.keys() - given}
