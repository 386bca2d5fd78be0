"""Removes the slack that hides a symmetry: literals that are true though no clause needs them.

A literal that is in only one clause can be false whenever another of that clause is true. So it may
exclude each of the others, by a blocked binary clause (Kullmann, 1999). Such exclusions are added
where they subsume or shorten a large share of the formula: side conditions that hold for only some
of the rows then vanish, and so do the variables that only those have.
"""

from itertools import combinations, product

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, hot, kernel, u8
from ..budget import Budget, in_batches, spend
from ..clause_set import ClauseSet, clause_size, occurrence_count
from ..technique import Problem
from .occurrences import position_of
from .steps import BreakingStep
from .witnesses import falsifying_step

_LEAST_SHARE = 0.25  # Of the clauses.
_SAMPLE = 256
_LONGEST_CLAUSE = 8  # That is looked at for being shortened.
_TICKS_PER_STEP = 1000


class _ExclusionSurvey(Struct):
    """Which exclusions would simplify a clause."""

    is_frozen: Array[u8]
    stride: int  # Between the clauses that are looked at.
    simplified: int  # So many of those.
    is_excluded: Array[u8]  # Per position in the formula: by the lone literals of its clause.


@hot
def _is_simplified_by(clauses: ClauseSet, survey: _ExclusionSurvey, clause: int, lone: int) -> bool:
    """Whether the clause, which has the lone literal negated, has another variable of its home."""
    home, is_simplified = clauses.occurrences[clauses.occurrence_starts[lone]], False
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        found = position_of(clauses, home, clauses.literals[position])
        other = clauses.literals[found] if found >= 0 else NO_LITERAL
        if other not in (NO_LITERAL, lone) and occurrence_count(clauses, negate(other)) > 1:
            survey.is_excluded[found] = is_simplified = True
    return is_simplified


@kernel
def _survey_clauses(clauses: ClauseSet, survey: _ExclusionSurvey, start: int, stop: int) -> int:
    ticks = 0
    for clause in range(start * survey.stride, stop * survey.stride, survey.stride):
        size, is_simplified = clause_size(clauses, clause), False
        ticks += 1
        if 2 < size <= _LONGEST_CLAUSE:
            for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
                lone = negate(clauses.literals[position])
                if occurrence_count(clauses, lone) == 1 and not survey.is_frozen[lone >> 1]:
                    is_simplified |= _is_simplified_by(clauses, survey, clause, lone)
                    ticks += 2 * size
        survey.simplified += is_simplified
    return ticks


def _excluded_positions(problem: Problem, budget: Budget) -> Sliced[list[int]]:
    """There are none unless the share is large, which a sample mostly denies."""
    clauses = problem.clauses
    count = len(clauses.starts) - 1
    survey = _ExclusionSurvey(
        is_frozen=problem.is_frozen.view(np.uint8), is_excluded=len(clauses.literals)
    )
    for stride in (1 + count // _SAMPLE, 1):
        survey.stride = stride
        survey.simplified = 0
        yield from in_batches(budget, count // stride, _survey_clauses, clauses, survey)
        if survey.simplified <= _LEAST_SHARE * (count // stride):
            return []
    return np.flatnonzero(survey.is_excluded.numpy).tolist()


def _is_any_new(clauses: ClauseSet, pairs: list[tuple[int, int]]) -> bool:
    """Whether the formula allows some of these pairs of literals to be true."""
    literals, starts = clauses.literals.numpy, clauses.starts.numpy
    binaries = starts[:-1][np.diff(starts) == 2]
    known = literals[binaries].astype(np.int64) << 32 | literals[binaries + 1]
    wanted = np.sort(np.array(pairs, np.int64).reshape(-1, 2) ^ 1)
    return not np.isin(wanted[:, 0] << 32 | wanted[:, 1], known).all()


def exclusion_steps(problem: Problem, budget: Budget) -> Sliced[list[BreakingStep]]:
    """All lone literals of a clause are treated alike, so that they stay symmetric."""
    clauses = problem.clauses
    positions = yield from _excluded_positions(problem, budget)
    if not positions:
        return []
    occurrences = np.diff(clauses.occurrence_starts.numpy)
    homes = np.searchsorted(clauses.starts.numpy, positions, side="right") - 1
    excluded: dict[int, list[int]] = {}
    for home, position in zip(homes.tolist(), positions, strict=True):
        excluded.setdefault(home, []).append(clauses.literals[position])
    pairs: list[tuple[int, int]] = []
    for home, others in excluded.items():
        literals = clauses.literals.numpy[clauses.starts[home] : clauses.starts[home + 1]]
        is_lone = (occurrences[literals] == 1) & (occurrences[literals ^ 1] > 1)
        lone: list[int] = literals[is_lone & ~problem.is_frozen[literals >> 1]].tolist()
        rest = sorted(set(others).difference(lone))
        paired = lone if len(rest) < len(others) else []
        count = len(lone) * len(rest) + len(paired) ** 2 // 2
        if len(pairs) + count > len(clauses.starts):
            return []
        pairs += [*combinations(paired, 2), *product(lone, rest)]
        yield from spend(budget, _TICKS_PER_STEP * (4 + count))
    return [falsifying_step(*pair) for pair in pairs] if _is_any_new(clauses, pairs) else []
