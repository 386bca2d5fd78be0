"""The state of a walk. Literals are as in literals.py."""

from ..native import Array, Struct, f64, i8, i32, i64, u8

# A clause's tally has its count of true literals below this bit, and from there the XOR of their
# variables. So it names the variable that the clause depends on, when there is only one.
VARIABLE_SHIFT = 32
COUNT_MASK = (1 << VARIABLE_SHIFT) - 1

ANNEALING_STEPS = 64  # Past so many, alpha is as good as 0.


class WalkFormula(Struct):
    """The clauses of a walk, with occurrence lists.

    Clause c has the `literals` from `starts[c]` to `starts[c + 1]`. Literal l is in those of
    `occurrences` from `firsts[l]` to `firsts[l + 1]`.
    """

    literals: Array[i32]
    starts: Array[i32]
    clauses: int
    shortest: int
    longest: int
    firsts: Array[i32]
    occurrences: Array[i32]


class PickRule(Struct):
    """The settings for the clauses of one length."""

    weights: int  # Where its weights start among all,
    alphas: int  # and its alphas.
    annealing: int
    noise: float


class Picker(Struct):
    """The rules for picking a literal, and scratch space for the clause at hand."""

    kind: int
    rules: Array[PickRule]  # By the clause's length; the last also stands for greater ones.
    weights: Array[f64]  # Per rule and break count.
    alphas: Array[f64]  # Per rule and step of annealing.
    # Of the clause at hand, per literal:
    breaks: Array[i32]
    sums: Array[f64]  # The weights so far.
    greedy: Array[i32]  # Those that break nothing, or least.
    greedy_count: int


class FlipCounts(Struct):
    by_variable: Array[i64]
    total: int  # Over the formula's own `variables`.
    variables: int


class BrokenClauses(Struct):
    """The clauses with no true literal."""

    clauses: Array[i32]  # In any order,
    places: Array[i32]  # and per clause, where it is among them.
    count: int


class EarlyDraw(Struct):
    """A place among the broken clauses, drawn some flips early from the first `among`."""

    place: i32
    among: i32


class BestAssignment(Struct):
    """The assignment with the fewest broken clauses, and the flips that were made since."""

    values: Array[i8]
    broken: int
    flips: Array[i32]
    count: int  # If it exceeds the array, the later flips were not noted.


class Walk(Struct):
    """A local search. If it `keeps_breaks` it has `tallies` and `breaks`, else `true_counts`."""

    formula: WalkFormula
    values: Array[i8]  # Per variable, 1 or -1.
    keeps_breaks: bool
    true_counts: Array[u8]  # Per clause.
    tallies: Array[i64]  # Per clause.
    breaks: Array[i32]  # Per variable, the clauses that only it satisfies.
    touched: Array[i32]  # The clauses of the last flip that need more than a new count.
    broken: BrokenClauses
    early_draws: Array[EarlyDraw]  # A ring, which a formula that fits the cache does without.
    picker: Picker
    flip_counts: FlipCounts
    best: BestAssignment
    random: int
    flips: int
    ticks: int
