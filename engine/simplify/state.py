"""The state of simplifying, which works on the clauses of a CDCL solver.

During a round, the solver's watch lists are occurrence lists: they hold each given clause under
all its literals. Long learnt clauses are in no list, and neither are those beyond LONGEST.
"""

from ..cdcl.state import Vsids
from ..native import Array, Struct, i16, i32, i64
from ..words import WordBuffer

LONGEST = 100  # No technique reads or makes a longer clause.
MOST_OCCURRENCES = 4000  # Nor does one look at a variable in more clauses.

SPENT = 7  # A kernel's status: its ticks are used up.


class VariableNote(Struct):
    """What is known of a variable from round to round."""

    fingerprint: i32  # A sum over its clauses, which shows a change between rounds.
    todo: i16  # The bits of the techniques that have yet to try it.
    is_frozen: bool


class VariableFate(Struct):
    """What becomes of a variable in this round."""

    twin: i32  # The literal that replaces its positive one, if any,
    tag: i16  # and the tag of their equivalence.
    is_gone: bool  # Eliminated, replaced, or not invented yet.
    is_drained: bool  # It is in no listed clause. Binary ones leave stale entries in other lists.
    is_pinned: bool  # It is in a given clause that no list holds.


class Agenda(Struct):
    """A ring of the variables whose notes have the running technique's `bit`."""

    bit: int
    on_change: int  # The bits that a change to a variable's clauses sets.
    variables: Array[i32]
    head: int
    count: int
    heap: Vsids  # By merit, for a technique that takes the best first.


class Occurrence(Struct):
    """A clause of the pivot. Its other literals lie in `Gathered.literals`."""

    watch: i64
    signature: i64  # A bit for each of their variables, modulo 64.
    start: i32
    size: i32
    pivot: i32  # The literal.
    tag: i16
    is_gate: bool
    is_spent: bool  # A technique is done with it.


class Gathered(Struct):
    """A copy of one variable's clauses. Those before `middle` hold it positively."""

    entries: Array[Occurrence]
    middle: int
    count: int
    literals: Array[i32]
    size: int


class VariableCounts(Struct):
    """The variables that have gone and come, by whichever technique."""

    eliminated: int
    substituted: int
    factored: int  # Invented.


class Workspace(Struct):
    """What all techniques of a round share. Each also has a struct of its own."""

    notes: Array[VariableNote]
    fates: Array[VariableFate]
    counts: Array[i32]  # Per literal, its listed clauses.
    marks: Array[i32]  # Per literal; 0 between uses.
    edits: WordBuffer
    stack: WordBuffer  # See reconstruct.py.
    keeps_all: bool  # Whether that gets all clauses of an eliminated variable, for restore.py.
    draining: int  # The variable whose clauses are being rewritten, if any.
    drained_units: int  # A position on the trail.
    updated: int  # The arena's word up to which the unlisted clauses are up to date.
    agenda: Agenda
    gathered: Gathered
    end: int  # The ticks at which the running technique is spent,
    last_end: int  # and the most that its successes can make of them.
    is_requested: bool  # Whether the caller has asked for this round.
    elimination_bound: int  # How many clauses the elimination of a variable may add.
    variable_counts: VariableCounts
