"""A row as a binary decision diagram, whose nodes are fresh variables.

The node at a level and a slack says that the true literals from that level on weigh at most the
slack. With `low` and `high` as the next level's nodes for the same slack and for the slack less the
literal's weight, it is defined as `low and (high or not literal)`.
"""

from itertools import accumulate

import numpy as np

from ....cdcl.runner import Sliced
from ....formula import Numbers
from ....native import Array, Struct, hot, i32, i64, kernel, routine
from ....proof.buffer import ADD, DELETE, ProofBuffer, log_number
from ...budget import Budget, is_slice_over, run_sliced, spend
from ...derivation import Derivation, ProofTooLargeError
from .rows import ProofRow

TRUE_NODE = 2**31 - 1
FALSE_NODE = -TRUE_NODE

_MOST_WEIGHT = 2**30
_DEFINITION_WORDS = 15
_REACHED = -1  # A cell's node, until it has a name.
_DIAGRAM_TICKS = 30_000
_LEVEL_TICKS = 200


class Diagram(Struct):
    """The levels of a row, in its unit, with a cell for each slack whose node is no constant."""

    bound: int
    literals: Array[i32]  # Per level.
    weights: Array[i32]
    rests: Array[i32]  # The weight from a level on. It has one more, for the end.
    least_slacks: Array[i32]
    starts: Array[i64]  # Of each level's cells, and one more.
    nodes: Array[i32]  # Per cell. It is 0 where no path leads.
    last_node: int
    undefined: int  # So many levels from the top.


@hot
def cell_of(diagram: Diagram, level: int, slack: int) -> int:
    return diagram.starts[level] + slack - diagram.least_slacks[level]


@routine
def node_of(diagram: Diagram, level: int, slack: int) -> int:
    if slack < 0:
        return FALSE_NODE
    if slack >= diagram.rests[level]:
        return TRUE_NODE
    return diagram.nodes[cell_of(diagram, level, slack)]


@routine
def put_clause(log: ProofBuffer, first: int, second: int, third: int, fourth: int) -> None:
    """Add a clause of literals and constants, unless it is true."""
    if TRUE_NODE not in (first, second, third, fourth):
        for literal in (first, second, third, fourth):
            if literal != FALSE_NODE:
                log_number(log, literal)
        log_number(log, ADD)


@hot
def _reach(diagram: Diagram, level: int, slack: int) -> None:
    if 0 <= slack < diagram.rests[level]:
        diagram.nodes[cell_of(diagram, level, slack)] = _REACHED


@kernel
def _mark_nodes(diagram: Diagram) -> None:
    _reach(diagram, 0, diagram.bound)
    for level in range(len(diagram.literals)):
        for cell in range(diagram.starts[level], diagram.starts[level + 1]):
            if diagram.nodes[cell] == _REACHED:
                slack = diagram.least_slacks[level] + cell - diagram.starts[level]
                _reach(diagram, level + 1, slack)
                _reach(diagram, level + 1, slack - diagram.weights[level])


@hot
def _define_node(diagram: Diagram, level: int, slack: int, log: ProofBuffer) -> None:
    diagram.last_node += 1
    node, literal = diagram.last_node, diagram.literals[level]
    low = node_of(diagram, level + 1, slack)
    high = node_of(diagram, level + 1, slack - diagram.weights[level])
    diagram.nodes[cell_of(diagram, level, slack)] = node
    put_clause(log, -node, low, FALSE_NODE, FALSE_NODE)
    put_clause(log, -node, high, -literal, FALSE_NODE)
    put_clause(log, node, -low, literal, FALSE_NODE)
    put_clause(log, node, -low, -high, FALSE_NODE)


@kernel
def _define_nodes(diagram: Diagram, log: ProofBuffer, budget: Budget) -> bool:
    while diagram.undefined and not is_slice_over(budget):
        diagram.undefined -= 1
        level = diagram.undefined
        for cell in range(diagram.starts[level], diagram.starts[level + 1]):
            if diagram.nodes[cell] == _REACHED:
                slack = diagram.least_slacks[level] + cell - diagram.starts[level]
                _define_node(diagram, level, slack, log)
        budget.ticks += 10 * (diagram.starts[level + 1] - diagram.starts[level])
    return diagram.undefined == 0


def _laid_out(row: ProofRow, levels: list[int]) -> Diagram:
    if max(row.total, abs(row.bound)) >= _MOST_WEIGHT:
        raise ProofTooLargeError
    bound, total = row.bound // row.unit, row.total // row.unit
    weights = [row.entries[level].weight // row.unit for level in levels]
    rests = total - np.array([0, *accumulate(weights)], np.int32)
    least_slacks = np.maximum(bound - total + rests, 0)
    widths = np.maximum(np.minimum(bound + 1, rests) - least_slacks, 0)
    return Diagram(
        bound=bound,
        literals=np.array([row.entries[level].literal for level in levels], np.int32),
        weights=np.array(weights, np.int32),
        rests=rests,
        least_slacks=least_slacks,
        starts=np.cumsum(widths, dtype=np.int64) - widths,
        undefined=len(levels),
    )


def defined_diagram(
    row: ProofRow, levels: list[int], derivation: Derivation, budget: Budget
) -> Sliced[tuple[Diagram, Numbers]]:
    """Define the row's nodes, for this order of its levels. Also returns the steps that did so."""
    diagram = _laid_out(row, levels)
    cells = diagram.starts[len(levels)]
    if cells > derivation.room_left:
        raise ProofTooLargeError
    diagram.nodes.allocate(cells)
    _mark_nodes(diagram)
    nodes = int(np.count_nonzero(diagram.nodes.numpy))
    if nodes * _DEFINITION_WORDS > derivation.room_left:
        raise ProofTooLargeError
    yield from spend(budget, _DIAGRAM_TICKS + _LEVEL_TICKS * len(levels) + cells)
    diagram.last_node = derivation.fresh(nodes) - 1
    log = ProofBuffer(words=nodes * _DEFINITION_WORDS)
    yield from run_sliced(budget, _define_nodes, diagram, log)
    derivation.extend(words := logged(log))
    return diagram, words


def root_of(diagram: Diagram) -> int:
    if diagram.bound < 0:
        return FALSE_NODE
    return TRUE_NODE if diagram.bound >= diagram.rests[0] else diagram.nodes[0]


def logged(log: ProofBuffer) -> Numbers:
    return log.words.numpy[: log.size]


def deletions_of(words: Numbers) -> Numbers:
    """The steps that delete what these add, but for the units."""
    lengths = np.diff(np.flatnonzero(words == ADD), prepend=-1)
    kept = words[np.repeat(lengths > 2, lengths)]
    return np.where(kept == ADD, np.int32(DELETE), kept)
