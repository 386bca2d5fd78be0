"""What the methods on one core know together: the best model, and a cost that none is below."""

from ..oracle import Values
from .problem import MaxSatProblem


class Bounds:
    """The two bounds on a problem's optimum. Without a model, the `upper` one is past any cost."""

    def __init__(self, problem: MaxSatProblem) -> None:
        self._problem = problem
        self.lower = problem.offset
        self.upper = problem.offset + problem.total + 1
        self.best: Values | None = None

    @property
    def have_met(self) -> bool:
        """Whether the best model is optimal, or else there is none."""
        return self.lower >= self.upper

    def offer(self, values: Values) -> tuple[Values, int]:
        """Keep a model if it is the best. Returns it as completed, and its cost."""
        complete = self._problem.completed(values)
        cost = self._problem.cost_of(complete)
        if cost < self.upper:
            self.best, self.upper = complete, cost
        return complete, cost

    def raise_to(self, lower: int) -> None:
        """Take a lower bound, which needs to hold only for models that are better than the best."""
        self.lower = max(self.lower, min(lower, self.upper))

    def close(self) -> None:
        """Take note that no model is better than the best."""
        self.raise_to(self.upper)
