"""Linear search: asks for a model that is better than the best, until there is none."""

from types import MappingProxyType

from ..cdcl import Answer
from ..cdcl.runner import Sliced
from ..incremental.constraints.sink import ClauseSink
from ..incremental.constraints.unary import Half, Unary, count_of, sum_of
from ..oracle import Oracle
from .method import SatMethod
from .problem import MaxSatProblem

_MOST_BITS = 4000  # That are set in all weights together. More would take too many clauses.
_FIRST_CONFLICTS = 10_000
_NEAR = 5  # The gap is at most one in so many parts of the best cost.
_NEAR_SHARE = 0.1


class _DynamicWatchdog:
    """The cost as a sum that any bound can be put on (Paxian, Reimer and Becker, 2018).

    Each bit of the weights has a count, which takes half of the one below. The padding is a number
    that is added so that the bound is a multiple of the top bit, whose count then decides alone.
    """

    def __init__(self, problem: MaxSatProblem, oracle: Oracle) -> None:
        self._oracle = oracle
        costs = sorted(zip(problem.weights.tolist(), problem.literals.tolist(), strict=True))
        self._top = costs[-1][0].bit_length() - 1
        self._padding = [oracle.fresh_variable() for _ in range(self._top)]
        column: list[Unary] = []
        for bit in range(self._top + 1):
            literals = [literal for weight, literal in costs if weight >> bit & 1]
            column.append(count_of(literals + self._padding[bit : bit + 1]))
            if bit < self._top:
                column = [Half(sum_of(column), rounds_up=False)]
        self._count = sum_of(column)

    def keep_below(self, limit: int) -> list[int]:
        """Add clauses for a limit from 1 to the total. Returns the assumptions that it needs."""
        padding = -limit % (1 << self._top)
        sink = ClauseSink(self._oracle.fresh_variable)
        reached = self._count.at_least((limit + padding) >> self._top, sink)
        self._oracle.add_encoding(sink)
        self._oracle.add_own([-reached, 0])
        return [each if padding >> bit & 1 else -each for bit, each in enumerate(self._padding)]


class LinearSearch(SatMethod):
    """Searches near the best model and freely, in turns that grow while there is no better one."""

    activity = "improving"
    settings = MappingProxyType({"restarts": "luby", "factor_effort": 0.0})

    @staticmethod
    def suits(problem: MaxSatProblem) -> bool:
        is_few = 0 < len(problem.weights) <= _MOST_BITS
        return is_few and sum(map(int.bit_count, problem.weights.tolist())) <= _MOST_BITS

    @property
    def share(self) -> float:
        """It counts for little while unsat cores have brought the lower bound near."""
        bounds = self.bounds
        is_near = _NEAR * (bounds.upper - bounds.lower) <= bounds.upper - self.problem.offset
        return _NEAR_SHARE if is_near else 1.0

    def run(self) -> Sliced[None]:
        bounds = self.bounds
        watchdog = _DynamicWatchdog(self.problem, self.oracle)
        while not bounds.have_met:
            has_model = bounds.best is not None
            assumed = watchdog.keep_below(bounds.upper - self.problem.offset) if has_model else []
            answer = yield from self._improve(assumed)
            if answer is Answer.SAT:
                self.offer_model()
            elif answer is not Answer.UNKNOWN:
                bounds.close()

    def _improve(self, assumed: list[int]) -> Sliced[Answer]:
        """Search under one bound. It gives UNKNOWN once another method has a better model."""
        bounds, upper = self.bounds, self.bounds.upper
        conflicts = _FIRST_CONFLICTS
        while bounds.upper == upper:
            for is_near, share in ((True, 1), (False, 4)):
                if bounds.best is not None:
                    self.oracle.prefer(self.problem.without_costs(bounds.best), is_near)
                answer = yield from self.oracle.ask(
                    assumed, share * conflicts, lambda: bounds.upper < upper
                )
                if answer is not Answer.UNKNOWN:
                    return answer
            conflicts *= 2
        return Answer.UNKNOWN
