"""The automatic mode's portfolio. That of `--mode portfolio` is a TreeGroup that never splits.

A hunter, as the log calls it, is a solver that is set up for finding a model (variety.HUNTER).
"""

from ..events import Command, Solve
from .group import RootGroup, SharedState

_RANKS_PER_HUNTER = 4


def _can_hunt(rank: int) -> bool:
    """The first solver never hunts, so it keeps its state and both of its modes."""
    return rank % _RANKS_PER_HUNTER == 1


class PortfolioGroup(RootGroup):
    """CDCL solvers that differ by rank. `hunt` is the number of the hunt under way, if any."""

    def __init__(self, shared: SharedState, hunt: int | None) -> None:
        super().__init__(shared)
        self._hunt = hunt

    def set_hunt(self, hunt: int | None) -> list[Command]:
        """Restart the hunters with each hunt and after the last. They keep the shared clauses."""
        if hunt == self._hunt:
            return []
        self._hunt = hunt
        for node, rank in list(self.shared.snapshots):
            if node == self._tree.root.id and _can_hunt(rank):
                del self.shared.snapshots[node, rank]
        commands: list[Command] = []
        for actor, rank in list(self.ranks.items()):
            if _can_hunt(rank):
                self.leave(actor)
                commands += self._start(actor, rank)
        return commands

    def _order_for(self, actor: int) -> Solve:
        rank = self.ranks[actor]
        hunts = self._hunt is not None and _can_hunt(rank)
        snapshot = self.shared.snapshots.get((self._tree.root.id, rank))
        return Solve(actor, self._tree.root, rank, snapshot, hunts=hunts)
