"""The questions of `satctl explain` and `--minimal-core`: which parts cannot all hold?"""

from typing import Any

from ....protocol.messages.jobs import Submit
from ...search.groups.group import SharedState
from ...search.saved import SavedSearch
from ...search.strategy import Strategy
from ...search.subset import SubsetGroup
from ...storage.checkpoint import FormulaInfo
from .kind import JobKind


class Explain(JobKind):
    """A job whose record always has its smallest subset: of clauses, groups or assumptions."""

    has_common_base = False

    @staticmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool:
        return request.explain or request.minimal_core

    def strategy(self, saved: SavedSearch | None) -> Strategy:
        shared = SharedState(self.setup.job, self.setup.options, saved)
        groups = self.formula.groups if self.formula else 0
        candidates = len(set(self.request.assume or ())) or groups
        return Strategy(SubsetGroup(shared, candidates, self.setup.interim))

    def reading_fields(self) -> dict[str, Any]:
        return {"explains": self.request.explain}

    def task_fields(self) -> dict[str, Any]:
        return {"of_assumptions": self.request.minimal_core}
