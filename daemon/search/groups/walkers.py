"""The group that runs local search."""

from ....protocol.messages.tasks import WALKER_NODE, LocalSearch
from ..events import Command, Solve
from .group import RootGroup


class WalkerGroup(RootGroup):
    """Walkers, which export nothing, and import only the units of the root."""

    task = LocalSearch

    def join(self, actor: int) -> list[Command]:
        self.ranks[actor] = self._free_rank()
        return [self._order_for(actor), *self._exchange.join_for_units(actor)]

    def _order_for(self, actor: int) -> Solve:
        """A walker that has no snapshot of its own starts from another's, with its own seed."""
        rank = self.ranks[actor]
        snapshots = self.shared.snapshots
        others = (file for (node, _), file in snapshots.items() if node == WALKER_NODE)
        snapshot = snapshots.get((WALKER_NODE, rank)) or next(others, None)
        return Solve(actor, self._tree.root, rank, snapshot, self.task)
