"""The ticks that a structure technique may spend, and its slices.

A tick is about as long as one of the search: a cache line read, or a few nanoseconds.
"""

from collections.abc import Callable
from typing import TypeVar

from ..cdcl.runner import Sliced
from ..native import Struct, hot

T = TypeVar("T")

UNLIMITED = 2**62
_BATCH = 4096


class BudgetSpentError(Exception):
    """A technique has used up its ticks. What it has reported so far holds."""


class Budget(Struct):
    """A count of ticks, with the end of the slice and of the technique's turn."""

    ticks: int
    slice_ticks: int
    slice_end: int
    limit: int


@hot
def is_slice_over(budget: Budget) -> bool:
    return budget.ticks >= budget.slice_end


def spend(budget: Budget, ticks: int = 0) -> Sliced[None]:
    """Count work done in Python, and pause if the slice is over. Raises BudgetSpentError."""
    budget.ticks += ticks
    if budget.ticks >= budget.limit:
        raise BudgetSpentError
    if budget.ticks >= budget.slice_end:
        yield
        budget.slice_end = budget.ticks + budget.slice_ticks


def run_sliced(budget: Budget, step: Callable[..., bool], *arguments: object) -> Sliced[None]:
    """Call a kernel, with the budget as its last argument, until it says that it is done.

    The kernel counts its ticks, and returns False once the slice is over.
    """
    while not step(*arguments, budget):
        yield from spend(budget)
    yield from spend(budget)


def in_batches(
    budget: Budget, count: int, step: Callable[..., int], *arguments: object
) -> Sliced[None]:
    """Call a kernel on so many items, a range at a time. It returns the ticks that it took."""
    for start in range(0, count, _BATCH):
        yield from spend(budget, step(*arguments, start, min(start + _BATCH, count)))


def to_the_end(slices: Sliced[T]) -> T:
    """Run a sliced function without a pause."""
    try:
        while True:
            next(slices)
    except StopIteration as stop:
        return stop.value
