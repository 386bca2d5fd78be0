"""Local search whose moves a SAT solver makes, after Polosat (Nadel, 2020)."""

from types import MappingProxyType

import numpy as np

from ..cdcl import Answer
from ..cdcl.runner import Sliced
from ..formula import Numbers
from ..oracle import Values
from .method import SatMethod
from .problem import truth_of

_MOVE_CONFLICTS = 300
_MOVE_TICKS = 5000  # What Python spends on one.
_MOST_CLASHES = 5
_KEPT_SHARES = (0, 0.5, 0.8, 0.95)  # Of the false cost literals. Each move draws one.


class Polishing(SatMethod):
    """Makes one true cost literal false, and keeps as much of the model as it can."""

    activity = "polishing"
    is_complete = False
    settings = MappingProxyType({"restarts": "luby"})

    def run(self) -> Sliced[None]:
        bounds, oracle = self.bounds, self.oracle
        self._random = np.random.default_rng(self.seed)
        if (yield from oracle.ask([], is_moot=lambda: bounds.best is not None)) is Answer.SAT:
            self.offer_model()
        elif bounds.best is None:
            bounds.close()
        model, cost, known = bounds.best, bounds.upper, bounds.upper
        while model is not None and not bounds.have_met:
            if (yield from self._move_from(model)):
                moved, moved_cost = self.offer_model()
                if moved_cost <= cost:
                    model, cost = moved, moved_cost
            if bounds.upper < known:
                model, cost, known = bounds.best, bounds.upper, bounds.upper

    def _move_from(self, model: Values) -> Sliced[bool]:
        """Look for a model nearby. Returns whether the solver has one."""
        problem, oracle = self.problem, self.oracle
        oracle.charge(_MOVE_TICKS + len(problem.literals))
        are_true = truth_of(problem.literals, model)
        target = self._random.choice(problem.literals[are_true])
        free = self._random.permutation(problem.literals[~are_true])
        share = self._random.choice(_KEPT_SHARES)
        kept: Numbers = -free[: int(share * len(free))]
        oracle.prefer(problem.without_costs(model), is_lasting=True)
        for _ in range(_MOST_CLASHES):
            answer = yield from oracle.ask(np.append(-target, kept), _MOVE_CONFLICTS)
            if answer is not Answer.UNSAT_UNDER_ASSUMPTIONS:
                return answer is Answer.SAT
            clashing = [literal for literal in oracle.unsat_core() if literal != -target]
            if not clashing:
                break
            kept = kept[kept != self._random.choice(clashing)]
        return False
