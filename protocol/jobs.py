"""Messages between a client and the daemon. docs/protocol.md gives their order."""

from .options import Value
from .wire import Message

VERSION = 1

Stats = dict[str, int | float]

# From the client


class Submit(Message):
    name: str
    cores: int | None = None
    time_limit: float | None = None
    strict: bool = False
    seed: int = 0
    options: dict[str, Value] | None = None


class Data(Message):
    content: bytes


class EndOfData(Message):
    pass


class AskStatus(Message):
    pass


class Shutdown(Message):
    pass


# From the daemon


class Welcome(Message):
    protocol: int
    pid: int


class Accepted(Message):
    job: int


class Notice(Message):
    text: str


class Progress(Message):
    phase: str
    cores: int
    stats: Stats


class Report(Message):
    job: int | None
    state: str
    stats: Stats
    answer: str | None = None
    reason: str | None = None
    warnings: list[str] | None = None
    variables: int = 0
    model: bytes | None = None


class Status(Message):
    version: str
    cores: int
    ready: int
    compiling: bool
    running: int
    queued: int
    trouble: str | None = None


class Rejected(Message):
    reason: str


def empty_stats() -> Stats:
    counts = ("conflicts", "decisions", "propagations", "restarts", "ticks", "nodes", "height")
    return {"wall_s": 0.0, "cpu_s": 0.0, **dict.fromkeys((*counts, "exported", "imported"), 0)}
