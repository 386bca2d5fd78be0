"""Reasoning about parity: recover the XORs, and see what Gaussian elimination makes of them.

That is a contradiction, a model, or units and equivalences. All of it keeps all models. Nothing is
reported until the XORs that it is the sum of have been found, and added up once more.

Peeling and one back substitution, both linear, settle most circuits. Only the connected parts in
which they leave a gap or show a short sum get the full elimination.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...cdcl.runner import Sliced
from ..budget import Budget, in_batches, spend
from ..technique import Findings, Problem
from .echelon import PYTHON_TICKS, Echelon
from .lanes import CONSTANT, LANE_BITS, LANES, Lanes, Words, random_values
from .parts import XorPart, leaders_of, parts_with
from .proof import SumProver
from .recovery import find_xors
from .repair import repaired_model
from .short_sums import ShortSums, clauses_of, in_lanes, short_sums
from .triangle import solve_for_pivots, triangle_of
from .xors import LONGEST_XOR, Indices, Xors, first_variables, long_xor_count

NEARLY_ALL = 0.9  # If XORs make up this share of the clauses, they may take the whole budget.
BASE_TICKS, TICKS_PER_LITERAL = 8_000_000, 10  # Otherwise, what the gaps and the sums each get.

_TICKS_PER_SORTED = 8


class SolvedPart(NamedTuple):
    """A part after its elimination."""

    part: XorPart
    echelon: Echelon
    solutions: Words


class ParityReasoning:
    """One turn of the technique, once the XORs are known."""

    def __init__(self, problem: Problem, xors: Xors, budget: Budget, findings: Findings) -> None:
        self._problem, self._xors, self._budget, self._findings = problem, xors, budget, findings
        self._variables = problem.clauses.variables
        self._derivation = problem.new_derivation()
        self._prover = self._derivation and SumProver(self._derivation, budget)
        spelling = xors.spelling_clauses + 2 * (len(xors.is_odd) - long_xor_count(xors))
        self._is_nearly_all = spelling >= NEARLY_ALL * (len(problem.clauses.starts) - 1)

    def run(self) -> Sliced[None]:
        # One variable stands for all that binary XORs connect, so no equivalence is found twice.
        leaders = yield from leaders_of(self._xors, self._variables, 2, self._budget)
        is_leader = leaders == np.arange(len(leaders))
        solutions, unsettled = yield from self._peel(is_leader)
        solved = yield from self._eliminate(unsettled)
        if solved is None:
            return
        if self._is_nearly_all:
            for each in solved:
                solutions[each.part.names] = each.solutions
            model = yield from repaired_model(self._problem.clauses, solutions, self._budget)
            self._findings.guess = model
            is_asked_about = self._problem.is_frozen[self._xors.variables.numpy].any()
            if model is not None and not is_asked_about:
                return
        tick_limit = self._tick_limit()
        for each in solved:
            candidates = np.flatnonzero(is_leader[each.part.names])[1:]
            yield from self._report_sums(each, short_sums(each.solutions, candidates), tick_limit)

    def _tick_limit(self) -> int:
        if self._is_nearly_all:
            return self._budget.limit
        literals = len(self._problem.clauses.literals)
        return self._budget.ticks + BASE_TICKS + TICKS_PER_LITERAL * literals

    def _peel(self, is_leader: NDArray[np.bool_]) -> Sliced[tuple[Words, Indices]]:
        """Solutions of all XORs but the gap, and variables whose parts need more than that."""
        xors, budget = self._xors, self._budget
        triangle = yield from triangle_of(xors, self._variables, budget)
        lanes = Lanes(words=random_values(np.arange(self._variables + 1)))
        yield from in_batches(budget, triangle.size, solve_for_pivots, triangle, xors, lanes)
        occurs = np.zeros_like(is_leader)
        occurs[xors.variables.numpy] = True
        sums = short_sums(lanes.words.numpy, np.flatnonzero(occurs & is_leader))
        yield from spend(budget, 4 * PYTHON_TICKS + _TICKS_PER_SORTED * self._variables)
        in_gap = first_variables(xors)[triangle.gap.numpy]
        return lanes.words.numpy, np.append(in_gap, sums.variables)

    def _eliminate(self, unsettled: Indices) -> Sliced[list[SolvedPart] | None]:
        """Solve the parts of these variables. None if one of them is contradictory."""
        if not len(unsettled):
            return []
        budget, solved = self._budget, []
        leaders = yield from leaders_of(self._xors, self._variables, LONGEST_XOR, budget)
        tick_limit = self._tick_limit()
        for part in parts_with(unsettled, self._xors, leaders):
            variables, occurrences = len(part.names) - 1, len(part.xors.variables)
            yield from spend(budget, 8 * PYTHON_TICKS + _TICKS_PER_SORTED * occurrences)
            triangle = yield from triangle_of(part.xors, variables, budget)
            echelon = Echelon(part.xors, variables, triangle, budget)
            yield from echelon.close_gap(tick_limit)
            if echelon.is_refuted:
                yield from self._report_contradiction(part, echelon)
                return None
            solutions = yield from echelon.solutions(random_values(part.names))
            solved.append(SolvedPart(part, echelon, solutions))
            if budget.ticks >= tick_limit:
                break
        return solved

    def _report_contradiction(self, part: XorPart, echelon: Echelon) -> Sliced[None]:
        contradiction = np.zeros(len(part.names), np.int64)
        contradiction[CONSTANT] = LANE_BITS[0]
        uses, is_explained = yield from echelon.explain(contradiction, 1)
        if is_explained[0]:
            yield from self._report([[]], part, np.flatnonzero(uses))

    def _report_sums(self, solved: SolvedPart, sums: ShortSums, tick_limit: int) -> Sliced[None]:
        """Units shrink the system for the next turn, so some are better than none.

        Equivalences do not. If the ticks are too few for all of them, they are left to the search.
        """
        part, echelon, solutions = solved
        yield from spend(self._budget, 2 * PYTHON_TICKS + _TICKS_PER_SORTED * len(solutions))
        ticks = len(sums.variables) // LANES * echelon.ticks_to_explain
        if self._budget.ticks + ticks > tick_limit:
            sums = sums.units()
        for first in range(0, len(sums.variables), LANES):
            if self._budget.ticks >= tick_limit:
                return
            batch = sums.taken(slice(first, first + LANES))
            words = in_lanes(batch, solutions)
            uses, is_explained = yield from echelon.explain(words, len(batch.variables))
            used = np.flatnonzero(uses)
            variables, others = (part.names[each].tolist() for each in batch)
            for lane in np.flatnonzero(is_explained).tolist():
                is_odd = bool(int(words[CONSTANT]) >> lane & 1)
                clauses = clauses_of(variables[lane], others[lane], is_odd)
                chosen = used[uses[used] & LANE_BITS[lane] != 0] if self._prover else used
                yield from self._report(clauses, part, chosen)

    def _report(self, clauses: list[list[int]], part: XorPart, chosen: Indices) -> Sliced[None]:
        """Report the clauses of a sum. Only a proof needs the chosen XORs that make it."""
        if self._prover is None or (yield from self._prover.prove(clauses, part, chosen)):
            self._findings.clauses += clauses
            self._findings.derivation = self._derivation


def reason_about_parity(problem: Problem, budget: Budget, findings: Findings) -> Sliced[None]:
    xors = yield from find_xors(problem.clauses, budget)
    findings.counts["xors"] = long_xor_count(xors)
    findings.counts["xor_clauses"] = xors.spelling_clauses
    if findings.counts["xors"]:
        yield from ParityReasoning(problem, xors, budget, findings).run()
