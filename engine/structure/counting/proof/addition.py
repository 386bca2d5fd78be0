"""The proof that the diagrams of two rows imply that of their sum.

It is an induction over the levels, from the last one up (Bryant, Biere and Heule, "Clausal Proofs
for Pseudo-Boolean Reasoning", 2022). For each pair of slacks that the two rows can have together,
a lemma says that their two nodes imply the sum's.
"""

from itertools import chain

import numpy as np

from ....cdcl.runner import Sliced
from ....formula import Numbers
from ....native import Array, Struct, hot, i32, i64, kernel, routine
from ....proof.buffer import ProofBuffer
from ...budget import Budget, is_slice_over, run_sliced, spend
from ...derivation import ProofTooLargeError
from .diagram import FALSE_NODE, TRUE_NODE, Diagram, logged, node_of, put_clause
from .rows import ProofRow

# A pair of slacks is one number, with the left one in its upper half.
_HALF = 32
_RIGHT_MASK = (1 << _HALF) - 1
_RIGHT_SIGN = 1 << _HALF - 1
_NO_PAIR = 2**62

_MOVES = 3
_FIRST_PAIRS = 256
_LEMMA_WORDS = 4
_CASE_WORDS = 5
_ORDER_WORDS = 3
_ADDITION_TICKS = 40_000
_LEVEL_TICKS = 500


class _JointLevel(Struct):
    """A level of either row, or the end."""

    left: i32  # Each diagram's own level, or else its next one.
    right: i32
    result: i32
    case: i32  # If one literal outweighs its negation, lemmas are split on it. Else FALSE_NODE.
    cancelled: i64  # What this level and the later ones take off the bound.


class _Induction(Struct):
    """The levels of an addition, and the pairs of slacks at each."""

    left_unit: int
    right_unit: int
    result_unit: int
    levels: Array[_JointLevel]
    moves: Array[i64]  # For each level, the ways in which it can lessen a pair. Some may be equal.
    heads: Array[i64]  # For each of those, the next pair to move.
    pairs: Array[i64]  # Rising, within a level.
    starts: Array[i64]  # Of each level's pairs, and one more.
    level: int
    has_cases: bool
    log: ProofBuffer


