"""What an actor carries from task to task of one job."""

from collections import Counter
from collections.abc import Callable

from ...engine.cdcl import ClauseSharing
from ...protocol.messages import tasks


class Carryover:
    """The last solver's learnt clauses, and the counts that AIMD goes by."""

    def __init__(self) -> None:
        self.sharing: ClauseSharing | None = None  # The last solver's, until that is let go.
        self.save: Callable[[], tasks.Saved] | None = None  # While a solver runs.
        self._records = b""
        self._is_simplified = False
        self.worked = 0  # In ticks.
        self._start_interval()

    def release_solver(self, order: tasks.Search) -> None:
        """Let the last solver go, and keep its clauses if the next is on the same base."""
        if self.sharing:
            self._count_intake()
            is_same_base = order.is_simplified == self._is_simplified
            is_of_use = is_same_base and not isinstance(order, tasks.Preprocess)
            is_wanted = is_of_use and order.options["keep_clauses"] == "on"
            self._records = self.sharing.pack() if is_wanted else b""
            self.sharing = None
        self._is_simplified = order.is_simplified

    def take_clauses(self) -> bytes:
        """The kept clauses. A solver that receives them drops those that are not on its path."""
        records, self._records = self._records, b""
        return records

    def take_intake(self) -> tasks.Intake:
        self._count_intake()
        intake = tasks.Intake(dict(self._received), dict(self._good))
        self._start_interval()
        return intake

    def _start_interval(self) -> None:
        """The interval lasts from one AIMD step to the next."""
        self.conflicts = self.ticks = 0
        self._received: Counter[int] = Counter()
        self._good: Counter[int] = Counter()

    def _count_intake(self) -> None:
        if self.sharing:
            for sender, (received, good) in self.sharing.take_intake().items():
                self._received[sender] += received
                self._good[sender] += good
