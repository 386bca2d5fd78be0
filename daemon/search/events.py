"""What a strategy hears, and what it commands. protocol/records.py has the formats of clauses."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...protocol.messages.tasks import Advice, News, Search, SolveNode
from .tree import Node, Part


@dataclass(frozen=True)
class ActorJoined:
    """The job has got an actor."""

    actor: int


@dataclass(frozen=True)
class ActorLeft:
    """The actor was taken away, or has died."""

    actor: int


@dataclass(frozen=True)
class Refuted:
    """The node has no model under the assumptions in `unsat_core`."""

    node: int
    unsat_core: tuple[int, ...] = ()


@dataclass(frozen=True)
class SplitReady:
    """These parts cover the node that the actor was last told to split."""

    actor: int
    parts: tuple[Part, ...]
    outlines: list[list[int]] = field(default_factory=list)  # For people.
    assumed: tuple[int, ...] = ()  # What their covering rests on.


@dataclass(frozen=True)
class LimitReached:
    """The actor has reached its limit on the node that it was last told to solve."""

    actor: int


@dataclass(frozen=True)
class ClausesArrived:
    """The actor exports clauses, and asks for those of others."""

    actor: int
    records: bytes


@dataclass(frozen=True)
class IntakeCounted:
    """By sender, the clauses that the actor got in one interval, and how many were good."""

    actor: int
    received: dict[int, int]
    good: dict[int, int]


@dataclass(frozen=True)
class SolverSaved:
    """The solver of this node and rank has written a snapshot."""

    node: int
    rank: int
    file: str


@dataclass(frozen=True)
class Heard:
    """Any other news of a running task."""

    actor: int
    news: News


@dataclass(frozen=True)
class Worked:
    """The actor's work since its last report."""

    actor: int
    work: int
    flips: int
    broken: float | None = None  # The fewest clauses that its walk has left unsatisfied.


_OfTree = ActorJoined | ActorLeft | Refuted | SplitReady | LimitReached
Event = _OfTree | ClausesArrived | IntakeCounted | SolverSaved | Heard | Worked


@dataclass(frozen=True)
class Grew:
    """The strategy itself has given this node its children."""

    node: int
    outlines: list[list[int]]


Change = Grew | Refuted


class Choice(NamedTuple):
    """What the automatic mode runs, in words."""

    method: str
    reason: str


@dataclass(frozen=True)
class Solve:
    """Start a task on a node. The actors on one node differ in rank, and so in how they search."""

    actor: int
    node: Node
    rank: int = 0
    snapshot: str | None = None
    task: type[Search] = SolveNode


@dataclass(frozen=True)
class Split:
    """Have the actor cut a node into so many parts."""

    actor: int
    node: Node
    parts: int


@dataclass(frozen=True)
class SetSideTask:
    """Have the actor give this share of its work to a further task."""

    actor: int
    task: type[Search]
    share: float


@dataclass(frozen=True)
class Advise:
    """Change the actor's running task."""

    actor: int
    advice: Advice


@dataclass(frozen=True)
class AnswerUnsat:
    """The root is refuted."""


@dataclass(frozen=True)
class Publish:
    """Store answers, as in jobs.Answers. For models, the last two fields are empty."""

    models: list[bytes | None]
    unsat_cores: list[list[int] | None]
    queries: list[int]


@dataclass(frozen=True)
class Interim:
    """What a job has found so far, which is its answer if it ends here.

    One that optimises has the first three. One that explains has the others, as in bits.py.
    """

    lower_bound: int | None = None
    cost: int | None = None
    model: bytes | None = None
    subset: bytes | None = None
    needed: bytes = b""


@dataclass(frozen=True)
class Finish:
    """End the job after the last of many answers, or with a `reason` for none."""

    answer: str
    is_complete: bool = False  # There are no more models.
    reason: str | None = None


Command = Solve | Split | SetSideTask | Advise | AnswerUnsat | Publish | Interim | Finish
