"""The solver's state, in small groups, each with what holds for it.

Every clause and top-level unit has a tag t: it follows from the clauses that were added with
tags up to t. Arrays per variable leave index 0 unused.
"""

from ..native import Array, Struct, f64, i8, i32, i64
from ..proof import ProofBuffer
from .sorting import Sorter

# What a kernel returns.
OK = 0
CONFLICT = 1
NEED_ROOM = 2  # Nothing is lost: grow the arrays and call again.
SATISFIED = 3
REFUTED = 4
ASSUMPTIONS_FAILED = 5
PAUSED = 6  # The slice is over: call again.

TRUE, UNSET, FALSE = 1, 0, -1


class Arena(Struct):
    """Clauses of three or more literals, end to end. clauses/arena.py has the layout."""

    words: Array[i32]
    size: int
    learnt_from: int  # No learnt or deleted clause lies before this word.


class WatchList(Struct):
    """The place of one literal's watches in the pool."""

    start: int
    size: i32
    capacity: i32


class Watches(Struct):
    """A list per literal, all in one pool. A list that outgrows its place moves to the end."""

    lists: Array[WatchList]
    pool: Array[i64]
    used: int
    largest: int  # No list has a greater capacity.
    wanted: int  # Free room that a kernel asks for, beyond the usual reserve.


class Assignment(Struct):
    """How a variable got its value. At level 0, the reason holds the unit's tag."""

    reason: int
    level: i32
    position: i32


class Level(Struct):
    start: i32  # The trail position of its decision.
    members: i32  # Its literals in the clause being learnt; 0 outside analysis.
    earliest: i32  # The first trail position among those,
    latest: i32  # and after minimising the last.
    stamp: int


class Trail(Struct):
    """The true literals, in the order of their assignment.

    settled <= propagated <= size. Top-level literals before `settled` have their tags. After a
    chronological backtrack, a literal may lie among those of a higher level than its own.
    Top-level literals never do.
    """

    literals: Array[i32]
    size: int
    propagated: int
    settled: int
    intact: int  # So many literals have stayed since the matrix last read them.
    level: int
    levels: Array[Level]
    is_mixed: bool  # Whether any may lie among those of a higher level.


class Vsids(Struct):
    """A max-heap by activity, from index 1. In use, it holds every unassigned variable."""

    heap: Array[i32]
    size: int
    place: Array[i32]  # 0 for a variable outside the heap.
    activity: Array[f64]
    increment: float
    decay: float


class Chb(Struct):
    """The scores of CHB. While it is used, they are the activities on the heap of VSIDS."""

    is_used: bool
    resting: Array[f64]  # The scores that are not on the heap: its own, or those of VSIDS.
    last_conflict: Array[i64]
    weight: float  # Of a new reward in a score.


class VmtfLink(Struct):
    """A variable's place in the queue."""

    older: i32
    newer: i32
    stamp: i32


class Vmtf(Struct):
    """All variables by their last bump, in a ring through slot 0.

    In use, every variable that is newer than the cursor has a value.
    """

    links: Array[VmtfLink]
    cursor: int
    cursor_stamp: int
    stamp: int


class VariablePhases(Struct):
    """The values that decisions prefer.

    `target` and `best` are the longest trails without a conflict, over earlier ones or UNSET.
    """

    original: Array[i8]
    saved: Array[i8]
    target: Array[i8]
    best: Array[i8]
    forced: Array[i8]  # What the caller wants whenever a variable is decided, or UNSET.
    has_forced: bool
    target_size: int
    best_size: int
    use_target: bool


class Assumptions(Struct):
    """The assumed literals, which are distinct. The i-th is decided at level i + 1."""

    literals: Array[i32]
    count: int


class DraftClause(Struct):
    """The clause that is being built."""

    literals: Array[i32]
    size: int
    tag: int
    lbd: int  # 0 for a clause that must be kept.


class Analysis(Struct):
    """The scratch space of conflict analysis. Outside it, every mark is clear."""

    marks: Array[i8]
    marked: Array[i32]
    marked_count: int
    open: int  # Marked literals of the conflict's level that are not yet resolved.
    stack: Array[i32]
    stamps: Array[i64]  # Per literal: a set that is emptied by raising `stamp`.
    stamp: int
    sorter: Sorter
    recent: Array[i32]  # The last few long learnt clauses, in a ring; 0 for none.
    next_recent: int


class SearchSwitches(Struct):
    minimize: bool
    shrink: bool
    bump_reasons: bool
    reuse_trail: bool
    longest_jump: int  # Beyond so many levels, backtrack by one instead.


class SampleWindow(Struct):
    """The sum of the last few samples."""

    samples: Array[i32]
    count: int
    next: int
    sum: int


