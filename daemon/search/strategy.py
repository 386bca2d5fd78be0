"""What all strategies have: a tree of nodes, the clauses between the cores, and walkers."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from ...protocol.messages.jobs import Stats
from ...protocol.messages.tasks import (
    WALKER_NODE,
    ConquerCubes,
    Delivered,
    ExportUpTo,
    Phases,
    Search,
    SolveNode,
    Stuck,
)
from ...protocol.options import Value
from . import events
from .events import Advise, Command, Solve
from .exchange import Exchange
from .saved import SavedSearch, grow_tree, open_nodes
from .tree import PartitionTree
from .variety import free_rank
from .walkers import Walkers


class Strategy(ABC):
    """It is over once its tree has no open node."""

    task: type[Search] = SolveNode  # That of its solvers.
    choice: events.Choice | None = None  # If it chooses its own methods.

    def __init__(self, job: int, options: dict[str, Value], saved: SavedSearch | None) -> None:
        self._job, self._options = job, options
        self.tree = grow_tree(saved) if saved else PartitionTree()
        self.unsat_core = set(
            saved.core if saved else ()
        )  # The assumptions that refutations rest on.
        # It is told at once of changes to the tree that no event names.
        self.watcher: Callable[[events.Change], None] = lambda _: None
        self._exchange = Exchange(self.tree, options)
        self._export_sizes: dict[int, ExportUpTo] = {}  # By solving core, as it was last told.
        self._solvers: set[int] = set()  # The cores that do not walk.
        walkers = int(options["walkers"]) if self.task in (SolveNode, ConquerCubes) else 0
        self._walkers = Walkers(self.tree.root, walkers, saved)
        if saved:
            self._exchange.refill(saved.clauses)

    def handle(self, event: events.Event) -> list[Command]:
        if not self.tree.open:
            return []
        match event:
            case events.SolverSaved(node, rank, file) if node == WALKER_NODE:
                self._walkers.note_snapshot(rank, file)
                return []
        commands = self._share_out(event)
        return self._pass_on(event) if commands is None else commands

    def _share_out(self, event: events.Event) -> list[Command] | None:
        """Between walkers and the others. Only those can refute, so they always have a core."""
        walkers = self._walkers
        match event:
            case events.ActorJoined(core) if self._solvers and len(walkers.ranks) < walkers.wanted:
                return self._start_walker(core)
            case events.ActorLeft(core) if core in walkers.ranks:
                self._stop_walker(core)
                return []
            case events.ActorLeft(core) if walkers.ranks and self._solvers == {core}:
                return self._pass_on(event) + self._call_back(walkers.last())
            case events.Heard(core, Stuck()):
                walkers.wanted = 0
                return self._call_back(core) if core in walkers.ranks else []
            case events.Heard(_, Phases() as phases):
                return [Advise(core, phases) for core in self._export_sizes]
        return None

    def _start_walker(self, core: int) -> list[Command]:
        self._exchange.move(core, self.tree.root)
        return [self._walkers.join(core), *self._units_for(core)]

    def _stop_walker(self, core: int) -> None:
        del self._walkers.ranks[core]
        self._exchange.move(core, None)

    def _call_back(self, core: int) -> list[Command]:
        self._stop_walker(core)
        return self._pass_on(events.ActorJoined(core))

    def _units_for(self, *cores: int) -> list[Command]:
        news = ((core, self._exchange.catch_up(core)) for core in cores)
        return [Advise(core, Delivered(self._job, units)) for core, units in news if units]

    def _pass_on(self, event: events.Event) -> list[Command]:
        match event:
            case events.ClausesArrived(core, records):
                self._exchange.publish(core, records)
                return self._deliver(core) + self._units_for(*self._walkers.ranks)
            case events.IntakeCounted(core, received, good):
                self._exchange.flow.adapt(core, received, good)
                return []
            case events.Worked():
                return []
            case events.ActorJoined(core):
                self._admit(core)
            case events.ActorLeft(core):
                self._dismiss(core)
            case events.Refuted(node, core) if node in self.tree.open:
                self.unsat_core.update(core)
        return self._react(event)

    def _admit(self, core: int) -> None:
        self._solvers.add(core)
        self._exchange.flow.join(core, len(self._solvers))

    def _dismiss(self, core: int) -> None:
        self._solvers.discard(core)
        self._export_sizes.pop(core, None)
        self._exchange.move(core, None)

    def least_needed(self) -> int:
        """The core to give up first."""
        return self._walkers.last() if self._walkers.ranks else self._least_needed_solver()

    def _least_needed_solver(self) -> int:
        return max(self._solvers)

    def saved_solvers(self) -> list[tuple[int, int, str]]:
        """The node, rank and file of each snapshot that is still of use."""
        return self._walkers.snapshots()

    def cover(self) -> bytes:
        """Once it is over: that of its cubes, if it has any."""
        return b""

    def save(self) -> SavedSearch:
        tree, clauses = self.tree, self._exchange.best_clauses()
        shape = tree.nodes, tree.height, open_nodes(tree)
        return SavedSearch(*shape, clauses, self.saved_solvers(), list(self.unsat_core))

    def stats(self) -> Stats:
        tree = self.tree
        shape = {"nodes": tree.nodes, "height": tree.height, "refuted": tree.refuted_share()}
        return shape | self._exchange.stats()

    def figures(self) -> dict[str, float]:
        """Those of the whole job, under the names of protocol/figures.py."""
        common = self._exchange.flow.common
        return {"common_limit": common} if common else {}

    def flow_limits(self) -> dict[int, dict[int, float]]:
        """By receiver and then by sender, if there are any."""
        is_limited = self._options["sharing"] == "on" and self._options["flow"] != "off"
        return self._exchange.flow.limits if is_limited else {}

    @abstractmethod
    def _react(self, event: events.Event) -> list[Command]:
        """To all but the events of sharing."""

    def _start(self, solve: Solve) -> list[Command]:
        core = solve.actor
        self._exchange.move(core, solve.node)
        self._export_sizes[core] = ExportUpTo(0)
        commands: list[Command] = [solve]
        commands += self._units_for(core) if solve.snapshot else []
        return commands + self._deliver(core)

    def _deliver(self, core: int) -> list[Command]:
        commands: list[Command] = []
        if core not in self._export_sizes or self._options["sharing"] == "off":
            return commands
        flow = self._exchange.flow
        advice = ExportUpTo(flow.widest_from(core), flow.common is None, flow.stretch)
        if advice != self._export_sizes[core]:
            self._export_sizes[core] = advice
            commands.append(Advise(core, advice))
        if records := self._exchange.collect(core):
            commands.append(Advise(core, Delivered(self._job, records)))
        return commands


class AtTheRoot(Strategy):
    """Each core gets one order, and from then on advice."""

    def __init__(self, job: int, options: dict[str, Value], saved: SavedSearch | None) -> None:
        super().__init__(job, options, saved)
        self._ranks: dict[int, int] = {}

    def _least_needed_solver(self) -> int:
        return max(self._ranks, key=self._ranks.__getitem__)

    def _join(self, core: int, task: type[Search], is_varied: bool = True) -> list[Command]:
        self._ranks[core] = free_rank(set(self._ranks.values()))
        return self._start(Solve(core, self.tree.root, self._ranks[core] * is_varied, None, task))

    def _leave(self, core: int) -> None:
        del self._ranks[core]
