"""Sparse elimination with no fill-in: most XORs are put into triangular form by their order alone.

A variable that is in just one XOR becomes its pivot, and the XOR is peeled off. When there is no
such variable, an XOR of a rare one is set aside. Only those few, the gap, need dense elimination
(Richardson and Urbanke, "Efficient encoding of low-density parity-check codes", 2001). A circuit
seldom has a gap, a connected Tseitin formula has one XOR in it, and random 3-XOR a few per cent.
"""

from ...cdcl.runner import Sliced
from ...native import Array, Struct, hot, i32, kernel, routine, u8
from ...words import WordBuffer, push
from ..budget import Budget, in_batches, is_slice_over, run_sliced
from .lanes import CONSTANT, Lanes, add_xor
from .xors import Xors, xor_count, xor_size

_NO_VARIABLE = 0


class Triangle(Struct):
    """An order of the XORs. No later one has the pivot of an earlier one, but the gap may."""

    order: Array[i32]
    pivots: Array[i32]
    size: int
    gap: Array[i32]
    gap_size: int
    core_start: int  # The steps before this one have no pivot that is in the gap, or in the rest.


class XorColumn(Struct):
    """Where a variable occurs."""

    count: i32  # In the XORs that are left.
    head: i32  # Its first link that may be of such an XOR.


class XorLink(Struct):
    """One occurrence of a variable."""

    xor: i32
    following: i32


class Peeling(Struct):
    """The state of the search for a triangle."""

    columns: Array[XorColumn]
    links: Array[XorLink]
    is_taken: Array[u8]
    singles: WordBuffer  # Variables whose count has fallen to 1.
    doubles: WordBuffer  # And to 2.
    cursor: int  # No variable before this one occurs any more.


@kernel
def _link_occurrences(peeling: Peeling, xors: Xors, first: int, last: int) -> int:
    for xor in range(first, last):
        for position in range(xors.starts[xor], xors.starts[xor + 1]):
            column, link = peeling.columns[xors.variables[position]], peeling.links[position]
            link.xor, link.following = xor, column.head
            column.head = position
            column.count += 1
    return xors.starts[last] - xors.starts[first]


@hot
def _note_if_rare(peeling: Peeling, variable: int) -> None:
    if peeling.columns[variable].count == 1:
        push(peeling.singles, variable)
    elif peeling.columns[variable].count == 2:
        push(peeling.doubles, variable)


@kernel
def _note_rare_variables(peeling: Peeling, first: int, last: int) -> int:
    for variable in range(first, last):
        _note_if_rare(peeling, variable)
    return last - first


@routine
def _pop_occurring(peeling: Peeling, stack: WordBuffer) -> int:
    while stack.size:
        stack.size -= 1
        if peeling.columns[stack.words[stack.size]].count:
            return stack.words[stack.size]
    return _NO_VARIABLE


@routine
def _take_xor_of(peeling: Peeling, xors: Xors, variable: int, budget: Budget) -> int:
    """Take away one of the XORs that still have the variable."""
    link = peeling.links[peeling.columns[variable].head]
    while peeling.is_taken[link.xor]:
        peeling.columns[variable].head = link.following
        link = peeling.links[link.following]
    peeling.is_taken[link.xor] = True
    for position in range(xors.starts[link.xor], xors.starts[link.xor + 1]):
        peeling.columns[xors.variables[position]].count -= 1
        _note_if_rare(peeling, xors.variables[position])
    budget.ticks += 4 * xor_size(xors, link.xor)
    return link.xor


@hot
def _rare_variable(peeling: Peeling) -> int:
    """One that is in two XORs, or else any that occurs."""
    variable = _pop_occurring(peeling, peeling.doubles)
    if variable != _NO_VARIABLE:
        return variable
    while not peeling.columns[peeling.cursor].count:
        peeling.cursor += 1
    return peeling.cursor


@kernel
def _peel(peeling: Peeling, xors: Xors, triangle: Triangle, budget: Budget) -> bool:
    while triangle.size + triangle.gap_size < xor_count(xors):
        if is_slice_over(budget):
            return False
        pivot = _pop_occurring(peeling, peeling.singles)
        if pivot == _NO_VARIABLE:
            xor = _take_xor_of(peeling, xors, _rare_variable(peeling), budget)
            triangle.gap[triangle.gap_size] = xor
            triangle.gap_size += 1
        else:
            triangle.order[triangle.size] = _take_xor_of(peeling, xors, pivot, budget)
            triangle.pivots[triangle.size] = pivot
            triangle.size += 1
            triangle.core_start += triangle.gap_size == 0
    return True


def triangle_of(xors: Xors, variables: int, budget: Budget) -> Sliced[Triangle]:
    count = len(xors.is_odd)
    peeling = Peeling(columns=variables + 1, links=len(xors.variables), is_taken=count)
    peeling.singles.words.allocate(variables)
    peeling.doubles.words.allocate(variables)
    triangle = Triangle(order=count, pivots=count, gap=count)
    yield from in_batches(budget, count, _link_occurrences, peeling, xors)
    yield from in_batches(budget, variables + 1, _note_rare_variables, peeling)
    yield from run_sliced(budget, _peel, peeling, xors, triangle)
    for steps in (triangle.order, triangle.pivots):
        steps.point_at(steps.numpy[: triangle.size])
    triangle.gap.point_at(triangle.gap.numpy[: triangle.gap_size])
    return triangle


@kernel
def add_gap(triangle: Triangle, xors: Xors, lanes: Lanes, first: int, last: int) -> int:
    """Add these XORs of the gap to the sums that use them."""
    for index in range(first, last):
        add_xor(lanes, xors, triangle.gap[index], lanes.uses[triangle.gap[index]])
    return 4 * (last - first)


@kernel
def cancel_pivots(
    triangle: Triangle, xors: Xors, lanes: Lanes, skipped: int, first: int, last: int
) -> int:
    """Add the XORs of these steps to the sums that have their pivots, and note their uses."""
    ticks = last - first
    for step in range(skipped + first, skipped + last):
        xor, chosen = triangle.order[step], lanes.words[triangle.pivots[step]]
        lanes.uses[xor] = chosen
        if chosen:
            add_xor(lanes, xors, xor, chosen)
            ticks += xor_size(xors, xor)
    return ticks


@kernel
def solve_for_pivots(triangle: Triangle, xors: Xors, lanes: Lanes, first: int, last: int) -> int:
    """Back substitution. Here the steps count from the triangle's end."""
    for step in range(triangle.size - 1 - first, triangle.size - 1 - last, -1):
        xor = triangle.order[step]
        error = lanes.words[CONSTANT] if xors.is_odd[xor] else 0
        for position in range(xors.starts[xor], xors.starts[xor + 1]):
            error ^= lanes.words[xors.variables[position]]
        lanes.words[triangle.pivots[step]] ^= error
    return 6 * (last - first)
