"""The tasks of local search: walking, alone or beside CDCL, and cutting the formula in halves."""

import time
from functools import partial
from itertools import repeat
from pathlib import Path

import numpy as np

from ...engine.io.base import Base
from ...engine.walk import FineInit, Walker, snapshot
from ...engine.walk.halves import cut_by_graph, cut_by_index
from ...protocol.messages import tasks
from ...protocol.records import runs_in
from ..runtime.meter import Standing
from ..runtime.task import Work
from .search_task import SearchTask

_WALKED_PER_LOADED = 10  # New units wait, so that loading anew takes at most such a part.
_SLICES_TO_FIRST_HINT = 10
_HINT_GROWTH = 1.5  # Each hint replaces the phases that CDCL has saved, so they get ever rarer.


def _opened(order: tasks.Search) -> tuple[Base, int]:
    """The base, and its variables."""
    base = Base(Path(order.folder), order.is_simplified)
    return base, len(base.input_numbers) - 1


class Cutting(SearchTask[tasks.CutInHalves], order=tasks.CutInHalves):
    """Finds the halves by METIS."""

    def run(self) -> Work:
        base, variables = _opened(self.order)
        start = time.process_time()
        halves = cut_by_graph(base.clauses(), variables, self.order.seed)
        self.meter.add("split_s", time.process_time() - start)
        yield tasks.CutFound(np.packbits(halves).tobytes())
        yield from repeat(tasks.Waiting())


class Walking(SearchTask[tasks.LocalSearch], order=tasks.LocalSearch):
    """One walker, on the whole formula or first on a half."""

    def set_up(self) -> None:
        order = self.order
        base, variables = _opened(order)
        self._base = base
        self._variables = variables
        self._walker = walker = Walker(base.clauses(), variables, order.options, order.seed)
        walker.fix(base.in_own_numbering(base.assumed))
        self._halves = FineInit(walker, order.rank % 2)
        self._slice = int(order.options["slice_ticks"])
        self._is_alone = order.options["mode"] == "walk"
        self._units: list[bytes] = []
        self._units_due = 0
        self._hint_due = _SLICES_TO_FIRST_HINT * self._slice
        self._fewest: int | None = None  # On the whole formula, as is the next.
        self._hinted: int | None = None
        self.meter.follow(walker.state, self._standing)
        path = Path(order.folder, order.snapshot or "")
        if order.snapshot and snapshot.restore(walker, self._halves, path):
            self.meter.add("restored")
        if self._is_alone and order.options["walk_halves"] == "index":
            self._halves.begin(cut_by_index(variables))
        self.carryover.save = self._save

    def run(self) -> Work:
        walker = self._walker
        while not walker.is_stuck:
            for advice in self.take_advice():
                self._follow(advice)
            self._take_units()
            walker.run(self._slice)
            if walker.is_loading or walker.is_stuck:
                yield None
            elif self._halves.half is None:
                yield self._news_of_the_whole()
            elif walker.is_satisfied:
                half, solution = self._halves.finish_half()
                yield tasks.HalfSolved(half, *solution)
            else:
                yield None
        yield tasks.Stuck()
        yield from repeat(tasks.Waiting())

    def _follow(self, advice: tasks.Advice) -> None:
        match advice:
            case tasks.Delivered() if advice.job == self.order.job:
                self._units += (unit for run in runs_in(advice.records) for unit in run.bodies)
            case tasks.CutFound():
                bits = np.unpackbits(np.frombuffer(advice.bits, np.uint8))
                self._halves.begin(bits[: self._variables + 1].astype(np.bool_))
            case tasks.HalfSolved():
                self._halves.offer(advice.half, (advice.bits, advice.flips))

    def _take_units(self) -> None:
        walker, ticks = self._walker, self._walker.state.ticks
        if self._units and ticks >= self._units_due + _WALKED_PER_LOADED * walker.loading_ticks:
            walker.fix(np.frombuffer(b"".join(self._units), np.int32))
            self._units = []
            self._units_due = ticks

    def _news_of_the_whole(self) -> tasks.Satisfied | tasks.Phases | None:
        walker, base = self._walker, self._base
        if self._fewest is None or walker.fewest < self._fewest:
            self._fewest = walker.fewest
        if walker.is_satisfied:
            model = base.checked(base.true_variables(walker.best()[1:] > 0))
            return tasks.Satisfied(self.order.task_id, model)
        is_better = self._hinted is None or walker.fewest < self._hinted
        if self._is_alone or not is_better or walker.state.ticks < self._hint_due:
            return None
        self._hinted = walker.fewest
        self._hint_due = int(_HINT_GROWTH * walker.state.ticks)
        return tasks.Phases(np.packbits(walker.best() > 0).tobytes())

    def _standing(self) -> Standing:
        walker, levels = self._walker, {}
        if self._halves.half is not None and not walker.is_loading:
            levels["half_unsatisfied"] = walker.fewest
        elif self._halves.half is None and self._fewest is not None:
            levels["unsatisfied"] = self._fewest
        return "loading" if walker.is_loading else "walking", levels

    def _save(self) -> tasks.Saved:
        if not self._walker.state.flips:
            return tasks.Saved()
        save = partial(snapshot.save, self._walker, self._halves)
        return self.write_snapshot(tasks.WALKER_NODE, save)
