"""Messages between the daemon and an actor. They are private to one version of satd.

An Order starts a task, and ends the last one. Advice changes the running task, which sends News,
and at its end a Result. A job's formula lies in its folder. session.py and anytime.py have more
such messages. records.py has the formats of constraints and of shared clauses.
"""

import zlib
from pathlib import Path

from ..options import Value
from ..shapes import STRUCTURED
from .wire import Message

RELAYED = "relayed"  # The last argument of a remote actor's program.

BLOCKED, PIPING = "blocked", "piping"  # A prover's activities that the daemon acts on.


WALKER_NODE = -1  # That of a walker's snapshot.


def dialect() -> str:
    """A checksum of all that a daemon and its actors must agree on, which an upgrade changes."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return str(zlib.crc32(b"".join(source.read_bytes() for source in sources)))


class Order(Message):
    """A task for an actor. Each subclass has its class in actors/tasks.

    `task_id` comes back in the result, so that a late one can be told apart.
    """

    task_id: int
    folder: str

    activity = "searching"  # How the views describe an actor with this order.
    role = ""


class Read(Order):
    """Parse the input and write the raw formula. It fails if `proof` may not be replaced."""

    name: str
    strict: bool = False
    relaxed: bool = False
    logs_proof: bool = False
    proof: str | None = None
    takes_queries: bool = False
    assume: list[int] | None = None
    counts_models: bool = False
    project: list[int] | None = None
    takes_projection: bool = False  # Then the file's own stands in for `project`.
    takes_weights: bool = False
    explains: bool = False

    activity = "reading"
    role = "reader"


class Prove(Order):
    """Make a proof of the proof log. Write it to `path`, if there is one, after any check."""

    path: str | None
    format: str
    checks: bool
    is_lasting: bool  # Whether it must outlast a power cut.
    umask: int
    cover: bytes = b""  # That of the job's cubes, as in cubes.py.
    is_simplified: bool = False

    activity = "proving"
    role = "prover"


class Search(Order):
    """An order to work on a node of the formula. All but SolveNode and SplitNode are for the root.

    `nodes`, `constraints` and `selectors` have an item per depth, from the root down.
    """

    job: int
    actor: int
    nodes: list[int]
    constraints: list[bytes]
    options: dict[str, Value]
    seed: int
    selectors: list[int] | None = None  # Without them there is no proof.
    rank: int = 0  # Among the actors that do the same on this node.
    snapshot: str | None = None  # The file of an earlier solver of this node and rank.
    files: list[str] | None = None  # Of the base.
    is_simplified: bool = False  # The base.

    mode = ""  # The mode whose defaults it gets in an automatic job.
    is_cdcl = True
    can_save = True  # Whether to ask it for snapshots.
    needs_later_kernels = False  # Even to begin.


class Analyse(Search):
    """Look for structure in the raw formula. The two fields are those of the job's kind."""

    keeps_models: bool = False
    takes_any_model: bool = False

    activity = "analysing"
    role = "analyst"


class Preprocess(Search):
    """Simplify the raw formula, or that of an `Analysed` with these files, and write the base."""

    analysed: list[str] | None = None

    activity = "simplifying"
    role = "simplifier"


class SolveNode(Search):
    """Find a model of the node, or refute it."""

    warm_start: bytes = b""  # From the parent's solver.


class SplitNode(Search):
    """Cut the node into so many children."""

    parts: int = 2

    activity = "splitting"
    role = "splitter"
    can_save = False


class ConquerCubes(Search):
    """Solve and divide the cubes that come as advice."""

    mode = "cube"


class EstimateCubes(Search):
    """Estimate the work that cube and conquer would take."""

    mode = "cube"
    needs_later_kernels = True


class AnswerQueries(Search):
    """Answer the queries of an iCNF file, whose numbers come as advice."""


class FindModels(Search):
    """Find model after model."""

    is_projected: bool = False


class LocalSearch(Search):
    """Walk towards a model."""

    activity = "walking"
    role = "walker"
    mode = "walk"
    needs_later_kernels = True
    is_cdcl = False


class TrialWalk(Search):
    """Walk with clause weights for as long as there is hope. It is only ever a side task."""

    needs_later_kernels = True
    is_cdcl = False


class CutInHalves(Search):
    """Cut the variables in two halves, for the walkers."""

    activity = "cutting"
    role = "walker"
    is_cdcl = False
    can_save = False  # It would not answer for long.


class Rest(Message):
    """The actor leaves the job."""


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
    """The actor has ended an epoch, and was at work for so many `ticks` of it."""

    ticks: int
    cpu_s: float  # Since the last one ended, its messages included.


class Advice(Message):
    """A change to the running task, which may have ended meanwhile."""


class TakeRole(Advice):
    """Search to diversify or to intensify."""

    role: str


class LimitConflicts(Advice):
    """Stop after so many more conflicts, or at an earlier limit."""

    conflicts: int


class AskWarmStart(Advice):
    """Send activities and phases for the node's children."""


class ExportUpTo(Advice):
    """Export clauses up to this size, and `stretch` times as rarely as the options say."""

    size: int
    counts_intake: bool = True
    stretch: int = 1


class Delivered(Advice):
    """Clauses of other actors."""

    job: int
    records: bytes


class Conquer(Advice):
    """Queue these cubes. Each has a limit of conflicts or 0, and lies in a node of the outline."""

    items: list[int]
    cubes: list[list[int]]
    limits: list[int]
    nodes: list[int]


