"""The group that runs local search."""

from ....protocol.messages.tasks import WALKER_NODE, LocalSearch
from ..events import Command, Event, Solve, SolverSaved
from ..saved import SavedSolver, snapshots_of
from .group import RootGroup, SharedState


class WalkerGroup(RootGroup):
    """Walkers, which export nothing, and import only the units of the root."""

    task = LocalSearch

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self._snapshots = snapshots_of(shared.saved, WALKER_NODE)

    def join(self, actor: int) -> list[Command]:
        self.ranks[actor] = self._free_rank()
        return [self._order_for(actor), *self._exchange.join_for_units(actor)]

    def handle(self, event: Event) -> list[Command]:
        if isinstance(event, SolverSaved) and event.node == WALKER_NODE:
            self._snapshots[event.rank] = event.file
        return super().handle(event)

    def saved_solvers(self) -> list[SavedSolver]:
        return [(WALKER_NODE, rank, file) for rank, file in self._snapshots.items()]

    def _order_for(self, actor: int) -> Solve:
        """A walker that has no snapshot of its own starts from another's, with its own seed."""
        rank = self.ranks[actor]
        any_other = next(iter(self._snapshots.values()), None)
        return Solve(actor, self._tree.root, rank, self._snapshots.get(rank, any_other), self.task)
