"""The cores of a job that walk, whether all do or some beside those that search by CDCL."""

from ...protocol.messages import tasks
from .events import Solve
from .saved import SavedSearch
from .tree import Node
from .variety import free_rank


class Walkers:
    """`wanted` is how many there should be."""

    def __init__(self, root: Node, wanted: int, saved: SavedSearch | None) -> None:
        self._root = root
        self.wanted = wanted
        self.ranks: dict[int, int] = {}  # By core.
        solvers = saved.solvers if saved else ()
        self._snapshots = {rank: file for node, rank, file in solvers if node == tasks.WALKER_NODE}

    def join(self, core: int) -> Solve:
        self.ranks[core] = free_rank(set(self.ranks.values()))
        return self.order_for(core)

    def order_for(self, core: int) -> Solve:
        """One that has no snapshot of its own starts from another's, with its own seed."""
        rank, any_other = self.ranks[core], next(iter(self._snapshots.values()), None)
        return Solve(
            core, self._root, rank, self._snapshots.get(rank, any_other), tasks.LocalSearch
        )

    def last(self) -> int:
        return max(self.ranks, key=self.ranks.__getitem__)

    def note_snapshot(self, rank: int, file: str) -> None:
        self._snapshots[rank] = file

    def snapshots(self) -> list[tuple[int, int, str]]:
        return [(tasks.WALKER_NODE, rank, file) for rank, file in self._snapshots.items()]
