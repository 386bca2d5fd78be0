"""What a kind of job has to say, and what holds where it says nothing."""

from abc import ABC, abstractmethod
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Any

from ....protocol.messages.jobs import DONE, Answers, Submit
from ....protocol.presets import Settings
from ...search.events import Finish, Interim, Publish
from ...search.saved import SavedSearch
from ...search.strategy import Strategy
from ...storage.checkpoint import FormulaInfo
from ..outcome import Outcome


@dataclass(frozen=True)
class RunSetup:
    """What is fixed for one run of a job."""

    job: int
    request: Submit
    options: Settings
    actors: int  # The most that it may get.
    stored: Sequence[Answers]  # By its earlier runs.
    interim: Interim = field(default_factory=Interim)  # Likewise.


class JobKind(ABC):
    """One question: how its input is read, which strategy runs, and what comes of the findings.

    `formula` is None until the input is read.
    """

    has_input = True  # Without a file to read, its search begins at once.
    has_common_base = True  # Or else its solvers start from the raw formula.
    reports_completeness = False  # Whether its report has the field `complete`.
    takes_any_model = False  # As its answer.
    keeps_models = (
        False  # Then no symmetry may be broken, even among variables that it leaves free.
    )

    def __init__(self, setup: RunSetup, formula: FormulaInfo | None) -> None:
        self.setup = setup
        self.request = setup.request
        self.formula = formula

    @staticmethod
    @abstractmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool: ...

    @abstractmethod
    def strategy(self, saved: SavedSearch | None) -> Strategy: ...

    @property
    def is_answered_by_any_solver(self) -> bool:
        """Whether a plain CDCL solver's first result ends the job, even before the base is made."""
        return False

    def reading_fields(self) -> dict[str, Any]:
        """Further fields of its Read order. The variables that they name are frozen."""
        return {}

    def task_fields(self) -> dict[str, Any]:
        """Further fields of the orders for its strategy's own task."""
        return {}

    def answers(self, found: Publish) -> Answers:
        """Some of its many answers, as they are stored and sent to clients."""
        assert self.formula
        return Answers(self.formula.variables, found.models)

    def outcome(self, finish: Finish, unsat_core: Container[int]) -> Outcome:
        """How it ends. An unsat core keeps the order in which the assumptions were given."""
        failed = None
        if finish.answer == "UNSAT" and self.request.assume is not None:
            failed = [each for each in dict.fromkeys(self.request.assume) if each in unsat_core]
        return Outcome(
            DONE, finish.answer, finish.reason, unsat_core=failed, is_complete=finish.is_complete
        )
