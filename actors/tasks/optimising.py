"""The task of moving the bounds on the optimum of a formula with soft clauses."""

from pathlib import Path

from ...engine.formula import WrongModelError
from ...engine.maxsat.cores.search import CoreGuided
from ...engine.maxsat.method import Method, SatMethod
from ...engine.maxsat.problem import MaxSatProblem
from ...engine.maxsat.turns import MethodTurns
from ...protocol.messages import anytime, tasks
from ...protocol.messages.wire import Message
from ..runtime.task import Work
from .node import base_of
from .search_task import Searcher, SearchTask

_CHECK_SHARE = 4  # So many ticks of search lie between two checks, for each number of the input.


class Optimising(SearchTask[anytime.MoveBounds], order=anytime.MoveBounds):
    """Methods that take turns. Each SAT solver among them shares the clauses that need no bound."""

    def set_up(self) -> None:
        self._base = base = base_of(self.order)
        base.stay_mapped()
        soft = base.soft()
        own_soft = soft._replace(numbers=base.in_own_numbering(soft.numbers))
        problem = MaxSatProblem(base.clauses(), own_soft, base.raw_variables)
        self._turns = MethodTurns(
            problem, self.options, self.order.seed, self.order.needs_conflicts
        )
        self._bounds = self._turns.bounds
        self._searchers: dict[Method, Searcher] = {}
        self._known_lower, self._known_upper = -1, self._bounds.upper  # To the daemon.
        self._check_ticks = _CHECK_SHARE * len(problem.clauses) + len(soft.numbers)
        self._next_check = 0  # On the meter's clock.
        self.carryover.save = self._save

    def run(self) -> Work:
        bounds = self._bounds
        while True:
            for advice in self.take_advice():
                self._follow(advice)
            if bounds.have_met and bounds.best is None:
                yield tasks.Unsatisfiable(self.order.task_id, self.order.nodes[0])
                return
            if self._has_news():
                yield self._news()
            elif bounds.have_met or not self._turns.methods:
                yield tasks.Waiting()
            else:
                yield self._run_slice()

    def _follow(self, advice: tasks.Advice) -> None:
        match advice:
            case anytime.UseMethods():
                self._turns.use(advice.names)
            case anytime.BoundsFound():
                if advice.model and advice.cost is not None and advice.cost < self._known_upper:
                    self._bounds.offer(self._base.values_in(advice.model))
                    self._known_upper = advice.cost
                self._bounds.raise_to(advice.lower_bound)
                self._known_lower = max(self._known_lower, advice.lower_bound)
            case _:
                for searcher in self._searchers.values():
                    searcher.follow(advice)

    def _run_slice(self) -> Message | None:
        method = self._turns.next_method
        searcher = self._searcher_of(method)

        def standing() -> tuple[str, dict[str, float]]:
            return method.activity, {"learnts": searcher.sharing.learnts} if searcher else {}

        self.meter.return_to(method.counters, standing)
        if min(self.meter.conflicts_left, self.meter.decisions_left) <= 0:
            return tasks.Spent()
        self._turns.run_slice()
        return searcher.pause() if searcher and not searcher.is_spent else None

    def _searcher_of(self, method: Method) -> Searcher | None:
        if not isinstance(method, SatMethod):
            return None
        if method not in self._searchers:
            at_work = self._turns.methods
            self._searchers = {each: it for each, it in self._searchers.items() if each in at_work}
            self._searchers[method] = self.searcher_on(method.oracle)
            snapshot = self.order.snapshot and Path(self.order.folder, self.order.snapshot)
            if snapshot and isinstance(method, CoreGuided) and method.restore(snapshot):
                self.meter.add("restored")
        self.carryover.sharing = self._searchers[method].sharing
        return self._searchers[method]

    def _has_news(self) -> bool:
        bounds = self._bounds
        if bounds.upper < self._known_upper:
            is_urgent = bounds.have_met or self.meter.conflicts_left <= 0
            return is_urgent or self.meter.clock >= self._next_check
        return bounds.lower > self._known_lower

    def _news(self) -> anytime.BoundsFound:
        bounds, base = self._bounds, self._base
        news = anytime.BoundsFound(bounds.lower)
        if bounds.best is not None and bounds.upper < self._known_upper:
            news.model = base.checked(base.true_variables(bounds.best[: base.raw_variables]))
            news.cost = base.soft().cost_of(news.model)
            if news.cost != bounds.upper:
                raise WrongModelError(f"a model costs {news.cost}, and not {bounds.upper}")
            self._next_check = self.meter.clock + self._check_ticks
        self._known_lower, self._known_upper = bounds.lower, bounds.upper
        return news

    def _save(self) -> tasks.Saved:
        """Save the unsat cores. All else that lasts is with the daemon."""
        for method in self._searchers:
            if isinstance(method, CoreGuided):
                return self.write_snapshot(self.order.nodes[0], method.save)
        return tasks.Saved()
