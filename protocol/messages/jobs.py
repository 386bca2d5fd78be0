"""The public messages between a client and the daemon. The protocol's page gives their order.

A new request, or a new field of one, raises VERSION. Welcome and Shutdown never change, so that
any satctl can stop any daemon.
"""

from .. import structure
from ..options import Value
from .wire import Any, Message

VERSION = 9
OLDEST_VERSION = 6  # That the daemon still serves.

MAX_DATA = 1 << 20
MAX_REQUEST = MAX_DATA + 1024

QUEUED, RUNNING, PAUSED = "queued", "running", "paused"
DONE, CANCELLED, FAILED = "done", "cancelled", "failed"
ENDED = (DONE, CANCELLED, FAILED)
STATES = (QUEUED, RUNNING, PAUSED, *ENDED)

PROOF_FORMATS = ("drat", "binary", "lrat", "binary-lrat")
BINARY_FORMATS = ("binary", "binary-lrat")
LRAT_FORMATS = ("lrat", "binary-lrat")

ALL_MODELS = 0

Stats = dict[str, Any]

# From the client


class Submit(Message, wire_name="Submit"):
    """Asks for a new job, whose file follows as Data.

    A field is set by the flag of the same name, and by that keyword of the Python clients.
    """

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
    session: bool = False  # Only the daemon sets it, for an OpenSession.
    takes_weights: bool = False
    explain: bool = False
    with_background: bool = False  # Whether an explanation also has the clauses of group 0.
    minimal_core: bool = False


class Data(Message, wire_name="Data"):
    """The next bytes of a job's file."""

    content: bytes


class EndOfData(Message, wire_name="EndOfData"):
    """The file is whole."""


class Follow(Message, wire_name="Follow"):
    """Asks for a job's notices, progress and answers, and at its end for its Report."""

    job: int


class Watch(Message, wire_name="Watch"):
    """Asks for a Report whenever any job changes."""


class AskJob(Message, wire_name="AskJob"):
    """Asks for a job's Report, and with `model` for its model or its Answers."""

    job: int
    model: bool = False


class AskJobs(Message, wire_name="AskJobs"):
    """Asks for the Report of every job."""


class Cancel(Message, wire_name="Cancel"):
    """Ends a job for good."""

    job: int


class Pause(Message, wire_name="Pause"):
    """Checkpoints a job, and frees its cores."""

    job: int


class Resume(Message, wire_name="Resume"):
    """Carries a job on, with so much more time and conflicts, and a new memory limit."""

    job: int
    time_limit: float | None = None
    memory_limit: int | None = None
    conflict_limit: int | None = None


class SetPriority(Message, wire_name="SetPriority"):
    """Changes a job's priority."""

    job: int
    priority: int


class Remove(Message, wire_name="Remove"):
    """Deletes a job that has ended."""

    job: int


class Prune(Message, wire_name="Prune"):
    """Deletes the jobs that ended at least so many seconds ago."""

    older_than: float


class AskStatus(Message, wire_name="AskStatus"):
    """Asks for the daemon's Status."""


class Shutdown(Message, wire_name="Shutdown"):
    """Stops the daemon."""


# From the daemon


class Welcome(Message, wire_name="Welcome"):
    """The first message on a connection. The daemon serves the protocols from `oldest` on."""

    protocol: int
    pid: int
    oldest: int = 1


class Accepted(Message, wire_name="Accepted"):
    """The job exists."""

    job: int


class Watching(Message, wire_name="Watching"):
    """The first reply to Watch."""


class Notice(Message, wire_name="Notice"):
    """A line for the user."""

    text: str


class Progress(Message, wire_name="Progress"):
    """How far a job has come."""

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


class Improved(Message, wire_name="Improved"):
    """The bounds on the optimum of a job with soft clauses. It has the model if that is new."""

    variables: int
    lower_bound: int
    cost: int | None = None
    model: bytes | None = None


class SubsetClauses(Message, wire_name="SubsetClauses"):
    """Some clauses of an explanation. Jobs store these fields.

    Each has the number of its group, if the file `has_groups`, or else its own.
    """

    variables: int
    has_groups: bool
    numbers: list[int]
    lines: list[int]
    literals: list[list[int]]
    are_xors: list[bool]
    comments: list[str | None]


class Report(Message, wire_name="Report"):
    """How a job stands. Its fields are those of the JSON output and of the clients' JobInfo."""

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
    cost: int | None = None
    lower_bound: int | None = None
    minimal: bool | None = None


class EndOfList(Message, wire_name="EndOfList"):
    """Ends a reply of many messages."""


class Removed(Message, wire_name="Removed"):
    """How many jobs were deleted, and how many bytes that freed."""

    jobs: int
    freed: int


class Status(Message, wire_name="Status"):
    """The daemon's cores, jobs, spool and cluster."""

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
    """Why the daemon hangs up."""

    reason: str


def logs_proof(request: Submit) -> bool:
    return bool(request.proof or request.certify)


def limits_search(request: Submit) -> bool:
    """Whether it has a limit that only CDCL solvers count towards."""
    return request.conflict_limit is not None or request.decision_limit is not None


def checks_proof(request: Submit) -> bool:
    """Whether the job checks its proof, which is also how LRAT is made."""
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
    *("flips", "fewest_unsatisfied", "hints", "elapsed_ticks", "busy_ticks", "calls", "hard_calls"),
    *("candidates", "subset", "needed"),
    *structure.STATISTICS,
)


def empty_stats() -> Stats:
    """The statistics of a job that has not run. The user's guide says what each means."""
    return {**dict.fromkeys(FRACTIONS, 0.0), **dict.fromkeys(_COUNTS, 0), "exported_by_level": []}