class Divide(Advice):
    """Before all else, cut this cube into at most so many. Under the count cutoff, into `count`."""

    item: int
    cube: list[int]
    cutoff: str
    most: int
    count: int
    threshold: float
    node: int


class SideTask(Advice):
    """Give this share of all work to a further Search on the same node.

    The first such advice starts it, and a share of 0 lets it rest.
    """

    order: str  # The wire name of its class.
    share: float
    options: dict[str, Value]
    seed: int


class Ask(Advice):
    """Queue the queries with these numbers, which start at 0."""

    items: list[int]


class Withdraw(Advice):
    """Take these items off the queue."""

    items: list[int]


class Block(Advice):
    """Exclude these models, which others have found. They are as in jobs.Answers."""

    models: list[bytes]


class News(Message):
    """What a task that goes on has found, for the strategy. None is ever dropped."""


# These come as news from one actor, and go to others as advice. Bits are per variable from 0 on.


class CutFound(Advice, News):
    """The variables of the second half."""

    bits: bytes


class HalfSolved(Advice, News):
    """A model of one half. `flips` has a 32-bit count for each of its variables, or is empty."""

    half: int
    bits: bytes
    flips: bytes


class Phases(Advice, News):
    """A walker's best assignment."""

    bits: bytes


# From the actor, at any time


class Compiling(Message):
    """The actor has begun, or ceased, to wait for a kernel."""

    is_waiting: bool = True


class Idle(Message):
    """The actor has started, or obeyed Rest."""

    has_all_kernels: bool = True


class Saved(Message):
    """The reply to Save. Without a `file`, it had nothing to save, or met the `error`."""

    file: str | None = None
    node: int = 0
    rank: int = 0
    error: str | None = None


class Spent(Message):
    """The actor has used up its allowance of conflicts or decisions."""


class Waiting(Message):
    """The task needs advice to go on. This stays within the actor."""


class WorkReport(Message):
    """What it did since its last WorkReport, `seconds` ago. `counts` add to the job's statistics.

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
    """Its new clauses. This also asks for those of others, so a slow actor is never flooded."""

    records: bytes


class Intake(Message):
    """By sender, the clauses that came in one AIMD interval, and how many were good."""

    received: dict[int, int]
    good: dict[int, int]


# Further news


class Conquered(News):
    """Solved cubes. Each has the part of it that has no model, or None if it reached its limit.

    `unsat_core` has the assumptions that this rests on, here and below in the input's numbering.
    """

    items: list[int]
    parts: list[list[int] | None]
    seconds: list[float]
    unsat_core: list[int]
    ticks: int = 0


class Divided(News):
    """A step in dividing a cube.

    `findings` are as in cubes.py, and `clauses` are those of refuted branches.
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


class Answered(News):
    """Answered queries. Each has a checked model, or else its failed assumptions."""

    items: list[int]
    models: list[bytes | None]
    unsat_cores: list[list[int] | None]
    ticks: int = 0


class Found(News):
    """Checked models, as in jobs.Answers."""

    models: list[bytes]


class Stuck(News):
    """What a walker must keep fixed leaves a clause empty."""


class WarmStart(News):
    """The activities and phases of this node's solver."""

    node: int
    warm_start: bytes


class CubeEstimate(News):
    """The work that cubes would take in all, as far as a probe can tell yet.

    `needed` is the mean share of a cube's decisions that its refutation rests on, and `cutting`
    the share of the work that is lookahead's.
    """

    work: float
    needed: float
    cutting: float
    is_final: bool


class StructureFound(News):
    """The counts of structure.py, and the technique that has answered the job, if one has."""

    counts: dict[str, int]
    decided_by: str | None


class Result(Message):
    """The end of a task."""

    task_id: int


class InputRead(Result):
    """The input is read, and `files` hold the raw formula."""

    variables: int
    warnings: list[str]
    files: list[str]
    queries: int = 0
    shape: str = STRUCTURED
    clauses: int = 0
    project: list[int] | None = None  # The file's own.
    is_weighted: bool = False
    groups: int = 0  # That an explanation may name.


class Analysed(Result):
    """The formula is not decided. If its structure gave clauses, `files` hold it with them."""

    files: list[str]
    is_major: bool = False  # Whether those are worth replacing a base that is already made.
    lacks_kernels: bool = False


class Preprocessed(Result):
    """The formula is simplified into `files`. There are none if it lacked the kernels."""

    files: list[str]
    variables: int
    clauses: int


class Satisfied(Result):
    """A model in the input's numbering, which was checked against the input's clauses."""

    model: bytes


class Unsatisfiable(Result):
    """This node on the task's path has no model under the assumptions in `unsat_core`."""

    node: int
    unsat_core: list[int] | None = None


class Stopped(Result):
    """The solver has reached its limit of conflicts."""


class Children(Result):
    """The children of a node, which cover it under the assumptions in `unsat_core`.

    Each list has an item per child. `shares` are of the node's search space.
    `outlines` are for people: the first few constraints, in the input's numbering.
    """

    constraints: list[bytes]
    shares: list[float]
    have_pure_literals: list[bool]
    selectors: list[int]
    outlines: list[list[int]]
    unsat_core: list[int] | None = None


class Proved(Result):
    """The proof is checked and written, as far as it was asked for."""


class Failed(Result):
    """The task failed. `fault` is "input", "output", "disk", "memory" or "satd"."""

    reason: str
    fault: str
