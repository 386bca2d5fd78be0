"""Messages between a client and the daemon. docs/protocol.md gives their order."""

from .options import Value
from .wire import Message

VERSION = 1

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Stats = dict[str, Any]
else:
    Stats = dict[str, int | float | list[int]]

# From the client


class Submit(Message):
    name: str
    cores: int | None = None
    time_limit: float | None = None
    strict: bool = False
    seed: int = 0
    options: dict[str, Value] | None = None
    preset: str | None = None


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


_FRACTIONS = ("wall_s", "cpu_s", "cpu_ratio", "split_s", "supervisor_s", "refuted", "flow_limit")
_COUNTS = (
    *("conflicts", "decisions", "propagations", "restarts", "ticks"),
    *("nodes", "height", "splits", "refuted_cubes", "stopped_nodes", "role_changes", "inherited"),
    *("exported", "exported_units", "exported_binaries", "exported_glue", "exported_upward"),
    *("duplicates", "imported", "kept", "flow_rises", "flow_falls"),
)


def empty_stats() -> Stats:
    """docs/usage.md says what each means."""
    return {**dict.fromkeys(_FRACTIONS, 0.0), **dict.fromkeys(_COUNTS, 0), "exported_by_level": []}
