"""The kinds of job: one for each question that a user can ask of a formula."""

from ....protocol.messages.jobs import Submit
from ...storage.checkpoint import FormulaInfo
from .decide import Decide
from .enumerate import Enumerate
from .explain import Explain
from .kind import JobKind, RunSetup
from .optimise import Optimise
from .queries import Queries
from .session import SessionCalls

__all__ = ["JobKind", "RunSetup", "kind_of"]

# A job has the first that applies.
KINDS: tuple[type[JobKind], ...] = (SessionCalls, Explain, Optimise, Queries, Enumerate, Decide)


def kind_of(request: Submit, formula: FormulaInfo | None = None) -> type[JobKind]:
    """The kind of a job. Without its `formula`, that is by the request alone."""
    return next(kind for kind in KINDS if kind.applies(request, formula))
