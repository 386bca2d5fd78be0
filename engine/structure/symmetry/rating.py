"""Rates a move: what putting some symmetric literals in order, the true ones first, would fix.

If they cannot all be false, the first is true. If no more than k of a line can be true, all after
the first k are false. If the others are needed only where the first serves as well, they are
false. A move's gain is the number of literals that it fixes, for each one that it singles out.
"""

from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, f64, hot, i32, kernel, routine, u8
from ..budget import Budget, is_slice_over
from ..clause_set import ClauseSet
from .partition import Partition
from .probing import UNSET, Probe, dominates, fails, unassign_down_to

ORDER_ONLY = 1e-3  # The order of a short line gains less than this.
REFUTATION = 1e9
_AS_IS, _NEGATED = 0, 1
_MOST_IDLE_CUTS = 2000  # Of a move that fixes nothing.
_ORBIT_AS_LINE = 2.5  # The length of a line whose order is worth the cuts of one pivot.
_LONG_LINE = 8  # To sort one of so many literals is worth more than a unit.

# For each literal that a move takes from another cell that needs a true one. In a colouring, this
# leads to the vertex with most neighbours among those that extend the clique.
_CLIQUE_BONUS = 8


class Ratings(Struct):
    """The gain of each cell, and the move that is being rated."""

    gains: Array[f64]
    ceilings: Array[f64]  # Per cell that is no line, the most that one within it may gain.
    is_needed: Array[u8]  # Per cell, whether its literals cannot all be false.
    cursor: int
    literals: Array[i32]  # Of the move.
    count: int
    ceiling: float  # On its gain as a line.
    depth: int  # So many of them are to be singled out.


@routine
def _failing_at(
    clauses: ClauseSet, probe: Probe, ratings: Ratings, start: int, sign: int, budget: Budget
) -> int:
    """Assume the move's literals from `start` on, each with that sign, until one fails."""
    for index in range(start, ratings.count):
        if fails(clauses, probe, ratings.literals[index] ^ sign, budget):
            return index
        if budget.ticks > budget.limit:
            break
    return ratings.count


@kernel
def cannot_all_be_false(clauses: ClauseSet, probe: Probe, ratings: Ratings, budget: Budget) -> bool:
    before = probe.assigned
    failing = _failing_at(clauses, probe, ratings, 0, _NEGATED, budget)
    unassign_down_to(probe, before)
    return failing < ratings.count


@routine
def _first_dominates(clauses: ClauseSet, probe: Probe, ratings: Ratings, budget: Budget) -> bool:
    first = ratings.literals[0]
    for index in range(1, ratings.count):
        literal = ratings.literals[index]
        if budget.ticks > budget.limit or not dominates(clauses, probe, first, literal, budget):
            return False
    return True


@routine
def _gain_of_first(
    clauses: ClauseSet, probe: Probe, partition: Partition, ratings: Ratings, budget: Budget
) -> float:
    """Of setting the move's first literal true."""
    before, first = probe.assigned, ratings.literals[0]
    gain = REFUTATION if fails(clauses, probe, first, budget) else 0.0
    for index in range(before, probe.assigned):
        cell = partition.cell_of[negate(probe.trail[index])]
        is_other = index > before and cell != partition.cell_of[first]
        gain += 1 + _CLIQUE_BONUS * (is_other and ratings.is_needed[cell] != 0)
    unassign_down_to(probe, before)
    return gain


@routine
def _gain_of_line(
    clauses: ClauseSet, probe: Probe, ratings: Ratings, is_dominated: bool, budget: Budget
) -> float:
    """Of setting false all of a line but those that may be true together. Sets the depth."""
    before = probe.assigned
    most_true = 1 if is_dominated else _failing_at(clauses, probe, ratings, 0, _AS_IS, budget)
    unassign_down_to(probe, before)
    ratings.depth = most_true
    if most_true == ratings.count:
        ratings.depth = min(ratings.count - 1, 1 + _MOST_IDLE_CUTS // ratings.count)
    is_refuted = _failing_at(clauses, probe, ratings, most_true, _NEGATED, budget) < ratings.count
    gain = REFUTATION if is_refuted else float(probe.assigned - before)
    unassign_down_to(probe, before)
    return gain / max(most_true, 1)


@hot
def _gain_of_order(length: float, first_gain: float) -> float:
    """Of cuts alone. It rises with the line's length, and then with what its pivot implies."""
    rank = length + first_gain / (1 + first_gain)
    return (length >= _LONG_LINE) + ORDER_ONLY * rank / (1 + rank)


@kernel
def rate_move(
    clauses: ClauseSet,
    probe: Probe,
    partition: Partition,
    ratings: Ratings,
    is_line: bool,
    is_needed: bool,
    budget: Budget,
) -> float:
    """The gain of the move in `ratings`, which also gets its best depth."""
    is_dominated = _first_dominates(clauses, probe, ratings, budget)
    first_gain = _gain_of_first(clauses, probe, partition, ratings, budget)
    gain = _gain_of_order(ratings.count if is_line else _ORBIT_AS_LINE, first_gain)
    ratings.depth = 1
    if is_line:
        line_gain = _gain_of_line(clauses, probe, ratings, is_dominated, budget)
        gain = max(gain, min(line_gain, ratings.ceiling))
    if is_dominated:
        first_gain += ratings.count - 1
    if is_needed and first_gain >= gain:
        ratings.depth = 1
        return first_gain
    return gain


@hot
def _take_cell(
    clauses: ClauseSet,
    probe: Probe,
    partition: Partition,
    ratings: Ratings,
    number: int,
    budget: Budget,
) -> bool:
    """Make the cell the move, unless it is a single literal, or assigned, or pure."""
    cell = partition.cells[number]
    first = partition.members[cell.start]
    if cell.size == 1 or probe.values[first] != UNSET:
        return False
    for sign in range(2):
        if dominates(clauses, probe, NO_LITERAL, first ^ sign, budget):
            return False
    ratings.count = cell.size
    ratings.ceiling = ratings.ceilings[number] or cell.size
    for index in range(cell.size):
        ratings.literals[index] = partition.members[cell.start + index]
    budget.ticks += cell.size >> 2
    return True


@kernel
def rate_cells(
    clauses: ClauseSet, probe: Probe, partition: Partition, ratings: Ratings, budget: Budget
) -> bool:
    """Rate each stale cell as if it were a line, from a cursor of 0.

    A first sweep finds which cells are needed, since the gains depend on that.
    """
    while ratings.cursor < 2 * partition.cell_count:
        if is_slice_over(budget):
            return False
        number = ratings.cursor % partition.cell_count
        is_first_sweep = ratings.cursor < partition.cell_count
        ratings.cursor += 1
        if not partition.is_stale[number]:
            continue
        is_open = _take_cell(clauses, probe, partition, ratings, number, budget)
        budget.ticks += 2
        if is_first_sweep:
            is_needed = is_open and cannot_all_be_false(clauses, probe, ratings, budget)
            ratings.is_needed[number] = is_needed
            ratings.gains[number] = 0.0
        elif is_open:
            is_needed = ratings.is_needed[number] != 0
            gain = rate_move(clauses, probe, partition, ratings, True, is_needed, budget)
            ratings.gains[number] = gain
        partition.is_stale[number] = is_first_sweep and is_open
    budget.ticks += partition.cell_count
    return True
