"""Messages between the daemon and an actor. They are private to one version of satd.

Each order ends the actor's last one. Formulas never travel here: they lie in the job's folder.
records.py has the formats of constraints and of shared clauses.
"""

import zlib
from pathlib import Path

from ..options import Value
from ..shapes import STRUCTURED
from .wire import Message

INPUT_FILE = "input"
ANSWERS_FILE = "answers"
PIPED_FILE = "piped"  # There once a proof has begun to go down a pipe, which cannot start anew.

SNAPSHOT_PREFIX = "solver-"

RELAYED = "relayed"  # The last argument of a remote actor's program.

BLOCKED, PIPING = "blocked", "piping"  # A prover's activities that the daemon acts on.

NODE, CUBES, QUERIES, MODELS = "node", "cubes", "queries", "models"  # What a Search works on.
WALK, CUT = "walk", "cut"  # Or it walks, or cuts the variables in halves for those that do.
ESTIMATE = "probe"  # Or it estimates the work of cubes.
WALKER_NODE = -1  # That of a walker's snapshot.


def dialect() -> str:
    """It changes when an upgrade changes what a daemon and its actors must agree on."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return str(zlib.crc32(b"".join(source.read_bytes() for source in sources)))


def is_snapshot(name: str) -> bool:
    return name.startswith(SNAPSHOT_PREFIX) and name.removeprefix(SNAPSHOT_PREFIX).isalnum()


# Orders. `task` comes back in the result, so that a late one can be told apart.


class Read(Message):
    """Parse the input and write the raw formula. It fails if `proof` may not be replaced.

    If it `takes_projection`, the file's own stands in for `project`.
    """

    task: int
    folder: str
    name: str
    strict: bool
    logs_proof: bool = False
    proof: str | None = None
    takes_queries: bool = False
    assume: list[int] | None = None
    counts_models: bool = False
    project: list[int] | None = None
    takes_projection: bool = False
    relaxed: bool = False


class Search(Message):
    """Solve a node, or with `parts` split it, or if it `preprocesses`, simplify the raw formula.

    `nodes`, `constraints` and `selectors` have an item per depth, from the root down. Without
    selectors there is no proof.
    `snapshot` is the file in which an earlier solver of this node and `rank` saved its progress.
    With another `kind`, the node is the root, and advice says what to do there.
    """

    task: int
    job: int
    core: int
    folder: str
    nodes: list[int]
    constraints: list[bytes]
    options: dict[str, Value]
    seed: int
    parts: int = 0
    selectors: list[int] | None = None
    rank: int = 0
    snapshot: str | None = None
    is_simplified: bool = False  # The base.
    preprocesses: bool = False
    kind: str = NODE
    is_projected: bool = False  # Its models.
    warm_start: bytes = b""  # From the parent's solver.
    files: list[str] | None = None  # Of the base.

    def saves(self) -> bool:
        """Whether to ask it for a snapshot. One that cuts would not answer for long."""
        return not self.parts and self.kind != CUT


class Prove(Message):
    """Make a proof of the ledger. Write it to `path`, if there is one, after any check.

    `cover` is that of the job's cubes, as in cubes.py.
    """

    task: int
    folder: str
    path: str | None
    format: str
    checks: bool
    is_lasting: bool  # Whether it must outlast a power cut.
    umask: int
    cover: bytes = b""
    is_simplified: bool = False


Order = Read | Search | Prove


class Rest(Message):
    """The core leaves the job."""


# Requests, which leave its task as it is


class Save(Message):
    """Write a snapshot of the solver. Saved always comes back."""


class Allow(Message):
    """Make so many conflicts from now on, in any tasks, and then send Spent and wait."""

    conflicts: int


class AllowDecisions(Message):
    """Make at most so many decisions from now on, in any tasks, and then send Spent and wait."""

    decisions: int


class Ping(Message):
    """Send it back, filled in."""

    has_all_kernels: bool = True


# Lockstep


class KeepStep(Message):
    """From now on work in epochs of so many ticks, and obey messages only between them."""

    ticks: int


class NextEpoch(Message):
    """Obey what came before this, and then work for an epoch."""


class BreakStep(Message):
    """Obey all that has come, and work freely."""


class EpochEnd(Message):
    """From the actor, which was at work for so many `ticks` of it."""

    ticks: int
    cpu_s: float  # Since the last one ended, its messages included.


# Advice on the node that it solves, which may have ended meanwhile


class TakeRole(Message):
    role: str


class LimitConflicts(Message):
    """Stop after so many more conflicts, or at an earlier limit."""

    conflicts: int


class AskWarmStart(Message):
    """Send activities and phases for the node's children."""


class ExportUpTo(Message):
    """Some receiver's limit lets clauses of this size in. Exchanges are `stretch` times as rare."""

    size: int
    counts_intake: bool = True
    stretch: int = 1


class Delivered(Message):
    job: int
    records: bytes


class Conquer(Message):
    """Queue these cubes. Each has a limit of conflicts or 0, and lies in a node of the outline."""

    items: list[int]
    cubes: list[list[int]]
    limits: list[int]
    nodes: list[int]


class Divide(Message):
    """Before all else, cut this cube into at most so many. Under the count cutoff, into `count`."""

    item: int
    cube: list[int]
    cutoff: str
    most: int
    count: int
    threshold: float
    node: int


