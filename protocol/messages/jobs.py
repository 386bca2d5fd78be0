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


class Submit(Message, wire_name="Submit"):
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


class Data(Message, wire_name="Data"):
    content: bytes


class EndOfData(Message, wire_name="EndOfData"):
    pass


class Follow(Message, wire_name="Follow"):
    job: int


class Watch(Message, wire_name="Watch"):
    pass


class AskJob(Message, wire_name="AskJob"):
    job: int
    model: bool = False


class AskJobs(Message, wire_name="AskJobs"):
    pass


class Cancel(Message, wire_name="Cancel"):
    job: int


class Pause(Message, wire_name="Pause"):
    job: int


class Resume(Message, wire_name="Resume"):
    job: int
    time_limit: float | None = None
    memory_limit: int | None = None
    conflict_limit: int | None = None


class SetPriority(Message, wire_name="SetPriority"):
    job: int
    priority: int


class Remove(Message, wire_name="Remove"):
    job: int


class Prune(Message, wire_name="Prune"):
    older_than: float


class AskStatus(Message, wire_name="AskStatus"):
    pass


class Shutdown(Message, wire_name="Shutdown"):
    pass


# From the daemon


class Welcome(Message, wire_name="Welcome"):
    protocol: int
    pid: int
    oldest: int = 1


class Accepted(Message, wire_name="Accepted"):
    job: int


class Watching(Message, wire_name="Watching"):
    pass


class Notice(Message, wire_name="Notice"):
    text: str


class Progress(Message, wire_name="Progress"):
    phase: str
    cores: int
    stats: Stats


class Answers(Message, wire_name="Answers"):
    """Some of a job's models, or of the answers to its `queries`. Jobs store these fields."""

    variables: int
    models: list[bytes | None]
    project: list[int] | None = None
    queries: list[int] | None = None
    cores: list[list[int] | None] | None = None


class Report(Message, wire_name="Report"):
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


class EndOfList(Message, wire_name="EndOfList"):
    pass


class Removed(Message, wire_name="Removed"):
    jobs: int
    freed: int


class Status(Message, wire_name="Status"):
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


class Rejected(Message, wire_name="Rejected"):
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
