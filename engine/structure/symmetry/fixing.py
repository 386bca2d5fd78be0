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
from ...literals import FIRST_LITERAL
from ..budget import Budget, BudgetSpentError, spend
from ..clause_set import ClauseSet
from .choosing import Move, MoveChooser
from .conjugates import KnownSymmetries
from .probing import FALSE, UNSET, Probe, dominates, fails, unassign_down_to
from .rating import ORDER_ONLY
from .stabiliser import Stabiliser
from .steps import BreakingStep
from .ties import SortedLine, TieBreaker
from .witnesses import Symmetry, falsifying_step, implied_step

# The search ends after so many ticks without a symmetry, for each literal of the formula. Before
# the first, it has only a part of them for each further literal in the largest cell.
_PATIENCE, _PATIENCE_PER_MEMBER = 60, 4
_EXTRA_LITERALS = 100_000  # A small formula gets more.
_ROOM, _ROOM_PER_LITERAL = 4_000_000, 2  # For the literals that all witnesses move.
_MOST_MISSES = 3  # Of a pivot's symmetries.
_TICKS_PER_STEP = 4000


class SymmetryFixer:
    """One descent through the stabilisers of a formula. `steps` has what it has added so far."""

    def __init__(self, clauses: ClauseSet, colours: Numbers, budget: Budget) -> None:
        self.steps: list[BreakingStep] = []
        self.symmetries = 0
        self._clauses = clauses
        self._colours = colours
        self._budget = budget
        self._group = Stabiliser(clauses, colours, budget)
        self._probe = Probe(values=len(colours), trail=len(colours))
        self._chooser = MoveChooser(self._group, self._probe)
        self._known = KnownSymmetries(len(colours))
        self._in_cuts: set[int] = set()  # The literals of those that may still be false.
        self._sorted: list[SortedLine] = []
        self._is_refuted = False
        self._room = _ROOM + _ROOM_PER_LITERAL * len(clauses.literals)
        self._last_tick = (budget.ticks + budget.limit) // 2  # The rest is for checking the steps.

    def run(self) -> Sliced[None]:
        limit = self._budget.limit
        with suppress(BudgetSpentError):
            yield from self._descend()
        self._budget.limit = self._last_tick
        if self._sorted and not self._is_refuted:
            ties = TieBreaker(self._clauses, self._probe, self._colours, self.steps, self._budget)
            with suppress(BudgetSpentError):
                yield from ties.run(self._sorted)
        self._budget.limit = limit

    def _descend(self) -> Sliced[None]:
        """Once symmetry has given units, moves of little gain wait for the tidied formula."""
        largest = int(np.bincount(self._colours)[FIRST_LITERAL:].max())
        self._be_patient(min(_PATIENCE, _PATIENCE_PER_MEMBER * (largest - 1)))
        while not self._is_refuted:
            least_gain = ORDER_ONLY if self.symmetries and self._probe.assigned else 0
            if not (move := (yield from self._chooser.best_move(least_gain))):
                break
            yield from self._make(move)

    def _be_patient(self, ticks_per_literal: int) -> None:
        patience = ticks_per_literal * (len(self._clauses.literals) + _EXTRA_LITERALS)
        self._budget.limit = min(self._budget.ticks + patience, self._last_tick)

    def _make(self, move: Move) -> Sliced[None]:
        before = len(self.steps)
        pivots: list[int] = []
        swaps: dict[tuple[int, int], Symmetry] = {}
        others = move.literals
        while len(pivots) < move.depth and len(others) > 1:
            pivot = others[0]
            reached = yield from self._cut(pivot, others[1:])
            if not reached:
                break
            pivots.append(pivot)
            swaps |= {(pivot, literal): symmetry for literal, symmetry in reached.items()}
            yield from self._settle(pivot, list(reached))
            others = self._having(UNSET, list(reached))
        for literal in others:
            self._rule_out(literal, pivots)
            yield from spend(self._budget, _TICKS_PER_STEP)
        yield from self._group.keep(self._having(FALSE, others))
        if len(points := self._having(UNSET, pivots + others[:1])) > 1:
            self._sorted.append(SortedLine(points, swaps))
        if len(self.steps) == before:
            self._chooser.give_up(move)

    def _having(self, value: int, literals: list[int]) -> list[int]:
        return [literal for literal in literals if self._probe.values[literal] == value]

    def _cut(self, pivot: int, others: list[int]) -> Sliced[dict[int, Symmetry]]:
        """Let those of the others imply the pivot that a symmetry maps it to. Returns those."""
        cell_of = self._group.left.cell_of.numpy
        known = yield from self._known.mapping(pivot, others, cell_of, self._budget)
        found: dict[int, Symmetry] = {}
        for tried, literal in enumerate(others):
            if tried - len(found) == _MOST_MISSES:
                break
            if symmetry := known.get(literal) or (yield from self._group.symmetry(pivot, literal)):
                found[literal] = symmetry
                yield from self._add_cut(pivot, literal, symmetry)
        if not found.keys() <= known.keys():
            self._known.add_star(list(found.values()))
        return found

    def _add_cut(self, pivot: int, literal: int, symmetry: Symmetry) -> Sliced[None]:
        """Once the room is used up, the descent ends as if its ticks were."""
        self.steps += symmetry.steps([tuple(dict.fromkeys((pivot, literal ^ 1)))])
        self.symmetries += 1
        self._room -= len(symmetry.moved)
        self._be_patient(_PATIENCE if self._room > 0 else 0)
        yield from spend(self._budget, _TICKS_PER_STEP + len(symmetry.moved))

    def _settle(self, pivot: int, others: list[int]) -> Sliced[None]:
        """Go on with the symmetries that keep the cuts. If the pivot is true, that is all."""
        if self._is_conflict([literal ^ 1 for literal in (pivot, *others)]):
            self._fix(pivot, implied_step(pivot))
            yield from self._group.keep([pivot])
        else:
            self._in_cuts.update([pivot, *(literal ^ 1 for literal in others)])
            yield from self._group.keep([pivot], others)

    def _rule_out(self, literal: int, pivots: list[int]) -> None:
        """Set a literal false that implies the pivots, if it fails with them or is not needed."""
        if self._is_refuted or self._probe.values[literal] != UNSET:
            return
        if self._is_conflict([*pivots, literal]):
            self._fix(literal ^ 1, implied_step(literal ^ 1))
        elif pivots and self._is_needless(literal, pivots[0]):
            self._fix(literal ^ 1, falsifying_step(literal))

    def _is_needless(self, literal: int, pivot: int) -> bool:
        if literal in self._in_cuts:
            return False
        return dominates(self._clauses, self._probe, pivot, literal, self._budget)

    def _is_conflict(self, literals: list[int]) -> bool:
        before = self._probe.assigned
        is_conflict = any(fails(self._clauses, self._probe, x, self._budget) for x in literals)
        unassign_down_to(self._probe, before)
        return is_conflict

    def _fix(self, literal: int, step: BreakingStep) -> None:
        self.steps.append(step)
        self._is_refuted |= fails(self._clauses, self._probe, literal, self._budget)
