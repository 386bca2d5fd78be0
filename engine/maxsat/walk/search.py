"""The weighted walk as a method: its clauses, their weights, and its restarts."""

import numpy as np
from numpy.typing import NDArray

from ...cdcl.runner import Options, Sliced
from ...formula import Numbers
from ...soft_clauses import clause_lengths
from ...structure.clause_set import ClauseSet, load_clause_set
from ..bounds import Bounds
from ..method import Method
from ..problem import MaxSatProblem
from .flips import IS_HARD, CostWalk, count_anew, flip_until

_COST_BITS = 62
_VISITS_PER_TICK = 4
_LITERAL_BITS = 32
_MEAN_STEP = 100  # Of the soft clauses' weights.
_HARD_STEP = 100
_MOST_STEP = 1 << 24
_MOST_STEPS = (10, 100, 1000)  # Each restart draws one: formulas differ in which is best.
_FIRST_FLIPS = 100_000


def _load_breakable(
    into: ClauseSet, numbers: Numbers, are_wanted: NDArray[np.bool_], variables: int
) -> NDArray[np.intp]:
    """Load the wanted clauses that a flip can change, each literal once. Returns their indices."""
    clauses = np.repeat(np.arange(len(are_wanted)), clause_lengths(numbers))
    keys = (clauses << _LITERAL_BITS | 2 * np.abs(numbers) + (numbers < 0))[numbers != 0]
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    are_kept = are_wanted.copy()
    are_kept[keys[np.diff(keys >> 1, prepend=-1) == 0] >> _LITERAL_BITS] = False
    keys = keys[are_kept[keys >> _LITERAL_BITS]]
    starts = np.flatnonzero(np.diff(keys >> _LITERAL_BITS, prepend=-1))
    limits = np.append(starts, len(keys)).astype(np.int32)
    load_clause_set(into, variables, keys.astype(np.int32), limits)
    return keys[starts] >> _LITERAL_BITS


class WeightedWalk(Method):
    """Flips the input's variables. It drops the low bits of costs that are too large for it."""

    activity = "walking"
    is_complete = False

    def __init__(self, problem: MaxSatProblem, bounds: Bounds, options: Options, seed: int) -> None:
        super().__init__(problem, bounds, options, seed)
        self._walk = CostWalk(best_cost=1 << _COST_BITS, random=seed)
        self._random = np.random.default_rng(seed)

    @staticmethod
    def suits(problem: MaxSatProblem) -> bool:
        return bool((clause_lengths(problem.hard) > 1).all())

    @property
    def counters(self) -> "WeightedWalk":
        return self

    @property
    def ticks(self) -> int:
        return self._walk.visits // _VISITS_PER_TICK

    @property
    def flips(self) -> int:
        return self._walk.flips

    def run(self) -> Sliced[None]:
        self._load()
        flips = _FIRST_FLIPS + len(self._walk.walked)
        is_fresh = False
        while (yield from self._walk_for(flips, is_fresh)):
            flips += flips // 4
            is_fresh = not is_fresh

    def _load(self) -> None:
        problem, walk = self.problem, self._walk
        weights = problem.soft.weights
        shift = max(int(weights.sum()).bit_length() - _COST_BITS, 0)
        hard = np.full(np.count_nonzero(problem.hard == 0), IS_HARD)
        costs = np.concatenate((hard, (weights >> shift).astype(np.int64)))
        numbers = np.concatenate((problem.hard, problem.soft.numbers))
        kept = _load_breakable(walk.clauses, numbers, costs != 0, problem.inputs)
        for per_clause in (walk.walked, walk.hard.items, walk.soft.items):
            per_clause.allocate(len(kept))
        costs = walk.walked.numpy["cost"] = costs[kept]
        are_soft = costs != IS_HARD
        mean = int(costs[are_soft].sum()) // max(np.count_nonzero(are_soft), 1)
        steps = costs * -(-_MEAN_STEP // max(mean, 1)) // max(mean // _MEAN_STEP, 1)
        walk.walked.numpy["step"] = np.where(are_soft, steps.clip(1, _MOST_STEP), _HARD_STEP)

    def _restart(self, is_fresh: bool) -> None:
        """Start with the first weights, from the best model or from random values."""
        walk, best, inputs = self._walk, self.bounds.best, self.problem.inputs
        flags = (walk.values, walk.is_gaining, walk.is_changed)
        for array in (*flags, walk.scores, walk.flipped_at, walk.gaining.items, walk.changed.items):
            array.allocate(inputs + 1)
        drawn = self._random.integers(2, size=inputs)
        walk.values.numpy[1:] = drawn if is_fresh or best is None else best[:inputs]
        walk.best.point_at(walk.values.numpy.copy())
        walk.walked.numpy["weight"] = walk.walked.numpy["step"]
        walk.most_steps = int(self._random.choice(_MOST_STEPS))
        count_anew(walk)

    def _walk_for(self, flips: int, is_fresh: bool) -> Sliced[bool]:
        """Restart, and walk until so many flips bring nothing better. False if nothing can."""
        walk, visits = self._walk, _VISITS_PER_TICK * self.options["slice_ticks"]
        self._restart(is_fresh)
        end = walk.flips + flips
        while walk.flips < end:
            before = walk.best_cost
            can_go_on = flip_until(walk, walk.visits + visits)
            if walk.best_cost < before:
                self.bounds.offer(walk.best.numpy[1:].astype(np.bool_))
                walk.visits += len(self.problem.soft.numbers)
                end = walk.flips + flips
            if not can_go_on:
                return False
            yield
        return True
