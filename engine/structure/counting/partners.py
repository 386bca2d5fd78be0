"""What a tally may be merged with: the literals that meet its levels in a short clause."""

from typing import NamedTuple

import numpy as np

from ...literals import NO_LITERAL, negate, variable_of
from ...native import Array, Struct, hot, i32, kernel
from ..budget import Budget
from ..clause_set import ClauseSet, clause_size, occurrence_count
from .constraints import Mask
from .tallies import Tally

NO_OWNER = -1

_MOST_OWNERS = 3


class PartnerScan(Struct):
    """A look at the onward clauses of some levels: not those that lead back to the parts'."""

    is_output: Array[bool]  # Per variable, whether it is a comparator's.
    levels: Array[i32]
    lower_levels: Array[i32]
    is_lower: Array[bool]  # Per variable.
    votes: Array[i32]  # Per literal, the ternary clauses in which it meets a level.
    met: Array[i32]  # In any short clause.
    is_met: Array[bool]
    met_count: int
    most_ternary: int  # Of one level.
    onward_levels: int


class Partners(NamedTuple):
    """What lies onward from a tally."""

    single_input: int  # The one that is added next, if it looks so. Otherwise NO_LITERAL.
    owners: list[int]  # The likeliest first.
    has_ternary: bool
    onward_levels: int  # How many have any onward clause.


@hot
def _mark_lower(scan: PartnerScan, is_lower: bool) -> None:
    for index in range(len(scan.lower_levels)):
        scan.is_lower[variable_of(scan.lower_levels[index])] = is_lower


@hot
def _leads_back(clauses: ClauseSet, scan: PartnerScan, clause: int) -> bool:
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if scan.is_lower[variable_of(clauses.literals[position])]:
            return True
    return False


@hot
def _meet(clauses: ClauseSet, scan: PartnerScan, clause: int, level: int) -> bool:
    """Returns whether the clause is ternary, and no inner part of a network."""
    is_ternary, has_input = clause_size(clauses, clause) == 3, False
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = negate(clauses.literals[position])
        if literal != level:
            has_input |= not scan.is_output[variable_of(literal)]
            scan.votes[literal] += is_ternary
            if not scan.is_met[literal]:
                scan.is_met[literal] = True
                scan.met[scan.met_count] = literal
                scan.met_count += 1
    return is_ternary and has_input


@kernel
def _scan_partners(clauses: ClauseSet, scan: PartnerScan, budget: Budget) -> None:
    for index in range(scan.met_count):
        scan.is_met[scan.met[index]] = False
        scan.votes[scan.met[index]] = 0
    scan.met_count = scan.most_ternary = scan.onward_levels = 0
    _mark_lower(scan, True)
    for index in range(len(scan.levels)):
        false = negate(scan.levels[index])
        budget.ticks += 1 + 3 * occurrence_count(clauses, false)
        ternary, is_onward = 0, False
        for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
            clause = clauses.occurrences[place]
            if clause_size(clauses, clause) <= 3 and not _leads_back(clauses, scan, clause):
                is_onward = True
                ternary += _meet(clauses, scan, clause, scan.levels[index])
        scan.most_ternary = max(scan.most_ternary, ternary)
        scan.onward_levels += is_onward
    _mark_lower(scan, False)


class PartnerFinder:
    """Finds partners. Its user writes into `owners` which tally has a literal as a level."""

    def __init__(self, clauses: ClauseSet, is_output: Mask, budget: Budget) -> None:
        self._clauses, self._budget = clauses, budget
        literals = 2 * len(is_output)
        self.owners = np.full(literals, NO_OWNER, np.int32)
        self._scan = PartnerScan(
            is_output=is_output,
            is_lower=len(is_output),
            votes=literals,
            met=literals,
            is_met=literals,
        )

    def partners(self, tally: Tally) -> Partners:
        scan = self._scan
        scan.levels.point_at(tally.levels)
        scan.lower_levels.point_at(np.concatenate([part.levels for part in tally.parts]))
        _scan_partners(self._clauses, scan, self._budget)
        met = scan.met.numpy[: scan.met_count]
        votes = scan.votes.numpy[met]
        order = np.argsort(-votes, kind="stable")
        met, votes = met[order], votes[order]
        owners = [owner for owner in dict.fromkeys(self.owners[met].tolist()) if owner != NO_OWNER]
        single_input = NO_LITERAL
        if scan.most_ternary == 1:
            single_input = next(filter(self._is_input, met[votes == votes[0]].tolist()), NO_LITERAL)
        return Partners(single_input, owners[:_MOST_OWNERS], bool(votes.any()), scan.onward_levels)

    def _is_input(self, literal: int) -> bool:
        return self.owners[literal] == NO_OWNER and not self._scan.is_output[literal >> 1]
