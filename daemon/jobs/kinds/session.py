"""The questions of a session, which come one after another from a program."""

from ....protocol.messages.jobs import Submit
from ...search.groups.group import SharedState
from ...search.saved import SavedSearch
from ...search.session import SessionGroup
from ...search.strategy import Strategy
from ...storage.checkpoint import FormulaInfo
from .kind import JobKind


class SessionCalls(JobKind):
    """A job with no file and no answer of its own. Its caller has the formula, and gets answers."""

    has_input = False

    @staticmethod
    def applies(request: Submit, formula: FormulaInfo | None) -> bool:
        return request.session

    def strategy(self, saved: SavedSearch | None) -> Strategy:
        return Strategy(SessionGroup(SharedState(self.setup.job, self.setup.options, None)))
