"""The state of lookahead, which works on the trail and the clauses of a CDCL solver.

The decisions on the trail are the cube that is being built. Whatever lookahead finds under them
becomes a real clause with their negations, so it has a tag and a proof step like any other.
"""

from ..native import Array, Struct, f64, i32, i64

# Kinds of fact.
FAILED, NECESSARY, EQUIVALENCE, RESOLVENT = range(4)


class Fact(Struct):
    """A clause of one or two literals that holds under the decisions."""

    kind: i32
    first: i32
    second: i32  # NO_LITERAL in a unit.
    probed: i32  # The literal whose probe showed it.


class Facts(Struct):
    """A list of facts, of which those before `next` are done."""

    items: Array[Fact]
    count: int
    next: int


class Occurrences(Struct):
    """The long clauses of literal l are `clauses[start[l] : start[l + 1]]`."""

    start: Array[i64]
    clauses: Array[i32]


class Weights(Struct):
    """The weight of each literal in the last round of preselection, and in the next."""

    last: Array[f64]
    next: Array[f64]


class DoubleLookahead(Struct):
    """Double lookahead. Outside a probe, all counts are zero."""

    enabled: bool
    trigger: float
    width: int  # The most variables to try.
    counts: Array[i32]  # Per literal, in the probe's new binary clauses.
    variables: Array[i32]  # Those with a count.
    size: int
    runs: int
    failures: int


class ProbeRules(Struct):
    """What a probe measures, and which facts it derives."""

    assigned_weight: float
    clause_weights: Array[f64]  # Of a new clause, by its size. Longer ones do not count.
    necessary: bool
    equivalences: bool
    resolvents: bool


class Lookahead(Struct):
    """The cube, the candidates, and what their probes have shown."""

    rules: ProbeRules
    tag: int  # One that is safe for any clause.
    cube: Array[i32]  # DIMACS literals.
    candidates: Array[i32]
    next: int
    end: int  # In ticks.
    differences: Array[f64]  # Per literal: how much its last probe reduced the formula.
    stamps: Array[i64]  # Per literal: `stamp` if the first probe of this variable implied it.
    stamp: int
    pending: Facts
    lemmas: Facts  # Added, and worth passing on to children.
    occurrences: Occurrences
    double: DoubleLookahead
    failures: int
