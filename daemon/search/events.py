"""What a strategy hears, and what it commands. protocol/records.py has the formats of clauses."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...protocol.messages.tasks import WALK, Advice, News
from .tree import Node, Part


@dataclass(frozen=True)
class CoreGranted:
    core: int


@dataclass(frozen=True)
class CoreLost:
    """It was taken away, or its actor died."""

    core: int


@dataclass(frozen=True)
class Refuted:
    """Under the assumptions in `core`."""

    node: int
    core: tuple[int, ...] = ()


@dataclass(frozen=True)
class SplitReady:
    """The parts cover the node that this core was last told to split."""

    core: int
    parts: tuple[Part, ...]
    outlines: list[list[int]] = field(default_factory=list)  # For people.
    assumed: tuple[int, ...] = ()  # What their covering rests on.


@dataclass(frozen=True)
class LimitReached:
    """On the node that this core was last told to solve."""

    core: int


@dataclass(frozen=True)
class ClausesArrived:
    core: int
    records: bytes


@dataclass(frozen=True)
class IntakeCounted:
    core: int
    received: dict[int, int]
    good: dict[int, int]


@dataclass(frozen=True)
class SolverSaved:
    node: int
    rank: int
    file: str


@dataclass(frozen=True)
class Heard:
    core: int
    news: News


@dataclass(frozen=True)
class Worked:
    """`broken` is the fewest clauses that this core's walk has left unsatisfied, and `trail` the
    largest share of the variables that its solver has lately assigned without a conflict.
    """

    core: int
    work: int
    flips: int
    broken: float | None = None
    trail: float | None = None


_OfTree = CoreGranted | CoreLost | Refuted | SplitReady | LimitReached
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
    """The cores that solve one node have different ranks, and search in different ways."""

    core: int
    node: Node
    rank: int = 0
    snapshot: str | None = None
    kind: str | None = None  # If it is not the strategy's.
    hunts: bool = False  # It searches as suits a model, whatever its rank.


@dataclass(frozen=True)
class Split:
    core: int
    node: Node
    parts: int


@dataclass(frozen=True)
class Walk:
    """Or with the kind CUT, find the halves for all walkers."""

    core: int
    rank: int
    snapshot: str | None = None
    kind: str = WALK


@dataclass(frozen=True)
class SetSideTask:
    """The core gives this share of its work to a further task."""

    core: int
    kind: str
    share: float


@dataclass(frozen=True)
class Advise:
    core: int
    advice: Advice


@dataclass(frozen=True)
class AnswerUnsat:
    pass


@dataclass(frozen=True)
class Publish:
    """The fields of jobs.Answers. For models, the last two are empty."""

    models: list[bytes | None]
    cores: list[list[int] | None]
    queries: list[int]


@dataclass(frozen=True)
class Finish:
    """After the last of many answers, or with a `reason` for none.

    `is_complete` says whether there are no more models.
    """

    answer: str
    is_complete: bool = False
    reason: str | None = None


Command = Solve | Split | Walk | SetSideTask | Advise | AnswerUnsat | Publish | Finish
