"""The questions of an iCNF file: is the formula satisfiable under each set of assumptions?"""

from ....protocol.messages.jobs import Answers, Submit
from ...search.events import Publish
from ...search.groups.group import SharedState
from ...search.queries import QueryGroup
from ...search.saved import SavedSearch
from ...search.strategy import Strategy
from ...storage.checkpoint import FormulaInfo
from .kind import JobKind


class Queries(JobKind):
    """A job that stores a model or an unsat core for each query. Only its input tells it apart."""

    @staticmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool:
        return formula is not None and formula.queries > 0

    def strategy(self, saved: SavedSearch | None) -> Strategy:
        assert self.formula
        shared = SharedState(self.setup.job, self.setup.options, saved)
        return Strategy(QueryGroup(shared, self.formula.queries, self.setup.stored))

    def answers(self, found: Publish) -> Answers:
        answers = super().answers(found)
        answers.queries = found.queries
        answers.cores = found.unsat_cores
        return answers
