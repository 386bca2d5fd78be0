"""The task of trying a walk with clause weights beside CDCL, on a formula that is not random."""

from pathlib import Path

from ...engine.io.base import Base
from ...engine.walk import Walker
from ...protocol.messages import tasks
from ..runtime.task import Work
from .search_task import SearchTask

_MOST_GROWTH = 2  # Of the variables, from the raw formula to the base.

# A walk that will find a model soon gets near one. After so many ticks per literal, its fewest
# broken clauses are at most the first number over those, or else the second.
_DESCENT = 10_000
_NEAR = 25
_FIRST_DESCENT = 40  # Ticks per literal, in which it mends what its random start has broken.


def _formula_for_walking(order: tasks.Search) -> Base:
    """The base, unless most of its variables are invented: those take a flip each to pass."""
    base = Base(Path(order.folder), order.is_simplified)
    is_bloated = len(base.input_numbers) > _MOST_GROWTH * (base.raw_variables + 1)
    return Base(Path(order.folder)) if is_bloated else base


def _is_hopeless(walker: Walker) -> bool:
    if walker.is_stuck or walker.is_loading:
        return walker.is_stuck
    ticks_per_literal = walker.state.ticks / max(len(walker.state.formula.occurrences), 1)
    is_far = walker.fewest > _NEAR and walker.fewest * ticks_per_literal > _DESCENT
    return is_far and ticks_per_literal > _FIRST_DESCENT


class TrialWalking(SearchTask[tasks.TrialWalk], order=tasks.TrialWalk):
    """One walker, which ends if it stays far from a model."""

    def run(self) -> Work:
        order = self.order
        base = _formula_for_walking(order)
        options = order.options | {"walk_pick": "weighted", "walk_start": "random"}
        walker = Walker(base.clauses(), len(base.input_numbers) - 1, options, order.seed)
        walker.fix(base.in_own_numbering(base.assumed))
        self.meter.follow(walker.state)
        while not (walker.is_satisfied or _is_hopeless(walker)):
            yield None
            walker.run(self.options["slice_ticks"])
        if walker.is_satisfied:
            model = base.checked(base.true_variables(walker.best()[1:] > 0))
            yield tasks.Satisfied(order.task_id, model)
