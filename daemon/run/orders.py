"""Writes out the orders of one job: each task's path, options and seed."""

from itertools import count
from pathlib import Path

from ...protocol.limits import MAX_SEED
from ...protocol.messages import tasks
from ...protocol.messages.jobs import Submit, checks_proof, logs_proof
from ...protocol.presets import Settings
from ...protocol.requests import given_options, job_options
from ..search.auto import preparing
from ..search.choice import is_automatic
from ..search.events import SetSideTask, Solve, Split, Walk
from ..search.tree import Node, PartitionTree
from ..search.variety import HUNTER, variant
from ..storage.checkpoint import Base

_SEED_STRIDE = 1_000_003  # Keeps the tasks of jobs with nearby seeds apart.
_SIDE_TURN = -1  # That of a search of the raw formula, which is over by then.
_MODES = {tasks.CUBES: "cube", tasks.ESTIMATE: "cube", tasks.WALK: "walk"}  # By kind of task.
_ROOT = PartitionTree().open[0]


class Orders:
    """`cores` is the most that the job may get."""

    def __init__(self, job: int, request: Submit, cores: int, folder: Path) -> None:
        self._job, self._request, self._cores, self._folder = job, request, cores, str(folder)
        self.options = job_options(request, cores)
        self._is_automatic = is_automatic(self.options)
        self._searches, self._tasks = count(), count(1)
        self.base: Base | None = None
        self.logs_proof = logs_proof(request)
        self.kind = tasks.NODE
        self._given_project = None if request.project is None else sorted(set(request.project))
        self.takes_projection = request.models is not None and request.project is None

    @property
    def project(self) -> list[int] | None:
        """The variables by which the job's models differ, unless those are all."""
        if self.base and self.base.project is not None:
            return self.base.project
        return self._given_project

    def read(self) -> tasks.Read:
        request = self._request
        about = (request.name, request.strict, self.logs_proof, request.proof)
        order = tasks.Read(next(self._tasks), self._folder, *about, request.takes_queries)
        order.assume, order.counts_models = request.assume, request.models is not None
        order.project, order.takes_projection = self._given_project, self.takes_projection
        order.relaxed = request.relaxed
        return order

    def prove(self, cover: bytes) -> tasks.Prove:
        request = self._request
        about = (request.proof, request.proof_format, checks_proof(request), request.detach)
        order = tasks.Prove(next(self._tasks), self._folder, *about, request.umask)
        order.cover, order.is_simplified = cover, self._is_simplified
        return order

    @property
    def _is_simplified(self) -> bool:
        return bool(self.base and self.base.is_simplified)

    @property
    def wants_one_model(self) -> bool:
        """So that any solver's first one answers the job."""
        return self.kind in (tasks.NODE, tasks.CUBES)

    def _shaped(self) -> Settings:
        """How the base is made for the methods that auto will run on it."""
        if not (self._is_automatic and self.wants_one_model and self.base):
            return {}
        changes, given = preparing(self.base.as_read()), given_options(self._request)
        return {name: value for name, value in changes.items() if name not in given}

    @property
    def simplifies(self) -> bool:
        """Once the input is read."""
        return (self.options | self._shaped())["preprocess"] == "on"

    def _options_for(self, kind: str) -> Settings:
        if not self._is_automatic or kind not in _MODES:
            return self.options
        return job_options(self._request, self._cores, _MODES[kind]) | {"walk_halves": "off"}

    def preprocess(self, core: int, may_search: bool) -> tasks.Search:
        options = (
            self.options | self._shaped() | ({} if may_search else {"preprocess_conflicts": 0})
        )
        options |= {} if self.wants_one_model else {"preprocess_conflicts": 0, "lucky": "off"}
        order = self._order(core, _ROOT, options, turn=0)
        order.preprocesses = True
        return order

    def search_raw(self, core: int, rank: int) -> tasks.Search:
        options = self._varied(Solve(core, _ROOT, rank)) | {"sharing": "off"}
        order = self._order(core, _ROOT, options, turn=-rank)
        order.rank = rank
        return order

    def walk(self, command: Walk) -> tasks.Search:
        options = self._options_for(command.kind)
        order = self._order(command.core, _ROOT, options, next(self._searches))
        order.rank, order.snapshot, order.kind = command.rank, command.snapshot, command.kind
        return order

    def side_task(self, command: SetSideTask) -> tasks.SideTask:
        options = self._options_for(command.kind) | {"sharing": "off"}
        return tasks.SideTask(command.kind, command.share, options, self._seed(_SIDE_TURN))

    def search(self, command: Solve | Split) -> tasks.Search:
        """The first search has the job's own seed, and each later one another."""
        core, node, turn = command.core, command.node, next(self._searches)
        if isinstance(command, Split):
            return self._order(core, node, self.options, turn, command.parts)
        order = self._order(core, node, self._varied(command), turn)
        order.rank, order.snapshot = command.rank, command.snapshot
        order.kind = command.kind or self.kind
        order.is_projected = self.project is not None
        order.warm_start = node.parent.warm_start if node.parent else b""
        return order

    def _seed(self, turn: int) -> int:
        return (self._request.seed + _SEED_STRIDE * turn) & MAX_SEED

    def _order(
        self, core: int, node: Node, options: Settings, turn: int, parts: int = 0
    ) -> tasks.Search:
        path, seed = node.path, self._seed(turn)
        nodes, constraints = [each.id for each in path], [each.part.constraints for each in path]
        task = next(self._tasks), self._job, core, self._folder
        order = tasks.Search(*task, nodes, constraints, options, seed, parts)
        order.is_simplified, order.files = self._is_simplified, self.base and self.base.files
        if self.logs_proof:
            order.selectors = [each.part.selector for each in path]
        return order

    def _varied(self, command: Solve) -> Settings:
        """What the user set holds for every solver."""
        given = self._request.options or {}
        options = self._options_for(command.kind or self.kind)
        changes = HUNTER if command.hunts else variant(options, command.node.depth, command.rank)
        return options | {name: changes[name] for name in changes.keys() - given}
