"""The messages of a session, among its caller, the daemon and the actors that help.

They are private to one version of satd. The caller is a member of the job as an actor is, so it
also sends WorkReport, Exported and Intake, and gets Delivered and ExportUpTo. Literals travel as
32-bit numbers in native byte order.
"""

from ..options import Value
from .tasks import Advice, News, Search
from .wire import Message

CLAUSE_PIECE = 1 << 20  # The most bytes of clauses in one message.
MOST_CLAUSE_BYTES = 1 << 30
MOST_CALL_BYTES = 16 << 20  # Of assumptions and phases.


class OpenSession(Message):
    """Asks for a session. The fields after `dialect` are as in Submit."""

    dialect: str
    name: str
    cores: int | None = None
    label: str = ""
    priority: int = 0
    memory_limit: int | None = None
    seed: int = 0
    options: dict[str, Value] | None = None


class CloseSession(Message):
    """The caller has no more questions. The job's Report comes back."""


class HelpCaller(Search):
    """Search on each Call that comes as advice, with one solver for all of them."""

    can_save = False


class WantClauses(News):
    """A helper has the session's clauses up to this byte, and needs the next."""

    start: int


class NewClauses(Advice, News):
    """The session's clauses from this byte on, with a 0 after each. It may end within one."""

    start: int
    numbers: bytes


class Call(Advice, News):
    """A question about the first `size` bytes of the clauses. It replaces any earlier one."""

    number: int
    size: int
    variables: int
    assumptions: bytes
    phases: bytes


class Eliminated(Advice, News):
    """A bit for each variable from 0 on, which is set if the caller has eliminated it."""

    bits: bytes


class CallEnded(Advice, News):
    """Nobody needs the answer to this call any more."""

    number: int


class CallAnswered(Advice, News):
    """A helper's model, which the caller has yet to check; or else its unsat core."""

    number: int
    model: bytes | None
    unsat_core: bytes = b""
