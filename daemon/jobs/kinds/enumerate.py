"""The question of `--models`: which models does the formula have?"""

from typing import Any

from ....protocol.messages.jobs import Answers, Submit
from ...search.events import Publish
from ...search.groups.group import SharedState
from ...search.models import ModelGroup
from ...search.saved import SavedSearch
from ...search.strategy import Strategy
from ...storage.checkpoint import FormulaInfo
from .kind import JobKind


class Enumerate(JobKind):
    """A job that stores model after model, which differ on the projection if there is one."""

    reports_completeness = True
    keeps_models = True

    @staticmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool:
        return request.models is not None

    def strategy(self, saved: SavedSearch | None) -> Strategy:
        assert self.request.models is not None
        shared = SharedState(self.setup.job, self.setup.options, saved)
        return Strategy(ModelGroup(shared, self.request.models, self.setup.stored))

    def reading_fields(self) -> dict[str, Any]:
        # Further models must be of the same kind as those that the job has stored.
        are_projected = all(answers.project is not None for answers in self.setup.stored)
        return {
            "counts_models": True,
            "project": self._given_projection(),
            "takes_projection": self.request.project is None and are_projected,
        }

    def task_fields(self) -> dict[str, Any]:
        return {"is_projected": self._projection() is not None}

    def answers(self, found: Publish) -> Answers:
        answers = super().answers(found)
        answers.project = self._projection()
        return answers

    def _given_projection(self) -> list[int] | None:
        return None if self.request.project is None else sorted(set(self.request.project))

    def _projection(self) -> list[int] | None:
        """The variables by which its models differ, unless those are all."""
        if self.formula and self.formula.project is not None:
            return self.formula.project
        return self._given_projection()
