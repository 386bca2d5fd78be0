"""Finds the XORs among a solver's clauses that a matrix can do more with than the clauses can.

Unit propagation is complete on XORs that form a tree (Laitinen, Junttila and Niemelä, 2012). So
only connected parts with cycles count, and those with the most come first.

A long XOR is written as short ones, joined by variables that occur nowhere else. Such *inner*
variables are eliminated, which leaves the XORs on the *outer* ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..cdcl.runner import Sliced
from ..formula import Numbers
from ..structure.budget import UNLIMITED, Budget, to_the_end
from ..structure.clause_set import ClauseSet, as_numbers, clause_set
from ..structure.parity.recovery import find_xors
from ..structure.parity.xors import Xors
from ..structure.tidying.edits import contents_of
from ..structure.tidying.loading import sorted_clauses
from .joining import Equations, join

_FEWEST_CYCLES = 4
_MOST_XORS = 16_000  # Before they are joined.
_MOST_ROWS, _MOST_COLUMNS = 1000, 4000
_MIXER = 0x1E3779B97F4A7C15

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class XorSystem:
    """A formula as XORs and other clauses."""

    equations: Equations
    rest: Numbers  # The clauses that the XORs do not imply, with a 0 after each.
    share: float  # Of all literals, those that are not in the rest.


def _owners(xors: Xors) -> NDArray[np.intp]:
    """For each entry of `variables`, its XOR."""
    return np.repeat(np.arange(len(xors.is_odd)), np.diff(xors.starts.numpy))


def _spelled_xors(clauses: ClauseSet, xors: Xors) -> NDArray[np.intp]:
    """For each clause, the XOR that it is a full clause of, or -1. It goes by a hash."""

    def keys(variables: Numbers, starts: Numbers, is_odd: NDArray[np.integer]) -> NDArray[np.int64]:
        scrambled = variables.astype(np.int64) * _MIXER
        scrambled = (scrambled ^ scrambled >> 29) * _MIXER
        return np.add.reduceat(scrambled ^ scrambled >> 32, starts[:-1]) << 1 | is_odd

    literals, starts = clauses.literals.numpy, clauses.starts.numpy
    wanted = keys(literals >> 1, starts, ~np.bitwise_xor.reduceat(literals, starts[:-1]) & 1)
    known = keys(xors.variables.numpy, xors.starts.numpy, xors.is_odd.numpy)
    order = np.argsort(known, kind="stable")
    nearest = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return np.where(known[nearest] == wanted, nearest, -1)


def _connected_parts(xors: Xors, is_used: Flags, slots: int) -> NDArray[np.intp]:
    """For each variable, the least one that the used XORs connect it with."""
    owners = _owners(xors)
    members = xors.variables.numpy[is_used[owners]]
    firsts = xors.variables.numpy[xors.starts.numpy[owners[is_used[owners]]]]
    parts = np.arange(slots)
    while (are_apart := parts[members] != parts[firsts]).any():
        members, firsts = members[are_apart], firsts[are_apart]
        ends = parts[members], parts[firsts]
        np.minimum.at(parts, np.maximum(*ends), np.minimum(*ends))
        while (parts != (above := parts[parts])).any():
            parts = above
    return parts


def _choose(xors: Xors, is_outer: Flags) -> Flags:
    """Which XORs are in the parts with the most cycles, as far as those fit into a matrix."""
    members, slots = xors.variables.numpy, len(is_outer)
    lengths = np.diff(xors.starts.numpy)
    parts = _connected_parts(xors, lengths > 0, slots)
    part_of_xor = parts[members[xors.starts.numpy[:-1]]]
    sizes = np.bincount(part_of_xor, minlength=slots)
    variables = np.bincount(parts, minlength=slots)
    # Equivalent variables count as one, since simplifying will make them so.
    is_distinct = _connected_parts(xors, lengths == 2, slots) == np.arange(slots)
    edges = np.bincount(part_of_xor, (lengths - 1) * (lengths > 2), minlength=slots)
    cycles = edges - np.bincount(parts[is_distinct], minlength=slots) + 1
    cyclic = np.flatnonzero(cycles >= _FEWEST_CYCLES)
    columns = np.bincount(parts[is_outer], minlength=slots)
    rows = (sizes - (variables - columns)).clip(min=0)
    room, chosen = np.array([_MOST_XORS, _MOST_ROWS, _MOST_COLUMNS]), []
    for part in cyclic[np.argsort(-cycles[cyclic], kind="stable")][:_MOST_ROWS]:
        needed = np.array([sizes[part], rows[part], columns[part]])
        if (needed <= room).all():
            room -= needed
            chosen.append(part)
    return np.isin(part_of_xor, chosen)


def find_system(
    numbers: Numbers, variables: int, kept: Numbers, budget: Budget
) -> Sliced[XorSystem | None]:
    """The system of these clauses, if they have one. No `kept` variable is an inner one.

    The budget counts only the work on a system that is found.
    """
    free = Budget(limit=UNLIMITED, slice_ticks=UNLIMITED, slice_end=UNLIMITED)
    clauses = clause_set(variables, *contents_of(to_the_end(sorted_clauses(numbers, free))))
    xors = to_the_end(find_xors(clauses, free))
    if len(xors.is_odd) < 2:
        return None
    literals, sizes = clauses.literals.numpy, np.diff(clauses.starts.numpy)
    spelled = _spelled_xors(clauses, xors)
    is_outer = np.zeros(variables + 1, np.bool_)
    is_outer[literals[np.repeat(spelled < 0, sizes)] >> 1] = is_outer[kept] = True
    is_chosen = _choose(xors, is_outer)
    if not is_chosen.any():
        return None
    budget.ticks += free.ticks
    members = np.unique(xors.variables.numpy[is_chosen[_owners(xors)]])
    outer, inner = members[is_outer[members]], members[~is_outer[members]]
    equations = yield from join(xors, np.flatnonzero(is_chosen), outer, inner, budget)
    is_rest = (spelled < 0) | ~is_chosen[spelled]
    starts = np.append(0, np.cumsum(sizes[is_rest])).astype(np.int32)
    rest = as_numbers(literals[np.repeat(is_rest, sizes)], starts)
    return XorSystem(equations, rest, 1 - starts[-1] / len(literals))
