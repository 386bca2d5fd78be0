"""The group that solves the whole formula beside other groups.

A hunter, as the log calls it, is a solver that is set up for finding a model (variety.HUNTER).
"""

from ..events import Command, Event, Solve, SolverSaved
from ..saved import SavedSolver, snapshots_of
from .group import RootGroup, SharedState

_RANKS_PER_HUNTER = 4


def _can_hunt(rank: int) -> bool:
    """The first solver never hunts, so it keeps its state and both of its modes."""
    return rank % _RANKS_PER_HUNTER == 1


class PortfolioGroup(RootGroup):
    """CDCL solvers that differ by rank. `hunt` is the number of the hunt under way, if any."""

    def __init__(self, shared: SharedState, hunt: int | None) -> None:
        super().__init__(shared)
        self._snapshots = snapshots_of(shared.saved, self._tree.root.id)
        self._hunt = hunt

    def handle(self, event: Event) -> list[Command]:
        if isinstance(event, SolverSaved):
            self._snapshots[event.rank] = event.file
        return super().handle(event)

    def set_hunt(self, hunt: int | None) -> list[Command]:
        """Restart the hunters with each hunt and after the last. They keep the shared clauses."""
        if hunt == self._hunt:
            return []
        self._hunt = hunt
        for rank in list(filter(_can_hunt, self._snapshots)):
            del self._snapshots[rank]
        commands: list[Command] = []
        for actor, rank in list(self.ranks.items()):
            if _can_hunt(rank):
                self.leave(actor)
                commands += self._start(actor, rank)
        return commands

    def saved_solvers(self) -> list[SavedSolver]:
        if not self._tree.open:
            return []
        return [(self._tree.root.id, rank, file) for rank, file in self._snapshots.items()]

    def _order_for(self, actor: int) -> Solve:
        rank = self.ranks[actor]
        hunts = self._hunt is not None and _can_hunt(rank)
        return Solve(actor, self._tree.root, rank, self._snapshots.get(rank), hunts=hunts)
