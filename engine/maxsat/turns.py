"""Shares one core among methods."""

from dataclasses import dataclass

from ..cdcl.runner import Options, Sliced
from .bounds import Bounds
from .branching.search import BranchAndBound
from .cores.search import CoreGuided
from .linear import LinearSearch
from .method import Method
from .polishing import Polishing
from .problem import MaxSatProblem
from .walk.search import WeightedWalk

# By their names in the option `optimise_by`.
METHODS: dict[str, type[Method]] = {
    "cores": CoreGuided,
    "linear": LinearSearch,
    "branching": BranchAndBound,
    "polishing": Polishing,
    "walk": WeightedWalk,
}

_PATIENCE = 15_000_000  # Ticks.
_LEAST_SHARE = 0.02


@dataclass
class _Turn:
    """A method at work. The one that has had the least `time` for its share goes next."""

    method: Method
    slices: Sliced[None]
    time: float
    improved_at: int = 0  # In its own ticks.

    @property
    def share(self) -> float:
        """A method that proves nothing loses its share while it finds no better model."""
        if self.method.is_complete:
            return self.method.share
        fruitful = (_PATIENCE + self.improved_at) / (_PATIENCE + self.method.counters.ticks)
        return self.method.share * max(fruitful**2, _LEAST_SHARE)


class MethodTurns:
    """The methods of one core. Where none of its own can work, it searches for unsat cores.

    If it `needs_conflicts`, it also does that beside methods that may never make one.
    """

    def __init__(
        self, problem: MaxSatProblem, options: Options, seed: int, needs_conflicts: bool = False
    ) -> None:
        self._needs_conflicts = needs_conflicts
        self.bounds = Bounds(problem)
        self._problem, self._options, self._seed = problem, options, seed
        self._turns: dict[str, _Turn] = {}

    @property
    def methods(self) -> list[Method]:
        return [turn.method for turn in self._turns.values()]

    @property
    def next_method(self) -> Method:
        return self._turns[self._next_name].method

    def use(self, names: list[str]) -> None:
        """Go on with these methods alone."""
        suited = [name for name in names if METHODS[name].suits(self._problem)]
        if not any(METHODS[name].is_complete or not self._needs_conflicts for name in suited):
            suited.append("cores")
        now = min((turn.time for turn in self._turns.values()), default=0)
        self._turns = {name: self._turns.get(name) or self._start(name, now) for name in suited}

    def run_slice(self) -> None:
        """Let the `next_method` work."""
        name = self._next_name
        turn, upper = self._turns[name], self.bounds.upper
        counters = turn.method.counters
        before = counters.ticks
        try:
            next(turn.slices)
        except StopIteration:
            if self.bounds.have_met:
                return
            self.use([other for other in self._turns if other != name])
        if self.bounds.upper < upper:
            turn.improved_at = counters.ticks
        turn.time += (1 + counters.ticks - before) / turn.share

    @property
    def _next_name(self) -> str:
        return min(self._turns, key=lambda name: self._turns[name].time)

    def _start(self, name: str, time: float) -> _Turn:
        method = METHODS[name](self._problem, self.bounds, self._options, self._seed)
        return _Turn(method, method.run(), time)