@hot
def _result_node(induction: _Induction, result: Diagram, level: int, pair: int) -> int:
    slack = induction.left_unit * (pair >> _HALF) + induction.right_unit * (pair & _RIGHT_MASK)
    slack -= induction.levels[level].cancelled
    return node_of(result, induction.levels[level].result, slack // induction.result_unit)


@routine
def _next_pair(induction: _Induction, end: int) -> int:
    """The least of the level's moved pairs that was not yet given."""
    least, first = _NO_PAIR, _MOVES * induction.level
    for move in range(_MOVES):
        if induction.heads[move] < end:
            moved = induction.pairs[induction.heads[move]] - induction.moves[first + move]
            least = min(least, moved)
    for move in range(_MOVES):
        head = induction.heads[move]
        if head < end and induction.pairs[head] - induction.moves[first + move] == least:
            induction.heads[move] += 1
    return least


@kernel
def _find_pairs(induction: _Induction, result: Diagram, budget: Budget) -> bool:
    """Go down the levels, and list the pairs that need a lemma. It also pauses for room."""
    while induction.level + 1 < len(induction.levels):
        start, end = induction.starts[induction.level], induction.starts[induction.level + 1]
        if is_slice_over(budget) or end + _MOVES * (end - start) > len(induction.pairs):
            return False
        for move in range(_MOVES):
            induction.heads[move] = start
        size, pair = end, _next_pair(induction, end)
        while pair != _NO_PAIR:
            is_possible = pair >= 0 and not pair & _RIGHT_SIGN
            if (
                is_possible
                and _result_node(induction, result, induction.level + 1, pair) != TRUE_NODE
            ):
                induction.pairs[size] = pair
                size += 1
            pair = _next_pair(induction, end)
        induction.level += 1
        induction.starts[induction.level + 1] = size
        budget.ticks += 1 + 8 * (end - start)
    return True


@hot
def _put_order(result: Diagram, level: int, log: ProofBuffer) -> None:
    """The lemmas that each node of a level implies the next, which has more slack."""
    before = FALSE_NODE
    for cell in range(result.starts[level], result.starts[level + 1]):
        if result.nodes[cell]:
            put_clause(log, -before, result.nodes[cell], FALSE_NODE, FALSE_NODE)
            before = result.nodes[cell]


@kernel
def _put_lemmas(
    induction: _Induction, left: Diagram, right: Diagram, result: Diagram, budget: Budget
) -> bool:
    while induction.level and not is_slice_over(budget):
        induction.level -= 1
        level, joint = induction.level, induction.levels[induction.level]
        for index in range(induction.starts[level], induction.starts[level + 1]):
            pair = induction.pairs[index]
            one = node_of(left, joint.left, pair >> _HALF)
            other = node_of(right, joint.right, pair & _RIGHT_MASK)
            if other == one:  # The rows are multiples of each other.
                other = TRUE_NODE
            node = _result_node(induction, result, level, pair)
            if joint.case != FALSE_NODE:
                put_clause(induction.log, node, -one, -other, joint.case)
            put_clause(induction.log, node, -one, -other, FALSE_NODE)
        if induction.has_cases and joint.result != induction.levels[level + 1].result:
            _put_order(result, joint.result, induction.log)
        budget.ticks += 1 + 8 * (induction.starts[level + 1] - induction.starts[level])
    return induction.level == 0


def _crossing(row: ProofRow, level: int) -> tuple[tuple[int, int, int], int, int]:
    """The level's moves, its case, and what it takes off the bound."""
    left, right = row.parts
    one, other = left.entries.get(level), right.entries.get(level)
    left_move = one.weight // left.unit << _HALF if one else 0
    right_move = other.weight // right.unit if other else 0
    if not one or not other or one.literal == other.literal:
        return (0, 0, left_move + right_move), FALSE_NODE, 0
    if level not in row.entries:
        return (left_move, left_move, right_move), FALSE_NODE, one.weight
    if one.literal == -other.literal:
        cancelled = min(one.weight, other.weight)
        return (left_move, left_move, right_move), row.entries[level].literal, cancelled
    return (0, left_move, right_move), FALSE_NODE, 0


def _induction_for(row: ProofRow, levels: list[int]) -> _Induction:
    left, right = row.parts
    crossings = [_crossing(row, level) for level in levels]
    induction = _Induction(left_unit=left.unit, right_unit=right.unit, result_unit=row.unit)
    induction.moves.point_at(np.array([*chain(*(moves for moves, _, _ in crossings))], np.int64))
    induction.has_cases = any(case != FALSE_NODE for _, case, _ in crossings)
    joints, cancelled = [], sum(amount for _, _, amount in crossings)
    in_left = in_right = in_result = 0
    for level, (_, case, amount) in zip(levels, crossings, strict=True):
        joints.append((in_left, in_right, in_result, case, cancelled))
        in_left += level in left.entries
        in_right += level in right.entries
        in_result += level in row.entries
        cancelled -= amount
    joints.append((in_left, in_right, in_result, FALSE_NODE, 0))
    induction.levels.point_at(np.array(joints, _JointLevel.dtype))
    induction.heads.allocate(_MOVES)
    induction.starts.allocate(len(joints) + 1)
    induction.starts[1] = 1
    induction.pairs.allocate(_FIRST_PAIRS)
    induction.pairs[0] = left.bound // left.unit << _HALF | right.bound // right.unit
    return induction


def addition_lemmas(
    row: ProofRow, levels: list[int], diagrams: list[Diagram], room: int, budget: Budget
) -> Sliced[Numbers]:
    """The steps after which the row's root follows from those of its parts, by propagation.

    `levels` are those of both parts, in order, and `diagrams` those of the parts and the row.
    """
    induction, result = _induction_for(row, levels), diagrams[-1]
    yield from spend(budget, _ADDITION_TICKS + _LEVEL_TICKS * len(levels))
    while not _find_pairs(induction, result, budget):
        pairs = induction.starts[induction.level + 1]
        if pairs * _LEMMA_WORDS > room:
            raise ProofTooLargeError
        induction.pairs.grow((1 + _MOVES) * pairs, keep=pairs)
        yield from spend(budget)
    pairs = induction.starts[induction.level + 1]
    most_words = (_LEMMA_WORDS + _CASE_WORDS) * pairs + _ORDER_WORDS * len(result.nodes)
    induction.log.words.allocate(most_words)
    yield from run_sliced(budget, _put_lemmas, induction, *diagrams)
    return logged(induction.log)
