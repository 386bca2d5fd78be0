"""Messages between the daemon and its own views, `satctl top` and `satctl report`.

They are not for other programs, but a change still raises jobs.VERSION. A time is in seconds of
the job's running, unless it is called `at`. figures.py has the names of figures.
"""

from array import array
from collections.abc import Iterable

from .wire import Message

# A node's state. One is covered when all its children are refuted, and moot when an ancestor is.
OPEN, STOPPED, SATISFIED = "open", "stopped", "satisfied"
REFUTED, COVERED, MOOT = CLOSED = ("refuted", "covered", "moot")

Figures = dict[str, float]


def packed(numbers: Iterable[float]) -> bytes:
    """A long list of numbers, as it travels. NaN marks a gap."""
    return array("d", numbers).tobytes()


def unpacked(numbers: bytes) -> list[float]:
    return array("d", numbers).tolist()


# From the client


class Look(Message):
    """Asks for all that changed since the last Look on this connection, and for one job's view.

    The replies end with EndOfList. The client asks again when it is ready, so one that is slow or
    frozen costs the daemon nothing.
    """

    job: int | None = None


class AskJobView(Message):
    """Asks for a job's Report and its whole view with its Lanes. EndOfList follows them."""

    job: int


# About the daemon, beside its Status and the Reports of jobs


class Relist(Message):
    """Forget all jobs: each has a Report after this."""


class Gone(Message):
    """The job was removed."""

    job: int


class EventLine(Message):
    """A line of the event log."""

    at: float
    job: int
    text: str


class Core(Message):
    """What an actor does. `trend` has its figure `pace`, such as conflicts, at recent `times`."""

    core: int
    activity: str
    figures: Figures
    job: int | None = None
    node: int | None = None
    role: str = ""
    pace: str = ""
    times: bytes = b""
    trend: bytes = b""
    host: str = ""  # Of a remote one.


# The view of one job


class JobViewUpdate(Message):
    """A job's settings and figures. Unless it `is_fresh`, the nodes after it update earlier ones.

    If it `has_more`, the next Look brings further ones, so a large tree holds nothing else up.
    `forecast` is the least and most seconds left, or empty if there is no ground for one.
    `choices` has the time, method and reason of each choice that the automatic mode has made.
    """

    job: int
    is_fresh: bool
    settings: dict[str, int | float | str]
    forecast: list[float]
    times: bytes
    series: dict[str, bytes]
    has_more: bool = False
    choices: list[list[float | str]] | None = None


class Flow(Message):
    """The size limits of shared clauses. `series` has the mean limit into each receiver.

    `limits` has a row per receiver and a column per sender, in the order of `cores`.
    """

    cores: list[int]
    limits: bytes
    times: bytes
    series: dict[int, bytes]


class NodeView(Message):
    """A node of the partition tree. The names of its fields are stored keys.

    `share` is of the whole search space. `outline` has the first of the `clauses` that the node
    adds to its parent, in the input's numbering, with a 0 after each. `hidden` counts the closed
    nodes below it that are no longer kept.
    """

    id: int
    parent: int | None
    depth: int
    share: float
    clauses: int
    outline: list[int]
    opened: float
    state: str = OPEN
    closed: float | None = None
    seconds: float = 0.0
    counts: Figures | None = None
    hidden: int = 0


class Lane(Message):
    """What one actor did: the start, end, activity and node of each span."""

    core: int
    spans: list[list[float | str | None]]
