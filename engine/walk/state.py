"""The state of a walk. Literals are as in literals.py."""

from ..native import Array, Struct, f64, i8, i32


class Formula(Struct):
    """Clause c is `numbers[starts[c]:]`, up to a 0. Literal l occurs in those of `clauses` from
    `firsts[l]` to `firsts[l + 1]`.
    """

    numbers: Array[i32]
    starts: Array[i32]
    firsts: Array[i32]
    clauses: Array[i32]


class Best(Struct):
    """The assignment with the fewest broken clauses, and the flips that were made since."""

    values: Array[i8]
    broken: int
    flips: Array[i32]
    count: int  # If it exceeds the array, the later flips were not noted.


class Walk(Struct):
    formula: Formula
    values: Array[i8]  # Per variable, 1 or -1.
    true_counts: Array[i32]  # Per clause.
    broken: Array[i32]  # The clauses with no true literal, in any order,
    places: Array[i32]  # and per clause, where it is among them.
    broken_count: int
    weights: Array[f64]  # Per break count; the last also stands for greater ones.
    sums: Array[f64]  # Running sums of the weights of one clause's literals.
    best: Best
    random: int
    flips: int
    ticks: int
