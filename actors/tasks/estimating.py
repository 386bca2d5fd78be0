"""The task of estimating what cube and conquer would cost, by Knuth's method (1975).

It follows a few random paths down a tree like that of the cubes, and solves the cube at the end of
each. A path stands for as many cubes as the product of the choices on it.
"""

from collections import deque
from collections.abc import Generator
from contextlib import ExitStack
from copy import copy
from itertools import cycle, islice
from random import Random
from statistics import fmean
from typing import TypeVar

from ...engine.cdcl import Answer
from ...engine.cdcl.schedule import NEVER, Options
from ...engine.lookahead import Cuber, SolvedError
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ..runtime.meter import Meter, cost_of
from ..runtime.work import Work
from .node import opened
from .search_task import CALL_TICKS, Baggage

_PATHS = 8
_FIRST_PARTS = 16  # All paths share this first cut.
_LATER_CUTS = 2

_T = TypeVar("_T")
_Steps = Generator[Message | None, None, _T]


def probe(order: tasks.Search, meter: Meter, baggage: Baggage, advice: deque[tasks.Advice]) -> Work:
    """It proves nothing: if it happens to refute the formula, cubes will soon do so again."""
    order = copy(order)
    order.selectors, order.options = None, order.options | {"lucky": "off"}
    with ExitStack() as solvers:
        last_word = yield from _Probe(order, meter, solvers).run()
    yield last_word


class _Probe:
    def __init__(self, order: tasks.Search, meter: Meter, solvers: ExitStack) -> None:
        self._options: Options = order.options
        self._meter, self._random = meter, Random(order.seed)
        self._node, self._looker = (
            solvers.enter_context(opened(order, simplifies=False)) for _ in range(2)
        )
        self._cuber = Cuber(self._looker.solver, order.options, self._looker.assumptions)
        self._parts = max(
            round((self._options["cube_count"] / _FIRST_PARTS) ** (1 / _LATER_CUTS)), 2
        )
        self._paths, self._total = 0, 0.0  # The paths begun, and the sum of their estimates.
        self._cutting = 0.0  # Lookahead's part of that.
        self._needed: list[float] = []
        meter.follow(self._node.solver.state.counters)

    def run(self) -> _Steps[Message]:
        try:
            pieces = yield from self._cut([], _FIRST_PARTS, 0)
            self._random.shuffle(pieces)
            for piece in islice(cycle(pieces), _PATHS):
                self._paths += 1
                yield from self._follow(piece, len(pieces))
        except SolvedError as solved:
            if solved.answer is Answer.SAT:
                return self._looker.result(solved.answer)
            self._total, self._cutting, self._needed = 0, 0, []
        return self._estimate(is_final=True)

    def _estimate(self, is_final: bool = False) -> tasks.CubeEstimate:
        needed = fmean(self._needed) if self._needed else 1.0
        cutting = self._cutting / max(self._total, 1)
        return tasks.CubeEstimate(self._total / max(self._paths, 1), needed, cutting, is_final)

    def _follow(self, cube: list[int], weight: float) -> _Steps[None]:
        """A cube that reaches its limit is cut again, as it would be in earnest."""
        cuts = [self._parts] * _LATER_CUTS
        while True:
            for parts in cuts:
                if not (leaves := (yield from self._cut(cube, parts, weight))):
                    return
                cube, weight = self._random.choice(leaves), weight * len(leaves)
                yield self._estimate()
            if (yield from self._conquer(cube, weight)):
                return
            cuts = [self._options["cube_parts"]]

    def _cut(self, cube: list[int], parts: int, weight: float) -> _Steps[list[list[int]]]:
        """Gives the parts that lookahead leaves open."""
        cuber, counters = self._cuber, self._looker.solver.state.counters
        spent = cost_of(counters)
        for _ in cuber.divide(cube, "count", parts, parts, cuber.threshold):
            cost, spent = cost_of(counters) - spent + CALL_TICKS, cost_of(counters)
            self._meter.charge(cost)
            self._total += weight * cost
            self._cutting += weight * cost
            yield None
        leaves = (each for each in cuber.root.preorder() if not (each.children or each.is_closed))
        return [cube + leaf.path() for leaf in leaves]

    def _conquer(self, cube: list[int], weight: float) -> _Steps[bool]:
        """Returns whether the cube is refuted."""
        solver, counters = self._node.solver, self._node.solver.state.counters
        end = counters.conflicts + (self._options["cube_conflicts"] or NEVER)
        solver.assume(self._node.assumptions + cube)
        solver.restart_cleaning()
        while True:
            spent, is_loading = cost_of(counters), solver.is_loading
            answer = solver.run(self._options["slice_ticks"], min(end - counters.conflicts, NEVER))
            self._total += (1 if is_loading else weight) * (cost_of(counters) - spent)
            if answer is Answer.SAT:
                yield self._node.result(answer)
            if answer is Answer.UNSAT:
                raise SolvedError(answer)
            if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                self._needed.append(len(set(solver.core()).intersection(cube)) / max(len(cube), 1))
                return True
            if counters.conflicts >= end:
                return False
            yield self._estimate()