class SideTask(Message):
    """Give this share of all work to a further search of this `kind`, on the same node.

    The first such advice starts it, and a share of 0 lets it rest.
    """

    kind: str
    share: float
    options: dict[str, Value]
    seed: int


class Ask(Message):
    """Queue the queries with these numbers, which start at 0."""

    items: list[int]


class Withdraw(Message):
    items: list[int]


class Block(Message):
    """These models have been found, and are as in jobs.Answers."""

    models: list[bytes]


# These come as news from one actor, and go to others as advice. Bits are per variable from 0 on.


class CutFound(Message):
    """The variables of the second half."""

    bits: bytes


class HalfSolved(Message):
    """For the variables of this half alone. `flips` has a 32-bit count for each, or is empty."""

    half: int
    bits: bytes
    flips: bytes


class Phases(Message):
    """A walker's best assignment."""

    bits: bytes


_Chores = Conquer | Divide | SideTask | Ask | Withdraw | Block
_OfWalks = CutFound | HalfSolved | Phases
Advice = TakeRole | LimitConflicts | AskWarmStart | ExportUpTo | Delivered | _Chores | _OfWalks

# From the actor, at any time


class Compiling(Message):
    """It has begun, or ceased, to wait for a kernel."""

    is_waiting: bool = True


class Idle(Message):
    """It has started, or obeyed Rest."""

    has_all_kernels: bool = True


class Saved(Message):
    """Without a `file`, it had nothing to save, or met the `error`."""

    file: str | None = None
    node: int = 0
    rank: int = 0
    error: str | None = None


class Spent(Message):
    pass


class Waiting(Message):
    """Its task needs advice to go on. This stays within the actor."""


class Effort(Message):
    """What it did since its last Effort, `seconds` ago. `counts` add to the job's statistics.

    The rest is for those who watch, under the names of figures.py. `amounts` are shown per second,
    and the first is the core's pace. `levels` and `activity` hold for this moment. `work` is in
    ticks that are weighted to take about the same time in all tasks.
    """

    counts: dict[str, int | float]
    seconds: float
    node: int | None
    activity: str
    amounts: dict[str, float]
    levels: dict[str, float]
    work: int = 0


class Exported(Message):
    """Also asks for the clauses of others, so that a slow actor is never flooded."""

    records: bytes


class Intake(Message):
    """By sender, the clauses that came in one AIMD interval, and how many were good."""

    received: dict[int, int]
    good: dict[int, int]


# News of a task that goes on. None is ever dropped.


class Conquered(Message):
    """Each cube has the part of it that has no model, or None if it reached its limit.

    `core` has the job's assumptions that this rests on, here and below in the input's numbering.
    """

    items: list[int]
    parts: list[list[int] | None]
    seconds: list[float]
    core: list[int]
    ticks: int = 0


class Divided(Message):
    """`findings` are as in cubes.py, and `clauses` are those of refuted branches.

    `names` is for people: the input's literal for each that a branch was split on. `cutoff` is
    the one that was used, so never auto.
    """

    item: int
    findings: bytes
    clauses: list[list[int]]
    names: dict[int, int]
    cutoff: str
    threshold: float
    seconds: float
    is_last: bool


class Answered(Message):
    """Each query has a checked model, or else a core."""

    items: list[int]
    models: list[bytes | None]
    cores: list[list[int] | None]
    ticks: int = 0


class Found(Message):
    """Checked models, as in jobs.Answers."""

    models: list[bytes]


class Stuck(Message):
    """What a walker must keep fixed leaves a clause empty."""


class WarmStart(Message):
    node: int
    warm_start: bytes


class CubeEstimate(Message):
    """The work that cubes would take in all, as far as a probe can tell yet.

    `needed` is the mean share of a cube's decisions that its refutation rests on, and `cutting`
    the share of the work that is lookahead's.
    """

    work: float
    needed: float
    cutting: float
    is_final: bool


News = WarmStart | Conquered | Divided | Answered | Found | Stuck | CubeEstimate | _OfWalks

# Results


class BaseReady(Message):
    task: int
    variables: int
    warnings: list[str]
    files: list[str]
    queries: int = 0
    shape: str = STRUCTURED
    clauses: int = 0
    project: list[int] | None = None  # The file's own.


class Preprocessed(Message):
    """`files` join those of the base. There are none if it lacked the kernels to simplify."""

    task: int
    files: list[str]
    variables: int
    clauses: int


class Satisfied(Message):
    """The model is in the input's numbering, and was checked against the input's clauses."""

    task: int
    model: bytes


class Unsatisfiable(Message):
    """This node, which is on the task's path, has no model under the assumptions in `core`."""

    task: int
    node: int
    core: list[int] | None = None


class Stopped(Message):
    """It reached its limit."""

    task: int


class Children(Message):
    """They cover the node. Each list has an item per child; `shares` are of its search space.

    They may do so only under the assumptions in `core`.
    `outlines` are for people: the first few constraints, in the input's numbering.
    """

    task: int
    constraints: list[bytes]
    shares: list[float]
    have_pure_literals: list[bool]
    selectors: list[int]
    outlines: list[list[int]]
    core: list[int] | None = None


class Proved(Message):
    task: int


class Failed(Message):
    """`fault` lies with the "input", the "output", the "disk", the "memory" or "satd"."""

    task: int
    reason: str
    fault: str


Result = BaseReady | Preprocessed | Satisfied | Unsatisfiable | Stopped | Children | Proved | Failed
