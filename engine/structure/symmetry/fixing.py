"""Breaks symmetry by units and binary clauses, one move after another.

A move singles out a pivot, and adds a cut for each literal that a symmetry maps it to: that literal
implies the pivot. All later symmetries keep the pivot and the set of those literals, and so keep
the cuts. Units then follow from the cuts. This gives the clausal, orbitopal and negation fixing of
Anders, Codel and Heule, "Orbitopal Fixing in SAT" (2026), and bounds such as a vertex's degree.
"""

from contextlib import suppress

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import dimacs_number
from ..budget import Budget, BudgetSpentError, spend
from ..clause_set import ClauseSet, as_dimacs
from .choosing import Move, MoveChooser
from .probing import FALSE, UNSET, Probe, dominates, fails, unassign_down_to
from .rating import ORDER_ONLY
from .stabiliser import Stabiliser, Symmetry
from .steps import ALWAYS_TRUE, BreakingStep

# The search ends after so many ticks without a symmetry.
_PATIENCE, _PATIENCE_PER_LITERAL = 1_000_000, 60
_MOST_MISSES = 3  # Of a pivot's symmetries.
_TICKS_PER_STEP = 4000
_NOTHING = np.zeros(0, np.int32)


class SymmetryFixer:
    """One descent through the stabilisers of a formula. `steps` has what it has added so far."""

    def __init__(self, clauses: ClauseSet, colours: Numbers, budget: Budget) -> None:
        self.steps: list[BreakingStep] = []
        self.symmetries = 0
        self._clauses = clauses
        self._budget = budget
        self._group = Stabiliser(clauses, colours, budget)
        self._probe = Probe(values=len(colours), trail=len(colours))
        self._chooser = MoveChooser(self._group, self._probe)
        self._in_cuts: set[int] = set()  # The literals of those that may still be false.
        self._is_refuted = False
        self._last_tick = (budget.ticks + budget.limit) // 2  # The rest is for checking the steps.

    def run(self) -> Sliced[None]:
        """Once there are units, moves that fix nothing wait until the formula has been tidied."""
        limit = self._budget.limit
        self._renew_patience()
        with suppress(BudgetSpentError):
            while not self._is_refuted:
                move = yield from self._chooser.best_move(ORDER_ONLY if self._probe.assigned else 0)
                if not move:
                    break
                yield from self._make(move)
        self._budget.limit = limit

    def _renew_patience(self) -> None:
        patience = _PATIENCE + _PATIENCE_PER_LITERAL * len(self._clauses.literals)
        self._budget.limit = min(self._budget.ticks + patience, self._last_tick)

    def _make(self, move: Move) -> Sliced[None]:
        before = len(self.steps)
        pivots: list[int] = []
        others = move.literals
        while len(pivots) < move.depth and others:
            pivots.append(others[0])
            others = yield from self._cut(pivots[-1], others[1:])
            if others:
                yield from self._settle(pivots[-1], others)
                others = self._having(UNSET, others)
        for literal in others:
            self._rule_out(literal, pivots)
        yield from self._group.keep(self._having(FALSE, others))
        if len(self.steps) == before:
            self._chooser.give_up(move)

    def _having(self, value: int, literals: list[int]) -> list[int]:
        return [literal for literal in literals if self._probe.values[literal] == value]

    def _cut(self, pivot: int, others: list[int]) -> Sliced[list[int]]:
        """Let those of the others imply the pivot that a symmetry maps it to, and return them."""
        reached: list[int] = []
        for tried, literal in enumerate(others):
            if tried - len(reached) == _MOST_MISSES:
                break
            if symmetry := (yield from self._group.symmetry(pivot, literal)):
                self._add_cut(pivot, literal, symmetry)
                reached.append(literal)
                self._renew_patience()
                yield from spend(self._budget)
        return reached

    def _add_cut(self, pivot: int, literal: int, symmetry: Symmetry) -> None:
        """The symmetry keeps the fixed literals true, so its witness can leave them alone."""
        moved, images = symmetry
        is_kept = (moved & 1 == 0) & (self._probe.values.numpy[moved] == UNSET)
        self._add({pivot, literal ^ 1}, moved[is_kept] >> 1, as_dimacs(images[is_kept]))
        self.symmetries += 1

    def _settle(self, pivot: int, others: list[int]) -> Sliced[None]:
        """Go on with the symmetries that keep the cuts. If the pivot is true, that is all."""
        if self._is_conflict([literal ^ 1 for literal in (pivot, *others)]):
            self._fix(pivot)
            yield from self._group.keep([pivot])
        else:
            self._in_cuts.update([pivot, *(literal ^ 1 for literal in others)])
            yield from self._group.keep([pivot], others)

    def _rule_out(self, literal: int, pivots: list[int]) -> None:
        """Set a literal false that implies the pivots, if it fails with them or is not needed."""
        if self._is_refuted or self._probe.values[literal] != UNSET:
            return
        if self._is_conflict([*pivots, literal]):
            self._fix(literal ^ 1)
        elif pivots and self._is_needless(literal, pivots[0]):
            value = ALWAYS_TRUE if literal & 1 else -ALWAYS_TRUE
            self._fix(literal ^ 1, np.array([literal >> 1], np.int32), np.array([value], np.int32))

    def _is_needless(self, literal: int, pivot: int) -> bool:
        if literal in self._in_cuts:
            return False
        return dominates(self._clauses, self._probe, pivot, literal, self._budget)

    def _is_conflict(self, literals: list[int]) -> bool:
        before = self._probe.assigned
        is_conflict = any(fails(self._clauses, self._probe, x, self._budget) for x in literals)
        unassign_down_to(self._probe, before)
        return is_conflict

    def _fix(self, literal: int, moved: Numbers = _NOTHING, images: Numbers = _NOTHING) -> None:
        self._add({literal}, moved, images)
        self._is_refuted |= fails(self._clauses, self._probe, literal, self._budget)

    def _add(self, clause: set[int], moved: Numbers, images: Numbers) -> None:
        self.steps.append(BreakingStep(tuple(map(dimacs_number, sorted(clause))), moved, images))
        self._budget.ticks += _TICKS_PER_STEP
