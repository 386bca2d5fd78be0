"""The kernels of the backtracking search: a walk through its tree, and random paths down it.

Variables are decided in a fixed order. A node propagates the clauses, substitutes equivalences
into the matrix, and propagates that. Substitutions hold only below their node, so the matrix is
copied before each decision. Below the last level that has room for a copy, there are none.
"""

from ..cdcl.matrix.propagate import ROWS_PER_TICK, WORDS_PER_TICK, propagate_matrix
from ..cdcl.propagate import propagate
from ..cdcl.state import (
    CONFLICT,
    NEED_ROOM,
    OK,
    PAUSED,
    REFUTED,
    SATISFIED,
    UNSET,
    Matrix,
    MatrixRow,
    State,
)
from ..cdcl.trail import assume, decision_at, retract
from ..chance import RANDOM_BITS, next_seed, random_bits
from ..literals import negate, positive
from ..native import Array, Struct, hot, i32, i64, kernel, routine
from .equivalences import GuardedEquivalences, substitute_columns

_NODE_TICKS = 4
_COIN_BIT = RANDOM_BITS - 1


class TreeLevel(Struct):
    """A decision on the path. The next one's variable lies further on in the order."""

    place: i32
    is_second: bool  # Its other value has failed.


class SearchTree(Struct):
    """The path to the present node, and the sums of the random paths."""

    order: Array[i32]  # Of the variables.
    levels: Array[TreeLevel]
    equivalences: GuardedEquivalences
    substituted: int  # A position on the trail.
    copies: int  # The levels that have room for a matrix.
    bits: Array[i64]
    rows: Array[MatrixRow]
    random: int
    paths: int
    path_ticks: float  # The sum of what each path takes the whole tree to cost.


@hot
def _copy_row(source: MatrixRow, target: MatrixRow) -> None:
    target.basic, target.watched = source.basic, source.watched
    target.closed_at = source.closed_at


@hot
def _copying_ticks(matrix: Matrix) -> int:
    return len(matrix.bits) // WORDS_PER_TICK + len(matrix.rows) // ROWS_PER_TICK


@routine
def _save_matrix(state: State, tree: SearchTree) -> None:
    matrix, level = state.matrix, state.trail.level
    if level < tree.copies:
        for index in range(len(matrix.bits)):
            tree.bits[level * len(matrix.bits) + index] = matrix.bits[index]
        for index in range(len(matrix.rows)):
            _copy_row(matrix.rows[index], tree.rows[level * len(matrix.rows) + index])
        state.counters.ticks += _copying_ticks(matrix)


@routine
def _go_back(state: State, tree: SearchTree, level: int) -> None:
    """Return to the node on a higher level, with the matrix that it had."""
    matrix = state.matrix
    retract(state, level)
    tree.substituted = state.trail.size
    if level < tree.copies:
        for index in range(len(matrix.bits)):
            matrix.bits[index] = tree.bits[level * len(matrix.bits) + index]
        for index in range(len(matrix.rows)):
            _copy_row(tree.rows[level * len(matrix.rows) + index], matrix.rows[index])
        state.counters.ticks += _copying_ticks(matrix)


@routine
def _propagate_node(state: State, tree: SearchTree) -> int:
    """Returns OK, CONFLICT or NEED_ROOM."""
    trail = state.trail
    state.counters.ticks += _NODE_TICKS
    while True:
        status = propagate(state)
        if status != OK:
            return status
        if tree.copies and trail.level <= tree.copies:
            substitute_columns(state, tree.equivalences, tree.substituted)
            tree.substituted = trail.size
        status = propagate_matrix(state)
        if status != OK or trail.propagated == trail.size:
            return status


@routine
def _open_node(state: State, tree: SearchTree) -> int:
    """Choose the next level's variable, and return it. 0 means that all have values."""
    level = state.trail.level
    for place in range(tree.levels[level].place, len(tree.order)):
        if state.values[positive(tree.order[place])] == UNSET:
            tree.levels[level + 1].place = place
            tree.levels[level + 1].is_second = False
            _save_matrix(state, tree)
            return tree.order[place]
    return 0


@hot
def _take_next_branch(state: State, tree: SearchTree) -> bool:
    """After a conflict, negate the last decision that is a first one. False if there is none."""
    level = state.trail.level
    while level and tree.levels[level].is_second:
        level -= 1
    if level:
        failed = decision_at(state, level)
        _go_back(state, tree, level - 1)
        tree.levels[level].is_second = True
        assume(state, negate(failed))
    return level > 0


@kernel
def walk_tree(state: State, tree: SearchTree) -> int:
    """Go on, depth first. Returns SATISFIED, REFUTED, PAUSED or NEED_ROOM."""
    while state.counters.ticks < state.pause:
        status = _propagate_node(state, tree)
        if status == NEED_ROOM:
            return status
        if status == CONFLICT:
            if not _take_next_branch(state, tree):
                return REFUTED
            continue
        variable = _open_node(state, tree)
        if variable == 0:
            return SATISFIED
        assume(state, negate(positive(variable)))
    return PAUSED


@routine
def _try_branch(state: State, tree: SearchTree, level: int, literal: int) -> int:
    if state.trail.level > level:
        _go_back(state, tree, level)
    assume(state, literal)
    return _propagate_node(state, tree)


@kernel
def sample_path(state: State, tree: SearchTree) -> int:
    """Follow a random path to a leaf, for Knuth's estimate of the tree (1975), and return.

    Returns OK or NEED_ROOM, or stays where it is with SATISFIED or REFUTED.
    """
    counters = state.counters
    status = _propagate_node(state, tree)
    if status != OK:
        return REFUTED if status == CONFLICT else status
    nodes, ticks = 1.0, 0.0  # On the present level, and on all down to it.
    while status == OK:
        level, before = state.trail.level, counters.ticks
        variable = _open_node(state, tree)
        if variable == 0:
            return SATISFIED
        tree.random = next_seed(tree.random)
        literal = positive(variable) + (random_bits(tree.random) >> _COIN_BIT)
        other_status = _try_branch(state, tree, level, negate(literal))
        status = _try_branch(state, tree, level, literal)
        ticks += nodes * (counters.ticks - before)
        if other_status == NEED_ROOM:
            status = NEED_ROOM
        elif other_status == OK and status == OK:
            nodes *= 2
        elif other_status == OK and status == CONFLICT:
            status = _try_branch(state, tree, level, negate(literal))
    _go_back(state, tree, 0)
    if status == NEED_ROOM:
        return status
    tree.paths += 1
    tree.path_ticks += ticks
    return OK
