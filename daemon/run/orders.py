"""Writes out the orders of one run: each task's path, options and seed."""

from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from ...protocol.limits import MAX_SEED
from ...protocol.messages import tasks
from ...protocol.messages.jobs import checks_proof, logs_proof
from ...protocol.messages.session import HelpCaller
from ...protocol.presets import Settings
from ...protocol.requests import job_options
from ..jobs.kinds import JobKind, RunSetup
from ..search.choice import is_automatic
from ..search.events import SetSideTask, Solve, Split
from ..search.tree import Node, PartitionTree
from ..search.variety import of_helper, on_xors, variant
from ..storage.checkpoint import FormulaInfo

_SEED_STRIDE = 1_000_003  # Keeps the tasks of jobs with nearby seeds apart.
_SIDE_TURN = -1  # That of a search of the raw formula, which is over by then.
_ROOT = PartitionTree().root

_Search = TypeVar("_Search", bound=tasks.Search)


class OrderWriter:
    """Numbers the tasks. The first search has the job's own seed, and each later turn another."""

    def __init__(self, setup: RunSetup, folder: Path) -> None:
        self._setup = setup
        self._request = setup.request
        self._folder = str(folder)
        self._tasks = count(1)
        self._turns = count()

    def read(self, fields: dict[str, Any]) -> tasks.Read:
        request = self._request
        return tasks.Read(
            next(self._tasks),
            self._folder,
            request.name,
            request.strict,
            request.relaxed,
            logs_proof(request),
            request.proof,
            request.takes_queries,
            request.assume,
            takes_weights=request.takes_weights,
            **fields,
        )

    def prove(self, base: FormulaInfo, cover: bytes) -> tasks.Prove:
        request = self._request
        return tasks.Prove(
            next(self._tasks),
            self._folder,
            path=request.proof,
            format=request.proof_format,
            checks=checks_proof(request),
            is_lasting=request.detach,
            umask=request.umask,
            cover=cover,
            is_simplified=base.is_simplified,
        )

    def analyse(self, raw: FormulaInfo, actor: int, kind: JobKind) -> tasks.Analyse:
        order = self._search(tasks.Analyse, raw, actor, _ROOT, self._setup.options, turn=0)
        order.keeps_models = kind.keeps_models
        order.takes_any_model = kind.takes_any_model
        return order

    def preprocess(
        self, raw: FormulaInfo, actor: int, options: Settings, analysed: list[str]
    ) -> tasks.Preprocess:
        order = self._search(tasks.Preprocess, raw, actor, _ROOT, options, turn=0)
        order.analysed = analysed
        return order

    def search_raw(self, raw: FormulaInfo, actor: int, rank: int) -> tasks.SolveNode:
        options = self._varied(Solve(actor, _ROOT, rank)) | {"sharing": "off"}
        return self._search(tasks.SolveNode, raw, actor, _ROOT, options, turn=-rank, rank=rank)

    def solve(self, base: FormulaInfo, command: Solve, fields: dict[str, Any]) -> tasks.Search:
        node = command.node
        options = self._varied(command) if command.task.is_cdcl else self._options_for(command.task)
        turn = next(self._turns)
        order = self._search(command.task, base, command.actor, node, options, turn, **fields)
        order.rank = command.rank
        order.snapshot = command.snapshot
        if isinstance(order, tasks.SolveNode) and node.parent:
            order.warm_start = node.parent.warm_start
        return order

    def split(self, base: FormulaInfo, command: Split) -> tasks.SplitNode:
        options = self._setup.options
        turn = next(self._turns)
        order = self._search(tasks.SplitNode, base, command.actor, command.node, options, turn)
        order.parts = command.parts
        return order

    def side_task(self, command: SetSideTask) -> tasks.SideTask:
        options = self._options_for(command.task) | {"sharing": "off"}
        seed = self._seed(_SIDE_TURN)
        return tasks.SideTask(command.task.wire_name, command.share, options, seed)

    def _search(
        self,
        task: type[_Search],
        base: FormulaInfo,
        actor: int,
        node: Node,
        options: Settings,
        turn: int,
        **fields: Any,
    ) -> _Search:
        path = node.path
        return task(
            next(self._tasks),
            self._folder,
            self._setup.job,
            actor,
            nodes=[each.id for each in path],
            constraints=[each.part.constraints for each in path],
            options=options,
            seed=self._seed(turn),
            selectors=[each.part.selector for each in path] if logs_proof(self._request) else None,
            files=base.files,
            is_simplified=base.is_simplified,
            **fields,
        )

    def _seed(self, turn: int) -> int:
        return (self._request.seed + _SEED_STRIDE * turn) & MAX_SEED

    def _options_for(self, task: type[tasks.Search]) -> Settings:
        setup = self._setup
        if not (task.mode and is_automatic(setup.options)):
            return setup.options
        return job_options(self._request, setup.actors, task.mode) | {"walk_halves": "off"}

    def _varied(self, command: Solve) -> Settings:
        """One solver's own options. What the user has set holds for every solver."""
        given = self._request.options or {}
        options = self._options_for(command.task)
        if command.task is HelpCaller:
            changes = of_helper(options, command.rank)
        else:
            changes = variant(options, command.node.depth, command.rank)
        if command.task is tasks.SolveNode:
            changes = changes | on_xors(command.rank)
        return options | {name: changes[name] for name in changes.keys() - given}
