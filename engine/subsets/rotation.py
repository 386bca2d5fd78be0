"""Model rotation (Belov and Marques-Silva, 2011).

A group is needed if some assignment breaks it alone. One flip often moves that to another group,
which is then known to be needed without a search.
"""

import numpy as np
from numpy.typing import NDArray

from ...protocol.places import BACKGROUND
from ..formula import WrongModelError
from ..literals import negate, positive, variable_of
from ..native import Array, Struct, hot, i32, i64, kernel, routine, u8
from ..oracle import Values
from ..soft_clauses import chosen_clauses, clause_lengths
from ..structure.clause_set import ClauseSet, clause_count, load_clause_set
from ..words import WordBuffer, push
from .grouped import GroupedFormula

_NO_CLAUSE = -1


class _Visit(Struct):
    """A broken clause whose variables are being flipped in turn."""

    clause: i32
    position: i32  # Of the next.
    entered_by: i32  # The variable whose flip broke it, or 0.


class _Rotation(Struct):
    """An assignment, and the clauses of the subset that it breaks."""

    clauses: ClauseSet
    groups: Array[i32]
    is_kept: Array[u8]  # Per group.
    values: Array[u8]
    true_counts: Array[i32]
    broken: int
    broken_in: Array[i32]  # Per group.
    last_broken: int
    visits: Array[_Visit]
    stamps: Array[i64]  # Per group: the rotation that last found it.
    stamp: int
    found: WordBuffer
    ticks: int


@hot
def _count_broken(rotation: _Rotation, clause: int, change: int) -> None:
    group = rotation.groups[clause]
    if rotation.is_kept[group]:
        rotation.broken += change
        rotation.broken_in[group] += change
        if change > 0:
            rotation.last_broken = clause


@routine
def _flip(rotation: _Rotation, variable: int) -> None:
    starts, occurrences = rotation.clauses.occurrence_starts, rotation.clauses.occurrences
    now_true = positive(variable) + rotation.values[variable]
    rotation.values[variable] ^= 1
    rotation.last_broken = _NO_CLAUSE
    for place in range(starts[now_true], starts[now_true + 1]):
        rotation.true_counts[occurrences[place]] += 1
        if rotation.true_counts[occurrences[place]] == 1:
            _count_broken(rotation, occurrences[place], -1)
    for place in range(starts[negate(now_true)], starts[negate(now_true) + 1]):
        rotation.true_counts[occurrences[place]] -= 1
        if rotation.true_counts[occurrences[place]] == 0:
            _count_broken(rotation, occurrences[place], 1)
    rotation.ticks += 1 + (starts[positive(variable + 1)] - starts[positive(variable)]) // 4


@hot
def _count_anew(rotation: _Rotation) -> None:
    clauses = rotation.clauses
    rotation.broken, rotation.last_broken = 0, _NO_CLAUSE
    for clause in range(clause_count(clauses)):
        true_count = 0
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            literal = clauses.literals[position]
            true_count += rotation.values[variable_of(literal)] != literal & 1
        rotation.true_counts[clause] = true_count
        if true_count == 0:
            _count_broken(rotation, clause, 1)
    rotation.ticks += len(clauses.literals) // 8


@hot
def _enter(rotation: _Rotation, depth: int, variable: int) -> bool:
    """Visit the clause that was last broken, if its group is new and the only broken one."""
    clause = rotation.last_broken
    if clause == _NO_CLAUSE:
        return False
    group = rotation.groups[clause]
    is_alone = rotation.broken_in[group] == rotation.broken
    if group == BACKGROUND or not is_alone or rotation.stamps[group] == rotation.stamp:
        return False
    rotation.stamps[group] = rotation.stamp
    push(rotation.found, group)
    visit = rotation.visits[depth]
    visit.clause, visit.entered_by = clause, variable
    visit.position = rotation.clauses.starts[clause]
    return True


@kernel
def _rotate(rotation: _Rotation) -> None:
    """Fill `found`, depth first. It stays empty unless `values` break just one group."""
    _count_anew(rotation)
    rotation.stamp += 1
    rotation.found.size = 0
    depth = int(_enter(rotation, 0, 0))
    while depth:
        visit = rotation.visits[depth - 1]
        if visit.position == rotation.clauses.starts[visit.clause + 1]:
            _flip(rotation, visit.entered_by)
            depth -= 1
            continue
        variable = variable_of(rotation.clauses.literals[visit.position])
        visit.position += 1
        _flip(rotation, variable)
        if _enter(rotation, depth, variable):
            depth += 1
        else:
            _flip(rotation, variable)


class ModelRotator:
    """Rotates models of the subsets of one subset, which has a flag for each group."""

    def __init__(self, formula: GroupedFormula, subset: NDArray[np.bool_]) -> None:
        are_kept = subset[formula.groups]
        numbers = chosen_clauses(formula.clauses, are_kept)
        starts = np.concatenate(([0], np.cumsum(clause_lengths(numbers) - 1))).astype(np.int32)
        literals = (2 * np.abs(numbers) + (numbers < 0))[numbers != 0]
        self._rotation = rotation = _Rotation(groups=formula.groups[are_kept])
        load_clause_set(rotation.clauses, formula.variables, literals, starts)
        rotation.true_counts.allocate(len(starts))
        rotation.values.allocate(formula.variables + 1)
        for per_group in (
            rotation.broken_in,
            rotation.visits,
            rotation.stamps,
            rotation.found.words,
        ):
            per_group.allocate(len(subset))

    @property
    def ticks(self) -> int:
        return self._rotation.ticks

    def needed_groups(self, subset: NDArray[np.bool_], group: int, values: Values) -> list[int]:
        """The groups that a model of all but this one shows the subset to need.

        Raises WrongModelError if it is no such model.
        """
        rotation = self._rotation
        rotation.is_kept.point_at(subset.view(np.uint8))
        rotation.broken_in.numpy[:] = 0
        rotation.values.numpy[1:] = values[: len(rotation.values) - 1]
        _rotate(rotation)
        found = rotation.found.words.numpy[: rotation.found.size].tolist()
        if found[:1] != [group]:
            raise WrongModelError("a model that was found does not fail just the group left out")
        return found
