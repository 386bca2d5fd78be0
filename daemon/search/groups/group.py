"""The interface of a group, and the state that the groups of one strategy share."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from ....protocol.messages.jobs import Stats
from ....protocol.messages.tasks import Search, SolveNode
from ....protocol.options import Value
from ..events import AnswerUnsat, Change, Command, Event, Refuted, Solve
from ..saved import SavedSearch, restore_tree
from ..sharing.exchange import Exchange
from ..tree import PartitionTree
from ..variety import free_rank


class SharedState:
    """What all groups of one strategy work on."""

    def __init__(self, job: int, options: dict[str, Value], saved: SavedSearch | None) -> None:
        self.options = options
        self.saved = saved  # What the search goes on from.
        self.tree = restore_tree(saved) if saved else PartitionTree()
        self.exchange = Exchange(job, self.tree, options)
        self.unsat_core: set[int] = set()  # The assumptions that refutations rest on.
        self.snapshots: dict[tuple[int, int], str] = {}  # Their files, by node and rank.
        # It is told at once of changes to the tree that no event names.
        self.watcher: Callable[[Change], None] = lambda _: None
        if saved:
            self.snapshots = {(node, rank): file for node, rank, file in saved.solvers}
            self.unsat_core.update(saved.core)
            self.exchange.refill(saved.clauses)


class Group(ABC):
    """Actors that do one kind of work, and its progress. It may have no actor for a while."""

    task: type[Search] = SolveNode

    def __init__(self, shared: SharedState) -> None:
        self.shared = shared
        self._options = shared.options
        self._tree = shared.tree
        self._exchange = shared.exchange

    @abstractmethod
    def join(self, actor: int) -> list[Command]:
        """Take an actor in, and give it a task."""

    @abstractmethod
    def leave(self, actor: int) -> list[Command]:
        """Let an actor go, and give its work to others."""

    @abstractmethod
    def handle(self, event: Event) -> list[Command]:
        """React to any other event, which may come from an actor that has left."""

    @abstractmethod
    def least_needed(self) -> int:
        """The actor to give up first."""

    def save(self, saved: SavedSearch) -> SavedSearch:
        """Add what a checkpoint keeps of the group, apart from snapshots."""
        return saved

    def cover(self) -> bytes:
        return b""

    def stats(self) -> Stats:
        return {}

    def figures(self) -> dict[str, float]:
        return {}


class RootGroup(Group):
    """A group whose actors all work on the whole formula, each with a rank of its own."""

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.ranks: dict[int, int] = {}  # By actor.

    def join(self, actor: int) -> list[Command]:
        self.ranks[actor] = self._free_rank()
        self._exchange.join(actor)
        return self._exchange.start(self._order_for(actor))

    def leave(self, actor: int) -> list[Command]:
        del self.ranks[actor]
        self._exchange.leave(actor)
        return []

    def handle(self, event: Event) -> list[Command]:
        if not isinstance(event, Refuted):
            return []
        self._tree.refute(self._tree.root)
        return [AnswerUnsat()]

    def least_needed(self) -> int:
        return max(self.ranks, key=self.ranks.__getitem__)

    def _free_rank(self) -> int:
        return free_rank(set(self.ranks.values()))

    def _order_for(self, actor: int) -> Solve:
        return Solve(actor, self._tree.root, self.ranks[actor], task=self.task)
