"""The strategies that carry out the automatic mode's plans."""

from dataclasses import replace

from ....protocol.messages.jobs import Submit, limits_search
from ....protocol.messages.tasks import (
    ConquerCubes,
    CubeEstimate,
    LocalSearch,
    Search,
    SolveNode,
    Stuck,
)
from ....protocol.options import Value
from ....protocol.shapes import Shape
from .. import events
from ..cubes import CubeSearch
from ..events import Command, Solve
from ..partition import TreeSearch
from ..saved import SavedSearch
from ..variety import HUNTER, free_rank
from .policy import MOST_IN_PORTFOLIO, TREE, Evidence, Policy, can_hunt


class AutoTree(TreeSearch):
    """A portfolio stays on its root."""

    choice = TREE

    def __init__(
        self, job: int, options: dict[str, Value], cores: int, saved: SavedSearch | None
    ) -> None:
        at_root = min(MOST_IN_PORTFOLIO, max(cores // 4, 1))
        super().__init__(job, options | {"mode": "tree"}, cores, saved, at_root)


class AutoSearch(CubeSearch):
    """Each core is in one crew: it solves the whole formula, conquers cubes, or walks.

    All of them work on the base, so one pool serves all. The cubes rest until they have a core.
    """

    task = SolveNode

    def __init__(
        self,
        job: int,
        options: dict[str, Value],
        saved: SavedSearch | None,
        request: Submit,
        cores: int,
        shape: Shape,
    ) -> None:
        super().__init__(job, options, saved, request, cores)
        evidence = Evidence(**saved.auto) if saved and saved.auto else None
        may_hunt = not HUNTER.keys() & (request.options or {})
        self._policy = Policy(shape, evidence, limits_search(request), may_hunt)
        self._whole: dict[int, int] = {}  # The rank of each core, as in the other two.
        self._crews = {
            SolveNode: self._whole,
            ConquerCubes: self._ranks,
            LocalSearch: self._walkers.ranks,
        }
        root, solvers = self.tree.root.id, saved.solvers if saved else ()
        self._snapshots = {rank: file for node, rank, file in solvers if node == root}
        self._hunt = self._policy.hunt
        self._host: int | None = None  # The core with the asides,
        self._shares: dict[type[Search], float] = {}  # as it was told them.

    def save(self) -> SavedSearch:
        saved = replace(super().save(), auto=dict(vars(self._policy.evidence)))
        return saved if self._policy.has_cubes else replace(saved, cubes=None)

    def saved_solvers(self) -> list[tuple[int, int, str]]:
        own = [(self.tree.root.id, *entry) for entry in self._snapshots.items() if self.tree.open]
        return super().saved_solvers() + own

    def figures(self) -> dict[str, float]:
        figures = super().figures()
        if not self._policy.has_cubes:
            del figures["refuted"], figures["open_cubes"]
        return figures

    def least_needed(self) -> int:
        kind = min(self._crews, key=self._lack(self._width - 1).__getitem__)
        return self._last_of(kind)

    def _share_out(self, event: events.Event) -> list[Command] | None:
        policy, commands = self._policy, []
        match event:
            case events.ActorJoined(core):
                lack = self._lack(self._width + 1)
                commands = self._put_on(core, max(lack, key=lack.__getitem__))
            case events.ActorLeft(core):
                commands = self._take_off(core)
            case events.Worked():
                policy.note_work(event, self._width)
            case events.Heard(_, CubeEstimate() as news):
                policy.note_probe(news)
            case events.Heard(_, Stuck()):
                policy.note_stuck()
            case events.SolverSaved(_, rank, file):
                self._snapshots[rank] = file
                return []
            case _:
                return None
        self.choice = policy.choice
        commands += self._move_cores() + self._recast_hunters() + self._brief_host()
        return commands if self.tree.open else [events.AnswerUnsat()]

    @property
    def _width(self) -> int:
        return sum(map(len, self._crews.values()))

    def _lack(self, cores: int) -> dict[type[Search], int]:
        """How many cores each crew would lack, if the job had so many."""
        return {kind: n - len(self._crews[kind]) for kind, n in self._policy.crews(cores).items()}

    def _last_of(self, kind: type[Search]) -> int:
        crew = self._crews[kind]
        return (
            self._least_needed_solver() if kind == ConquerCubes else max(crew, key=crew.__getitem__)
        )

    def _move_cores(self) -> list[Command]:
        commands: list[Command] = []
        while self.tree.open and any((lack := self._lack(self._width)).values()):
            core = self._last_of(min(lack, key=lack.__getitem__))
            commands += self._take_off(core)
            commands += self._put_on(core, max(lack, key=lack.__getitem__))
        return commands

    def _put_on(self, core: int, kind: type[Search]) -> list[Command]:
        if kind == LocalSearch:
            return self._start_walker(core)
        self._admit(core)
        if kind == ConquerCubes:
            self._exchange.flow.start_over(core)
            return self._react(events.ActorJoined(core))
        return self._solve_whole(core, free_rank(set(self._whole.values())))

    def _solve_whole(self, core: int, rank: int) -> list[Command]:
        self._whole[core], hunts = rank, self._hunt is not None and can_hunt(rank)
        return self._start(
            Solve(core, self.tree.root, rank, self._snapshots.get(rank), hunts=hunts)
        )

    def _recast_hunters(self) -> list[Command]:
        """They start afresh with each hunt and after the last, but with the shared clauses."""
        if self._hunt == self._policy.hunt or not self.tree.open:
            return []
        self._hunt, commands = self._policy.hunt, []
        self._snapshots = {r: file for r, file in self._snapshots.items() if not can_hunt(r)}
        for core, rank in [entry for entry in self._whole.items() if can_hunt(entry[1])]:
            self._take_off(core)
            self._admit(core)
            commands += self._solve_whole(core, rank)
        return commands

    def _take_off(self, core: int) -> list[Command]:
        if core == self._host:
            self._host, self._shares = None, {}
        if core in self._walkers.ranks:
            self._stop_walker(core)
            return []
        self._dismiss(core)
        return (
            [] if self._whole.pop(core, None) is not None else self._react(events.ActorLeft(core))
        )

    def _brief_host(self) -> list[Command]:
        if self._host is None:
            self._host = next((core for crew in self._crews.values() for core in crew), None)
        if self._host is None:
            return []
        known, self._shares = self._shares, self._policy.side_tasks(self._width)
        changed = (item for item in self._shares.items() if item[1] != known.get(item[0], 0))
        return [events.SetSideTask(self._host, kind, share) for kind, share in changed]
