"""The task of estimating what cube and conquer would cost, by Knuth's method (1975).

It follows a few random paths down a tree like that of the cubes, and solves the cube at the end of
each. A path stands for as many cubes as the product of the choices on it.
"""

from copy import copy
from itertools import cycle, islice
from random import Random
from statistics import fmean

from ...engine.cdcl import Answer
from ...engine.cdcl.technique import NEVER
from ...engine.lookahead import SolvedError
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ..runtime.meter import CALL_TICKS, cost_of
from ..runtime.task import Steps, Work
from .search_task import SearchTask

_PATHS = 8
_FIRST_PARTS = 16  # All paths share this first cut.
_LATER_CUTS = 2


class Estimating(SearchTask[tasks.EstimateCubes], order=tasks.EstimateCubes):
    """The estimate. It proves nothing: if it refutes the formula, cubes will soon do so again."""

    def set_up(self) -> None:
        self.order = order = copy(self.order)
        order.selectors = None
        order.options = order.options | {"lucky": "off"}
        self._random = Random(order.seed)
        order.seed = 0  # Random first decisions can make a few cubes costly, and these are few.
        self._node = self.open_node(simplifies=False)
        self._looker = self.open_node(simplifies=False)
        self._cuber = self._looker.cuber()
        later_parts = (self.options["cube_count"] / _FIRST_PARTS) ** (1 / _LATER_CUTS)
        self._parts = max(round(later_parts), 2)
        self._paths = 0  # That are begun.
        self._total = 0.0  # The sum of their estimates.
        self._cutting = 0.0  # Lookahead's part of that.
        self._needed: list[float] = []
        self.meter.follow(self._node.solver.state.counters)

    def run(self) -> Work:
        last_word = yield from self._follow_paths()
        self.resources.close()
        yield last_word

    def _follow_paths(self) -> Steps[Message]:
        try:
            pieces = yield from self._cut([], _FIRST_PARTS, 0)
            self._random.shuffle(pieces)
            for piece in islice(cycle(pieces), _PATHS):
                self._paths += 1
                yield from self._follow(piece, len(pieces))
        except SolvedError as solved:
            if solved.answer is Answer.SAT:
                return self._looker.result(solved.answer)
            self._total = self._cutting = 0
            self._needed = []
        return self._estimate(is_final=True)

    def _estimate(self, is_final: bool = False) -> tasks.CubeEstimate:
        needed = fmean(self._needed) if self._needed else 1.0
        cutting = self._cutting / max(self._total, 1)
        return tasks.CubeEstimate(self._total / max(self._paths, 1), needed, cutting, is_final)

    def _follow(self, cube: list[int], weight: float) -> Steps[None]:
        """Follow one path. A cube that reaches its limit is cut again, as in a real search."""
        cuts = [self._parts] * _LATER_CUTS
        while True:
            for parts in cuts:
                leaves = yield from self._cut(cube, parts, weight)
                if not leaves:
                    return
                cube = self._random.choice(leaves)
                weight *= len(leaves)
                yield self._estimate()
            if (yield from self._conquer(cube, weight)):
                return
            cuts = [self.options["cube_parts"]]

    def _cut(self, cube: list[int], parts: int, weight: float) -> Steps[list[list[int]]]:
        """Cut a cube. Gives the parts that lookahead leaves open."""
        cuber, counters = self._cuber, self._looker.solver.state.counters
        spent = cost_of(counters)
        for _ in cuber.divide(cube, "count", parts, parts, cuber.threshold):
            cost = cost_of(counters) - spent + CALL_TICKS
            spent = cost_of(counters)
            self.meter.charge(cost)
            self._total += weight * cost
            self._cutting += weight * cost
            yield None
        leaves = (each for each in cuber.root.preorder() if not (each.children or each.is_closed))
        return [cube + leaf.path() for leaf in leaves]

    def _conquer(self, cube: list[int], weight: float) -> Steps[bool]:
        """Solve a cube up to its limit. Returns whether it is refuted."""
        solver, counters = self._node.solver, self._node.solver.state.counters
        end = counters.conflicts + (self.options["cube_conflicts"] or NEVER)
        solver.assume(self._node.assumptions + cube)
        solver.restart_cleaning()
        while True:
            spent, is_loading = cost_of(counters), solver.is_loading
            answer = solver.run(self.options["slice_ticks"], min(end - counters.conflicts, NEVER))
            self._total += (1 if is_loading else weight) * (cost_of(counters) - spent)
            if answer is Answer.SAT:
                yield self._node.result(answer)
            if answer is Answer.UNSAT:
                raise SolvedError(answer)
            if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                needed = set(solver.unsat_core()).intersection(cube)
                self._needed.append(len(needed) / max(len(cube), 1))
                return True
            if counters.conflicts >= end:
                return False
            yield self._estimate()
