"""The state of simplifying, which works on the clauses of a CDCL solver.

During a round, the solver's watch lists are occurrence lists: they hold each given clause under
all its literals. Long learnt clauses are in no list, and neither are those beyond LONGEST.
"""

from ..cdcl.state import Order
from ..native import Array, Struct, i16, i32, i64, u8

LONGEST = 100  # No technique reads or makes a longer clause.
MOST_OCCURRENCES = 4000  # Nor does one look at a variable in more clauses.

# What remains to be tried on a variable, as bits. A change to its clauses sets those of CHANGED.
SUBSUME, ELIMINATE, CONGRUENCE, FACTOR, SWEEP = (1 << bit for bit in range(5))
CHANGED = SUBSUME | ELIMINATE | CONGRUENCE | FACTOR

SPENT = 7  # A kernel's status: its ticks are used up.


class Note(Struct):
    """What is known of a variable from round to round."""

    fingerprint: i32  # A sum over its clauses, which shows a change between rounds.
    todo: u8
    is_frozen: bool


class Fate(Struct):
    """What becomes of a variable in this round."""

    twin: i32  # The literal that replaces its positive one, if any,
    tag: i16  # and the tag of their equivalence.
    is_gone: bool  # Eliminated, replaced, or not invented yet.
    is_drained: bool  # It is in no listed clause. Binary ones linger in other lists, as litter.
    is_pinned: bool  # It is in a given clause that no list holds.


class Tape(Struct):
    """Words that are written at `size` and read at `position`."""

    words: Array[i32]
    size: int
    position: int


class Agenda(Struct):
    """A ring of the variables whose notes have the bit `task`."""

    task: int
    variables: Array[i32]
    head: int
    count: int


class Entry(Struct):
    """A clause of the pivot. Its other literals lie in `Around.literals`."""

    watch: i64
    signature: i64  # A bit for each of their variables, modulo 64.
    start: i32
    size: i32
    pivot: i32  # The literal.
    tag: i16
    is_gate: bool
    is_spent: bool  # A technique is done with it.


class Around(Struct):
    """A copy of one variable's clauses. Those before `middle` hold it positively."""

    entries: Array[Entry]
    middle: int
    count: int
    literals: Array[i32]
    size: int


class Tally(Struct):
    subsumed: int
    strengthened: int
    eliminated: int
    by_gates: int
    substituted: int
    congruent: int
    swept: int
    factored: int


class Dense(Struct):
    notes: Array[Note]
    fates: Array[Fate]
    counts: Array[i32]  # Per literal, its listed clauses.
    marks: Array[i32]  # Per literal; 0 between uses.
    edits: Tape
    stack: Tape  # See reconstruct.py.
    keeps_all: bool  # Whether that gets all clauses of an eliminated variable, for restore.py.
    draining: int  # The variable whose clauses are being rewritten, if any.
    drained_units: int  # A position on the trail.
    cursor: int  # How far a pass over the formula has come.
    agenda: Agenda
    around: Around
    heap: Order
    end: int  # The ticks at which the running technique is spent,
    last_end: int  # and the most that its successes can make of them.
    tally: Tally
