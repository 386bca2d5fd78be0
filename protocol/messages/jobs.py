"""Messages between a client and the daemon. docs/protocol.md gives their order.

A new request, or a new field of one, raises VERSION. Welcome and Shutdown never change, so that
any satctl can stop any daemon.
"""

from ..options import Value
from .wire import Message

VERSION = 7
OLDEST_VERSION = 1  # That the daemon still serves.

MAX_DATA = 1 << 20
MAX_REQUEST = MAX_DATA + 1024

QUEUED, RUNNING, PAUSED = "queued", "running", "paused"
DONE, CANCELLED, FAILED = ENDED = ("done", "cancelled", "failed")
STATES = (QUEUED, RUNNING, PAUSED, *ENDED)

PROOF_FORMATS = ("drat", "binary", "lrat", "binary-lrat")
BINARY_FORMATS, LRAT_FORMATS = ("binary", "binary-lrat"), ("lrat", "binary-lrat")

ALL_MODELS = 0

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
    memory_limit: int | None = None
    conflict_limit: int | None = None
    strict: bool = False
    seed: int = 0
    options: dict[str, Value] | None = None
    preset: str | None = None
    priority: int = 0
    label: str = ""
    detach: bool = False
    keep_files: bool = True
    proof: str | None = None
    proof_format: str = "drat"
    certify: bool = False
    umask: int = 0o077
    takes_queries: bool = False
    assume: list[int] | None = None
    models: int | None = None
    project: list[int] | None = None
    deterministic: bool = False
    relaxed: bool = False
    decision_limit: int | None = None


class Data(Message):
    content: bytes


class EndOfData(Message):
    pass


class Follow(Message):
    job: int


class Watch(Message):
    pass


class AskJob(Message):
    job: int
    model: bool = False


class AskJobs(Message):
    pass


class Cancel(Message):
    job: int


class Pause(Message):
    job: int


class Resume(Message):
    job: int
    time_limit: float | None = None
    memory_limit: int | None = None
    conflict_limit: int | None = None


class SetPriority(Message):
    job: int
    priority: int


class Remove(Message):
    job: int


class Prune(Message):
    older_than: float


class AskStatus(Message):
    pass


class Shutdown(Message):
    pass


# From the daemon


class Welcome(Message):
    protocol: int
    pid: int
    oldest: int = 1


class Accepted(Message):
    job: int


class Watching(Message):
    pass


class Notice(Message):
    text: str


class Progress(Message):
    phase: str
    cores: int
    stats: Stats


class Answers(Message):
    """Some of a job's models, or of the answers to its `queries`. Jobs store these fields."""

    variables: int
    models: list[bytes | None]
    project: list[int] | None = None
    queries: list[int] | None = None
    cores: list[list[int] | None] | None = None


class Report(Message):
    job: int | None
    state: str
    stats: Stats
    answer: str | None = None
    reason: str | None = None
    warnings: list[str] | None = None
    variables: int = 0
    model: bytes | None = None
    name: str = ""
    label: str = ""
    priority: int = 0
    cores: int = 0
    submitted: float | None = None
    ended: float | None = None
    resumable: bool = False
    proof: str | None = None
    certified: bool = False
    core: list[int] | None = None
    complete: bool | None = None


class EndOfList(Message):
    pass


class Removed(Message):
    jobs: int
    freed: int


class Status(Message):
    version: str
    cores: int
    ready: int
    compiling: bool
    running: int
    queued: int
    paused: int
    spool: int
    quota: int
    trouble: str | None = None
    cluster: str | None = None
    connected: bool = False
    workers: int = 0
    remote_cores: int = 0
    remote_ready: int = 0
    cluster_trouble: str | None = None


class Rejected(Message):
    reason: str


def logs_proof(request: Submit) -> bool:
    return bool(request.proof or request.certify)


def limits_search(request: Submit) -> bool:
    """Whether it has a limit that only CDCL solvers count towards."""
    return request.conflict_limit is not None or request.decision_limit is not None


def checks_proof(request: Submit) -> bool:
    """LRAT comes of a check."""
    return request.certify or (bool(request.proof) and request.proof_format in LRAT_FORMATS)


FRACTIONS = (
    *("wall_s", "cpu_s", "cpu_ratio", "split_s", "proof_s", "supervisor_s", "elapsed_s"),
    *("refuted", "flow_limit", "seconds_left"),
)
_COUNTS = (
    *("conflicts", "decisions", "propagations", "restarts", "ticks", "peak_memory"),
    *("nodes", "height", "splits", "refuted_cubes", "stopped_nodes", "role_changes", "inherited"),
    *("exported", "exported_units", "exported_binaries", "exported_glue", "exported_upward"),
    *("duplicates", "imported", "kept", "flow_rises", "flow_falls", "restored", "lost_actors"),
    *("cubes", "cubes_done", "cubes_split", "cubes_by_cores", "queries", "answered", "models"),
    *("flips", "fewest_unsatisfied", "hints", "elapsed_ticks", "busy_ticks"),
)


def empty_stats() -> Stats:
    """docs/usage.md says what each means."""
    return {**dict.fromkeys(FRACTIONS, 0.0), **dict.fromkeys(_COUNTS, 0), "exported_by_level": []}
