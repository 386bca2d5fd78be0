"""The state of a walk. Literals are as in literals.py."""

from ..native import Array, Struct, f64, i8, i32, i64, u8

# What becomes of a literal when the clauses are sifted.
STAYS, IS_FALSE, ENDS_CLAUSE = range(3)

PROBSAT, WALKSAT, WALK, AVERAGE, RANDOM_FLIP = range(5)  # How a variable is picked.
STEADY, GLOBAL, LOCAL = range(3)  # How it anneals.

# A clause's tally has its count of true literals below this bit, and from there the XOR of their
# variables. So it names the variable that the clause depends on, when there is only one.
VARIABLE_SHIFT = 32
COUNT_MASK = (1 << VARIABLE_SHIFT) - 1

ANNEALING_STEPS = 64  # Past so many, alpha is as good as 0.


class Formula(Struct):
    """Clause c has the `literals` from `starts[c]` to `starts[c + 1]`. Literal l is in those of
    `occurrences` from `firsts[l]` to `firsts[l + 1]`.
    """

    literals: Array[i32]
    starts: Array[i32]
    clauses: int
    shortest: int
    longest: int
    firsts: Array[i32]
    occurrences: Array[i32]


class Source(Struct):
    """DIMACS literals with a 0 after each clause, on their way into a Formula."""

    numbers: Array[i32]
    position: int
    fates: Array[u8]  # Per literal.


class Units(Struct):
    """A queue of true literals, each of which ENDS_CLAUSE."""

    literals: Array[i32]
    size: int
    propagated: int
    open_counts: Array[i32]  # Per clause, its literals that are not known to be false.


class Rule(Struct):
    """The settings for the clauses of one length."""

    weights: int  # Where its weights start among all,
    alphas: int  # and its alphas.
    annealing: int
    noise: float


class Picker(Struct):
    kind: int
    rules: Array[Rule]  # By the clause's length; the last also stands for greater ones.
    weights: Array[f64]  # Per rule and break count.
    alphas: Array[f64]  # Per rule and step of annealing.
    # Of the clause at hand, per literal:
    breaks: Array[i32]
    sums: Array[f64]  # The weights so far.
    greedy: Array[i32]  # Those that break nothing, or least.
    greedy_count: int


class History(Struct):
    flips: Array[i64]  # Per variable.
    total: int  # Over the formula's own `variables`.
    variables: int


class Broken(Struct):
    """The clauses with no true literal."""

    clauses: Array[i32]  # In any order,
    places: Array[i32]  # and per clause, where it is among them.
    count: int


class Ticket(Struct):
    """A place among the broken clauses, drawn some flips early from the first `among`."""

    place: i32
    among: i32


class Best(Struct):
    """The assignment with the fewest broken clauses, and the flips that were made since."""

    values: Array[i8]
    broken: int
    flips: Array[i32]
    count: int  # If it exceeds the array, the later flips were not noted.


class Walk(Struct):
    """If it `keeps_breaks`, it has `tallies` and `breaks`, and otherwise `true_counts`."""

    formula: Formula
    values: Array[i8]  # Per variable, 1 or -1.
    keeps_breaks: bool
    true_counts: Array[u8]  # Per clause.
    tallies: Array[i64]  # Per clause.
    breaks: Array[i32]  # Per variable, the clauses that only it satisfies.
    touched: Array[i32]  # The clauses of the last flip that need more than a new count.
    broken: Broken
    tickets: Array[Ticket]  # A ring, which a formula that fits the cache does without.
    picker: Picker
    history: History
    best: Best
    random: int
    flips: int
    ticks: int
