"""Units and equivalences, which are the sums of XORs that have one or two variables.

A variable that no direction flips is fixed, and two that all directions flip together are
equivalent. Random directions miss no such sum. They show a false one about once in 2^63 pairs, and
`Echelon.explain` then finds no XORs for it.
"""

from typing import NamedTuple

import numpy as np

from .lanes import CONSTANT, LANE_BITS, SOLUTION_LANE, Words
from .xors import Indices


class ShortSums(NamedTuple):
    """Sums of two variables. In a unit, the other one is CONSTANT, which then stands for none."""

    variables: Indices
    others: Indices

    def units(self) -> "ShortSums":
        return self.taken(np.flatnonzero(self.others == CONSTANT))

    def taken(self, which: Indices | slice) -> "ShortSums":
        return ShortSums(self.variables[which], self.others[which])


def short_sums(solutions: Words, variables: Indices) -> ShortSums:
    """Those among these rising variables, units first. An equivalence is with the nearest one."""
    directions = solutions[variables] & ~SOLUTION_LANE
    fixed = variables[directions == 0]
    order = np.argsort(directions)
    rising = directions[order]
    repeats = np.flatnonzero((rising[1:] == rising[:-1]) & (rising[1:] != 0))
    is_shared = np.zeros(len(variables), np.bool_)
    is_shared[order[repeats]] = is_shared[order[repeats + 1]] = True
    # Only a stable sort gives the same pairs on all machines. It is slow, so it gets just these.
    order = np.argsort(directions[is_shared], kind="stable")
    members, rising = variables[is_shared][order], directions[is_shared][order]
    pairs = np.flatnonzero(rising[1:] == rising[:-1])
    others = np.append(np.full_like(fixed, CONSTANT), members[pairs])
    return ShortSums(np.append(fixed, members[pairs + 1]), others)


def in_lanes(sums: ShortSums, solutions: Words) -> Words:
    """Up to 64 of them, each odd if it is so in the solution."""
    bits = LANE_BITS[: len(sums.variables)]
    words = np.zeros_like(solutions)
    np.bitwise_xor.at(words, sums.variables, bits)
    np.bitwise_xor.at(words, sums.others, bits)
    other_values = np.where(sums.others == CONSTANT, 0, solutions[sums.others])
    is_odd = (solutions[sums.variables] ^ other_values) & SOLUTION_LANE
    words[CONSTANT] = np.bitwise_or.reduce(bits * is_odd)
    return words


def clauses_of(variable: int, other: int, is_odd: bool) -> list[list[int]]:
    literal = variable if is_odd else -variable
    return [[literal]] if other == CONSTANT else [[literal, other], [-literal, -other]]
