"""Sets actors to help the caller of a session, as a portfolio in which that has the first rank.

Clauses are only ever added, so whatever any member has learnt holds for the caller's latest call.
A helper that is still on an earlier one may so import a clause too early, but nobody takes its
answer any more.
"""

from ...protocol.messages import session
from ...protocol.messages.tasks import Advice
from ...protocol.messages.wire import ProtocolError
from ...protocol.records import CALLER
from .events import Advise, Command, Event, Heard
from .groups.group import RootGroup, SharedState


class SessionGroup(RootGroup):
    """The helpers, the clauses that a new one needs, and the call that is open."""

    task = session.HelpCaller

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self._clauses = bytearray()
        self._call: session.Call | None = None
        self._eliminated: session.Eliminated | None = None
        super().join(CALLER)  # It needs no order.

    def join(self, actor: int) -> list[Command]:
        commands = super().join(actor)
        return commands + [Advise(actor, news) for news in (self._eliminated, self._call) if news]

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(_, session.NewClauses() as news):
                self._add_clauses(news)
            case Heard(actor, session.WantClauses(start=start)):
                piece = bytes(self._clauses[start : start + session.CLAUSE_PIECE])
                return [Advise(actor, session.NewClauses(start, piece))]
            case Heard(_, session.Eliminated() as news):
                self._eliminated = news
                return self._tell_helpers(news)
            case Heard(_, session.Call() as call):
                return self._open(call)
            case Heard(_, session.CallEnded(number=number)) if self._is_open(number):
                return self._close(number)
            case Heard(_, session.CallAnswered() as answer) if self._is_open(answer.number):
                return [Advise(CALLER, answer), *self._close(answer.number)]
        return []

    def _add_clauses(self, news: session.NewClauses) -> None:
        if news.start != len(self._clauses):
            raise ProtocolError("a session's clauses have a gap")
        if news.start + len(news.numbers) > session.MOST_CLAUSE_BYTES:
            raise ProtocolError("a session's clauses take more than 1 GiB")
        self._clauses += news.numbers

    def _is_open(self, number: int) -> bool:
        return self._call is not None and self._call.number == number

    def _open(self, call: session.Call) -> list[Command]:
        if call.size != len(self._clauses):
            raise ProtocolError("a session's call came without all its clauses")
        self._call = call
        return self._tell_helpers(call)

    def _close(self, number: int) -> list[Command]:
        self._call = None
        return self._tell_helpers(session.CallEnded(number))

    def _tell_helpers(self, advice: Advice) -> list[Command]:
        return [Advise(actor, advice) for actor in self.ranks if actor != CALLER]
