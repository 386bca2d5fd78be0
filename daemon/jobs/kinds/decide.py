"""The plain question: is the formula satisfiable?"""

from ....protocol.messages.jobs import Submit
from ....protocol.shapes import Shape
from ...search.choice import strategy_for
from ...search.saved import SavedSearch
from ...search.strategy import Strategy
from ...storage.checkpoint import FormulaInfo
from .kind import JobKind


class Decide(JobKind):
    """A job that ends with one model or a refutation, by the strategy of its mode."""

    takes_any_model = True

    @staticmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool:
        return True

    def strategy(self, saved: SavedSearch | None) -> Strategy:
        setup = self.setup
        shape = self.formula.as_read() if self.formula else Shape()
        return strategy_for(setup.job, self.request, setup.options, setup.actors, shape, saved)

    @property
    def is_answered_by_any_solver(self) -> bool:
        return self.setup.options["mode"] != "walk"
