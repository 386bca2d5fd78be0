"""What a strategy hears, and what it commands. protocol/records.py has the formats of clauses."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...protocol.messages.tasks import Advice, News, Search, SolveNode
from .tree import Node, Part


@dataclass(frozen=True)
class ActorJoined:
    actor: int


@dataclass(frozen=True)
class ActorLeft:
    """It was taken away, or its actor died."""

    actor: int


@dataclass(frozen=True)
class Refuted:
    """The node has no model under the assumptions in `unsat_core`."""

    node: int
    unsat_core: tuple[int, ...] = ()


@dataclass(frozen=True)
class SplitReady:
    """The parts cover the node that this core was last told to split."""

    actor: int
    parts: tuple[Part, ...]
    outlines: list[list[int]] = field(default_factory=list)  # For people.
    assumed: tuple[int, ...] = ()  # What their covering rests on.


@dataclass(frozen=True)
class LimitReached:
    """On the node that this core was last told to solve."""

    actor: int


@dataclass(frozen=True)
class ClausesArrived:
    actor: int
    records: bytes


@dataclass(frozen=True)
class IntakeCounted:
    actor: int
    received: dict[int, int]
    good: dict[int, int]


@dataclass(frozen=True)
class SolverSaved:
    node: int
    rank: int
    file: str


@dataclass(frozen=True)
class Heard:
    actor: int
    news: News


@dataclass(frozen=True)
class Worked:
    """`broken` is the fewest clauses that this core's walk has left unsatisfied, and `trail` the
    largest share of the variables that its solver has lately assigned without a conflict.
    """

    actor: int
    work: int
    flips: int
    broken: float | None = None
    trail: float | None = None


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
    hunts: bool = False  # It searches as suits a model, whatever its rank.


@dataclass(frozen=True)
class Split:
    actor: int
    node: Node
    parts: int


@dataclass(frozen=True)
class SetSideTask:
    """The core gives this share of its work to a further task."""

    actor: int
    task: type[Search]
    share: float


@dataclass(frozen=True)
class Advise:
    actor: int
    advice: Advice


@dataclass(frozen=True)
class AnswerUnsat:
    pass


@dataclass(frozen=True)
class Publish:
    """The fields of jobs.Answers. For models, the last two are empty."""

    models: list[bytes | None]
    unsat_cores: list[list[int] | None]
    queries: list[int]


@dataclass(frozen=True)
class Finish:
    """After the last of many answers, or with a `reason` for none.

    `is_complete` says whether there are no more models.
    """

    answer: str
    is_complete: bool = False
    reason: str | None = None


Command = Solve | Split | SetSideTask | Advise | AnswerUnsat | Publish | Finish
