"""The connected parts of a system of XORs, by union-find. Each is eliminated by itself."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...cdcl.runner import Sliced
from ...native import Array, Struct, hot, i32, kernel
from ..budget import Budget, in_batches
from .lanes import CONSTANT
from .xors import Indices, Xors, first_variables, sizes_of, xor_size

SMALL_PART = 512  # In XORs. Smaller ones are taken together, since each costs some calls.


class LeaderForest(Struct):
    """Trees of variables, in which a parent is never larger than its child."""

    parents: Array[i32]


class XorPart(NamedTuple):
    """Some XORs, with their variables numbered anew from 1 on, in the same order."""

    xors: Xors
    names: Indices  # The formula's number for each variable, from 0 on.


@hot
def _root(forest: LeaderForest, variable: int) -> int:
    while forest.parents[variable] != variable:
        forest.parents[variable] = forest.parents[forest.parents[variable]]
        variable = forest.parents[variable]
    return variable


@kernel
def _join(forest: LeaderForest, xors: Xors, longest: int, first: int, last: int) -> int:
    for xor in range(first, last):
        if xor_size(xors, xor) <= longest:
            for position in range(xors.starts[xor] + 1, xors.starts[xor + 1]):
                one = _root(forest, xors.variables[position - 1])
                other = _root(forest, xors.variables[position])
                forest.parents[max(one, other)] = min(one, other)
    return (last - first) * min(longest, 8)


@kernel
def _flatten(forest: LeaderForest, first: int, last: int) -> int:
    for variable in range(first, last):
        forest.parents[variable] = forest.parents[forest.parents[variable]]
    return (last - first) // 2


def leaders_of(xors: Xors, variables: int, longest: int, budget: Budget) -> Sliced[Indices]:
    """For each variable, the smallest that XORs of up to `longest` variables connect it with."""
    forest = LeaderForest(parents=np.arange(variables + 1, dtype=np.int32))
    yield from in_batches(budget, len(xors.is_odd), _join, forest, xors, longest)
    yield from in_batches(budget, variables + 1, _flatten, forest)
    return forest.parents.numpy


def parts_with(wanted: Indices, xors: Xors, leaders: Indices) -> Iterator[XorPart]:
    """The parts that have one of the wanted variables, small ones first."""
    leader_of_xor = leaders[first_variables(xors)]
    sizes = np.zeros(len(leaders), np.int64)
    sizes[leaders[wanted]] = np.bincount(leader_of_xor)[leaders[wanted]]
    chosen = np.flatnonzero(sizes[leader_of_xor])
    keys = (sizes << 32 | np.arange(len(leaders)))[leader_of_xor[chosen]]
    chosen = chosen[np.argsort(keys, kind="stable")]
    part_sizes = np.sort(sizes[sizes > 0])
    starts = np.cumsum(part_sizes) - part_sizes
    is_cut = (np.diff(starts // SMALL_PART, prepend=-1) > 0) | (part_sizes >= SMALL_PART)
    new_numbers = np.zeros(len(leaders), np.int32)
    all_sizes = sizes_of(xors)
    for first, last in pairwise([*starts[is_cut], len(chosen)]):
        yield _part_of(xors, chosen[first:last], all_sizes, new_numbers)


def _part_of(xors: Xors, chosen: Indices, all_sizes: Indices, new_numbers: Indices) -> XorPart:
    sizes = all_sizes[chosen]
    starts = np.append(0, np.cumsum(sizes)).astype(np.int32)
    positions = np.repeat(xors.starts.numpy[chosen] - starts[:-1], sizes) + np.arange(starts[-1])
    variables = xors.variables.numpy[positions]
    rising = np.sort(np.append(variables, CONSTANT).astype(np.int32))
    names = rising[np.diff(rising, prepend=-1) > 0]
    new_numbers[names] = np.arange(len(names))
    part = Xors(variables=new_numbers[variables], starts=starts, is_odd=xors.is_odd.numpy[chosen])
    return XorPart(part, names)
