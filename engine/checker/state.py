"""The DRAT checker's state. Variables are numbered as they appear: v is 2v, and -v is 2v + 1."""

from ..native import Array, Struct, hot, i8, i32, i64

NO_LITERAL = 0
TRUE, UNSET, FALSE = 1, 0, -1

DONE, PAUSED, FAILED = range(3)  # A kernel's status.


class DratClause(Struct):
    """What propagation does not need of a clause."""

    clause: i64
    place: i64  # In the formula or the proof.
    pivot: i32
    copies: i32  # While the proof is read, as are the next two.
    hash: i32
    next: i32  # In its bucket.


class LiteralUsage(Struct):
    """Which clauses have a literal."""

    stamp: i64
    first: i32  # The number of the first clause that has it.
    clauses: i32  # That have it, at the step being read.
    peak: i32  # Of those, at any step.


class WatchRow(Struct):
    """The watches of one literal in one tier."""

    start: i64
    end: i64


class DratAssignment(Struct):
    """Why and when a variable got its value."""

    reason: i64
    stamp: i64
    position: i32  # On the trail.
    unit: i32  # Its literal, once that was needed as a unit.


class HintList(Struct):
    """The derivation, last step first. hints.py has the format."""

    is_wanted: bool
    words: Array[i32]
    size: int
    last_users: Array[i32]  # By name.
    user: int  # The name of what is being derived.
    units: Array[i32]  # The variables of the top level that it needs.
    unit_count: int


class DratState(Struct):
    """The clauses and steps as they were read, and then the state of propagation."""

    words: Array[i32]
    size: int
    entries: Array[DratClause]
    clauses: int
    given: int  # So many of them are the formula's.
    steps: Array[i32]  # A clause's number, negated where it is deleted.
    step_count: int
    inner: Array[i32]  # By a variable's number in the files.
    outer: Array[i32]
    variables: int
    usages: Array[LiteralUsage]
    stamp: int
    buckets: Array[i32]  # A power of two of them.
    bucketed: int
    stray_deletions: int
    first_tier: int  # Of every clause.

    rows: Array[WatchRow]
    watches: Array[i64]
    values: Array[i8]
    assignments: Array[DratAssignment]
    trail: Array[i32]
    assigned: int
    top: int  # So many literals of the trail rest on no assumption.
    conflict: int
    step: int  # Those before it are in force.
    candidate: int  # The number of the clause that a RAT check goes on with.
    ticks: int
    lemmas: int
    checked: int
    by_rat: int
    hints: HintList


@hot
def assignment_of(state: DratState, literal: int) -> DratAssignment:
    return state.assignments[literal >> 1]