class Restarts(Struct):
    """The state of the three restart policies."""

    use_luby: bool
    use_averages: bool  # With neither, the restarts are Glucose's.
    fast_lbd: float
    slow_lbd: float
    margin: float
    gap: int  # The fewest conflicts between two restarts by the averages.
    gap_left: int
    is_due: bool
    decision_rate: float  # Per conflict, as a moving average.
    decisions_seen: int
    recent_lbd: SampleWindow
    recent_trail: SampleWindow
    lbd_sum: int
    lbd_count: int
    glucose_factor: float
    block_factor: float
    luby_unit: int
    luby_index: int
    luby_value: int
    luby_left: int


class ClauseBatch(Struct):
    """Records, as in sharing/records.py. Those before `position` have been read."""

    words: Array[i32]
    size: int
    position: int
    is_own: bool  # It comes from a move or a snapshot, whichever actor wrote it.


class ExportFilter(Struct):
    """Which new clauses are exported. All zeros let none pass."""

    size: int
    lbd: int
    below_mean: bool
    size_sum: int  # Of the clauses so far.
    chance: float
    random: int
    flow_size: int
    units: bool  # Whether propagated top-level literals are, too.
    grows: bool
    may_rise: bool  # Whether the daemon may hand a clause up to its node's parent.
    deepest_tag: int


class Sharing(Struct):
    """What the solver exports, and what it has received."""

    path: Array[i32]  # The id of the node at each tag.
    sender: int
    variables: int  # Greater names are this actor's own.
    filter: ExportFilter
    outbox: ClauseBatch
    binaries: ClauseBatch  # The learnt ones, which the watches do not tell from the given ones.
    received: Array[i32]  # Per sender.
    good: Array[i32]
    awaits_restart: bool


class MatrixRow(Struct):
    """The columns that stand out in one XOR of the matrix. Any may be NO_COLUMN."""

    basic: i32  # It is in no other row.
    watched: i32  # Another of its columns.
    closed_at: i32  # How many columns had a value once all of its own had; or OPEN.
    implied: i32  # The last that it gave a value.
    clause: i32  # Where in the arena its reason was written, if it was.


class AssignedColumn(Struct):
    """A column with a value, and where the trail has it."""

    column: i32
    position: i32


class Matrix(Struct):
    """XORs as rows of bits, for matrix/propagate.py. Most solvers have no rows.

    Column 0 stands for a constant that is true, so each row has an even number of true columns.
    """

    rows: Array[MatrixRow]
    bits: Array[i64]
    width: int  # Of a row, in words.
    tag: int
    variables: Array[i32]  # Per column.
    columns: Array[i32]  # Per variable, up to the last that has one.
    free: Array[i64]  # The columns without a value,
    true: Array[i64]  # and the true ones.
    assigned: Array[AssignedColumn]  # In the order of the trail.
    assigned_count: int
    is_settled: bool  # Whether nothing follows from those.
    room: int  # The words at the arena's end that are kept for its reasons.
    ticks: int
    reasons: int  # How many were asked for, conflicts included.


class Counters(Struct):
    """What the search has done. Other techniques count for themselves."""

    ticks: int  # Estimated cache lines touched: the unit of effort.
    step_ticks: int  # Those of them that went into anything but search.
    conflicts: int
    lbd_sum: int  # Of the clauses that they gave.
    decisions: int
    propagations: int
    restarts: int
    mode_switches: int
    long_learnts: int
    base_units: int  # Settled top-level literals with the tag 0.
    shrunk: int
    chronological: int
    eagerly_subsumed: int
    imported: int
    exported: int
    kept: int


class State(Struct):
    """What the search loop reads, and all techniques share."""

    variables: int
    names: Array[i32]  # Per variable, its number outside the solver. See numbering.py.
    named: Array[i32]  # Per name, the variable.
    is_renumbered: bool  # Until then, each variable is its own name.
    values: Array[i8]  # Per literal.
    assignments: Array[Assignment]
    trail: Trail
    watches: Watches
    arena: Arena
    vsids: Vsids
    chb: Chb
    vmtf: Vmtf
    stable: bool  # The mode of the search. The other one is focused.
    use_vmtf: bool
    switches: SearchSwitches
    phases: VariablePhases
    draft: DraftClause
    analysis: Analysis
    restarts: Restarts
    assumptions: Assumptions
    sharing: Sharing
    counters: Counters
    proof: ProofBuffer
    conflict: int  # The falsified watch,
    conflict_literal: int  # and the literal in whose list it lies.
    refuted: bool
    refutation_tag: int
    safe_tag: int  # The greatest that came from outside, which so holds for any derived clause.
    pause: int  # The ticks at which a kernel returns PAUSED.
    decision_limit: int  # The search pauses rather than count more decisions.
    keep_lbd: int
    protect_lbd: int
    loaded: int  # The clauses that it was given.
    matrix: Matrix
