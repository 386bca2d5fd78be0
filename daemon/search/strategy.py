"""A strategy, which deals actors among groups, and the one that sets walkers beside solvers."""

from ...protocol.messages.jobs import Stats
from ...protocol.messages.tasks import WALKER_NODE, Phases, Stuck
from . import events
from .events import Advise, Command
from .groups.group import Group
from .groups.walkers import WalkerGroup
from .saved import SavedSearch, SavedSolver, open_nodes


class Strategy:
    """Deals a job's actors among its groups. It is over once its tree has no open node.

    All go to the `main` group, unless a subclass overrides `_route` and `least_needed`.
    """

    choice: events.Choice | None = None  # If it chooses its own methods.

    def __init__(self, main: Group, *others: Group) -> None:
        self._main = main
        self._groups = (main, *others)
        self.shared = main.shared
        self._exchange = main.shared.exchange
        self.task = main.task
        self.tree = main.shared.tree
        self.unsat_core = main.shared.unsat_core

    def handle(self, event: events.Event) -> list[Command]:
        if not self.tree.open:
            return []
        match event:
            case events.ClausesArrived(actor, records):
                return self._exchange.receive(actor, records)
            case events.IntakeCounted(actor, received, good):
                self._exchange.flow.adapt(actor, received, good)
                return []
            case events.SolverSaved(node, rank, file):
                self.shared.snapshots[node, rank] = file
                return []
            case events.Refuted(node, unsat_core) if node in self.tree.open:
                self.unsat_core.update(unsat_core)
        return self._route(event)

    def _route(self, event: events.Event) -> list[Command]:
        """Give an actor or an event to its group."""
        match event:
            case events.ActorJoined(actor):
                return self._main.join(actor)
            case events.ActorLeft(actor):
                return self._main.leave(actor)
        return self._main.handle(event)

    def least_needed(self) -> int:
        """The actor to give up first."""
        return self._main.least_needed()

    def saved_solvers(self) -> list[SavedSolver]:
        """The snapshots that are still of use. It forgets the others."""
        snapshots = self.shared.snapshots
        for node, rank in list(snapshots):
            if node != WALKER_NODE and node not in self.tree.open:
                del snapshots[node, rank]
        return [(node, rank, file) for (node, rank), file in snapshots.items()]

    def cover(self) -> bytes:
        """The cover of its cubes, if it has any, once it is over."""
        return b"".join(group.cover() for group in self._groups)

    def save(self) -> SavedSearch:
        saved = SavedSearch(
            nodes=self.tree.nodes,
            height=self.tree.height,
            open=open_nodes(self.tree),
            clauses=self._exchange.best_clauses(),
            solvers=self.saved_solvers(),
            core=list(self.unsat_core),
        )
        for group in self._groups:
            saved = group.save(saved)
        return saved

    def stats(self) -> Stats:
        tree = self.tree
        stats = {"nodes": tree.nodes, "height": tree.height, "refuted": tree.refuted_share()}
        for part in (self._exchange, *self._groups):
            stats |= part.stats()
        return stats

    def figures(self) -> dict[str, float]:
        """The figures of the whole job, under the names of protocol/figures.py."""
        figures = self._exchange.figures()
        for group in self._groups:
            figures |= group.figures()
        return figures

    def flow_limits(self) -> dict[int, dict[int, float]]:
        """The size limits by receiver and then by sender, if there are any."""
        options = self.shared.options
        is_limited = options["sharing"] == "on" and options["flow"] != "off"
        return self._exchange.flow.limits if is_limited else {}


class WithWalkers(Strategy):
    """One group of CDCL solvers, and beside it as many walkers as the option `walkers` says.

    Only the solvers can refute, so they always have an actor.
    """

    def __init__(self, solvers: Group) -> None:
        self._walkers = WalkerGroup(solvers.shared)
        self._wanted = int(solvers.shared.options["walkers"])
        super().__init__(solvers, self._walkers)

    def least_needed(self) -> int:
        group = self._walkers if self._walkers.ranks else self._main
        return group.least_needed()

    def _route(self, event: events.Event) -> list[Command]:
        walkers = self._walkers
        solving = self._exchange.members
        match event:
            case events.ActorJoined(actor) if solving and len(walkers.ranks) < self._wanted:
                return walkers.join(actor)
            case events.ActorLeft(actor) if actor in walkers.ranks:
                return walkers.leave(actor)
            case events.ActorLeft(actor) if walkers.ranks and solving == {actor}:
                return self._main.leave(actor) + self._make_solver(walkers.least_needed())
            case events.Heard(actor, Stuck()):
                self._wanted = 0
                return self._make_solver(actor) if actor in walkers.ranks else []
            case events.Heard(_, Phases() as phases):
                return [Advise(actor, phases) for actor in self._exchange.exporters]
        return super()._route(event)

    def _make_solver(self, walker: int) -> list[Command]:
        return self._walkers.leave(walker) + self._main.join(walker)
