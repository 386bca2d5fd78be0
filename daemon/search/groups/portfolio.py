"""The automatic mode's portfolio. That of `--mode portfolio` is a TreeGroup that never splits."""

from ..events import Solve
from .group import RootGroup


class PortfolioGroup(RootGroup):
    """CDCL solvers that differ by rank."""

    def _order_for(self, actor: int) -> Solve:
        rank = self.ranks[actor]
        snapshot = self.shared.snapshots.get((self._tree.root.id, rank))
        return Solve(actor, self._tree.root, rank, snapshot)
