"""What a tally may be merged with: the literals that meet its levels in a short clause."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...formula import Numbers
from ...literals import NO_LITERAL, negate, variable_of
from ...native import Array, Struct, hot, i32, kernel
from ..budget import Budget
from ..clause_set import ClauseSet, clause_size, occurrence_count
from .comparators import Comparators
from .constraints import Indices
from .tallies import Tally, single

NO_OWNER = 0

_MOST_PARTNERS = 4
_FULL_VOTES = 2
_IDLE_VOTES = 1  # Of a ternary clause with a pure literal, as units leave behind in an encoding.


class PartnerScan(Struct):
    """A look at the onward clauses of some levels: not those that lead back to the parts'."""

    levels: Array[i32]
    lower_levels: Array[i32]
    is_lower: Array[bool]  # Per variable.
    votes: Array[i32]  # Per literal, from the ternary clauses in which it meets a level.
    met: Array[i32]  # In any short clause.
    is_met: Array[bool]
    met_count: int
    most_ternary: int  # Of one level, and not idle.
    onward_levels: int


class Partners(NamedTuple):
    """What lies onward from a tally."""

    inputs: list[int]  # If it seems to be a single input that is added next, what that may be.
    tallies: list[Tally]  # The largest first.
    has_ternary: bool
    is_idle: bool  # Whether all its ternary clauses have a pure literal.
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
def _votes_of(clauses: ClauseSet, clause: int) -> int:
    if clause_size(clauses, clause) < 3:
        return 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if not occurrence_count(clauses, negate(clauses.literals[position])):
            return _IDLE_VOTES
    return _FULL_VOTES


@hot
def _meet(clauses: ClauseSet, scan: PartnerScan, clause: int, level: int, votes: int) -> None:
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = negate(clauses.literals[position])
        if literal != level:
            scan.votes[literal] += votes
            if not scan.is_met[literal]:
                scan.is_met[literal] = True
                scan.met[scan.met_count] = literal
                scan.met_count += 1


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
                votes = _votes_of(clauses, clause)
                ternary += votes == _FULL_VOTES
                _meet(clauses, scan, clause, scan.levels[index], votes)
        scan.most_ternary = max(scan.most_ternary, ternary)
        scan.onward_levels += is_onward
    _mark_lower(scan, False)


class PartnerFinder:
    """Knows the largest tally that has each literal as a level, and finds a tally's partners.

    Tallies have numbers. That of a comparator is the comparator's, and it is made on demand.
    """

    def __init__(self, clauses: ClauseSet, comparators: Comparators, budget: Budget) -> None:
        self._clauses, self._comparators, self._budget = clauses, comparators, budget
        literals = 2 * clauses.variables + 2
        self._tallies: dict[int, Tally] = {}
        self._next_number = len(comparators.inputs)
        self._owners = np.zeros(literals, np.int32)
        self._owner_sizes = np.zeros(literals, np.int32)
        self._scan = PartnerScan(
            is_lower=clauses.variables + 1, votes=literals, met=literals, is_met=literals
        )

    def offer_seeds(self, seeds: Indices) -> None:
        for outputs in (self._comparators.either[seeds], self._comparators.both[seeds]):
            is_free = self._owners[outputs] == NO_OWNER
            self._owners[outputs[is_free]] = seeds[is_free]

    def offer(self, tally: Tally) -> None:
        levels = tally.levels[tally.levels != NO_LITERAL]
        levels = levels[self._owner_sizes[levels] <= tally.size]
        self._owners[levels] = self._next_number
        self._owner_sizes[levels] = tally.size
        self._tallies[self._next_number] = tally
        self._next_number += 1

    def has_made(self, seed: int) -> bool:
        return seed in self._tallies

    def tally(self, number: int) -> Tally:
        if number not in self._tallies:
            comparators = self._comparators
            first, second = map(single, comparators.inputs[number].tolist())
            levels = [NO_LITERAL, comparators.either[number], comparators.both[number]]
            self._tallies[number] = Tally(np.array(levels, np.int32), 2, (first, second))
        return self._tallies[number]

    def partners(self, tally: Tally) -> Partners:
        scan = self._scan
        lower = [part.levels for part in tally.parts]
        lower.append(self._comparators.inputs_behind(tally.levels))
        scan.levels.point_at(tally.levels)
        scan.lower_levels.point_at(np.concatenate(lower))
        _scan_partners(self._clauses, scan, self._budget)
        met = scan.met.numpy[: scan.met_count]
        votes = scan.votes.numpy[met]
        most_votes = votes.max(initial=0)
        owners = Counter(filter(None, self._owners[met].tolist())).most_common(_MOST_PARTNERS)
        tallies = sorted((self.tally(owner) for owner, _ in owners), key=lambda each: -each.size)
        inputs = []
        if scan.most_ternary == 1 or (most_votes and not scan.most_ternary and not tallies):
            inputs = self._likely_inputs(met[votes == most_votes], is_doubt_allowed=not tallies)
        return Partners(
            inputs, tallies, bool(most_votes), not scan.most_ternary, scan.onward_levels
        )

    def _likely_inputs(self, literals: Numbers, is_doubt_allowed: bool) -> list[int]:
        """One whose negation is a comparator's output is doubtful: that may have been misread."""
        is_output = self._comparators.is_output
        unowned = literals[self._owners[literals] == NO_OWNER].tolist()
        possible = [literal for literal in unowned if not is_output(literal)]
        likely = [literal for literal in possible if not is_output(literal ^ 1)]
        return (possible if is_doubt_allowed and not likely else likely)[:_MOST_PARTNERS]
