"""The question of a WCNF file: which model costs the least?"""

from typing import Any

from ....protocol.messages.jobs import Submit, limits_search
from ...search.bounds import BoundsGroup
from ...search.groups.group import SharedState
from ...search.saved import SavedSearch
from ...search.strategy import Strategy
from ...storage.checkpoint import FormulaInfo
from .kind import JobKind


class Optimise(JobKind):
    """A job whose record always has its best model and its lower bound."""

    has_common_base = False

    @staticmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool:
        return formula is not None and formula.is_weighted

    def strategy(self, saved: SavedSearch | None) -> Strategy:
        shared = SharedState(self.setup.job, self.setup.options, saved)
        return Strategy(BoundsGroup(shared, self.setup.interim))

    def task_fields(self) -> dict[str, Any]:
        return {"needs_conflicts": limits_search(self.request)}
