"""The ticks that one search for constraints may spend: a few at first, and more for each success.

So it ends early in a formula that has nothing for it.
"""

from ...native import Struct, hot
from ..budget import Budget


class Allowance(Struct):
    """The count of the budget's ticks at which a search gives up, and how far that may move."""

    end: int
    latest: int

    def grant(self, budget: Budget, first: int, most: int) -> None:
        self.end = budget.ticks + first
        self.latest = budget.ticks + max(first, most)

    def allow_up_to(self, latest: int) -> None:
        self.latest = max(self.latest, latest)

    def extend(self, ticks: int) -> None:
        """`earn`, for Python."""
        self.end = min(self.end + ticks, self.latest)


@hot
def earn(allowance: Allowance, ticks: int) -> None:
    allowance.end = min(allowance.end + ticks, allowance.latest)
