"""Derives the empty clause from a sum that is a contradiction.

plan.py breaks the sum into rows. Each row in turn is defined as a diagram, over one common order of
the levels, and its root is derived as a unit: by leaf.py from the formula, or by addition.py from
two earlier rows. A multiple or a fraction of a row has the same diagram, so dividing takes no step.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ....cdcl.runner import Sliced
from ....formula import Numbers
from ...budget import Budget
from ...derivation import Derivation
from ...technique import Problem
from ..sums import Sum
from .addition import addition_lemmas
from .diagram import FALSE_NODE, TRUE_NODE, Diagram, defined_diagram, deletions_of, root_of
from .leaf import LeafProver
from .plan import planned_rows
from .propagation import in_encoding_order
from .rows import ProofRow


class _ProvedRow(NamedTuple):
    """A diagram whose root is a unit of the proof, and the steps that defined it."""

    diagram: Diagram
    definitions: Numbers


def _original(row: ProofRow) -> ProofRow:
    """The row that has the diagram of this one."""
    while len(row.parts) == 1:
        row = row.parts[0]
    return row


class _RowProver:
    """Derives rows, and deletes each diagram after its last use."""

    def __init__(self, problem: Problem, derivation: Derivation, budget: Budget) -> None:
        self._clauses, self._derivation, self._budget = problem.clauses, derivation, budget
        self._leaves = LeafProver(problem.clauses)
        self._ranks: dict[int, int] = {}  # By level.
        self._proved: dict[ProofRow, _ProvedRow] = {}
        self._uses: Counter[ProofRow] = Counter()
        self._disjunctions: defaultdict[int, list[list[int]]] = defaultdict(list)  # By column.

    def prove(self, rows: list[ProofRow]) -> Sliced[None]:
        yield from self._rank_levels(rows)
        rows = [row for row in rows if len(row.parts) != 1]
        self._uses.update(_original(part) for row in rows for part in row.parts)
        for row in rows:
            yield from self._prove(row)

    def _rank_levels(self, rows: list[ProofRow]) -> Sliced[None]:
        """Only counters care for the order, and the largest of them has the first say."""
        leaves = [(row, row.constraint) for row in rows if row.constraint]
        for row, constraint in sorted(leaves, key=lambda leaf: -len(leaf[0].entries)):
            level_of = {entry.literal: level for level, entry in row.entries.items()}
            literals = constraint.literals
            if 1 < constraint.bound < len(literals) - 1 and row.entries.keys() - self._ranks.keys():
                trail = self._leaves.trail
                literals = yield from in_encoding_order(
                    literals, trail, self._clauses, self._budget
                )
            for literal in literals:
                self._ranks.setdefault(level_of[literal], len(self._ranks))

    def _in_order(self, levels: Iterable[int]) -> list[int]:
        return sorted(levels, key=self._ranks.__getitem__)

    def _prove(self, row: ProofRow) -> Sliced[None]:
        derivation = self._derivation
        if row.parts:
            self._define_disjunctions(row)
        levels = self._in_order(row.entries)
        diagram, definitions = yield from defined_diagram(row, levels, derivation, self._budget)
        self._proved[row] = _ProvedRow(diagram, definitions)
        if (root := root_of(diagram)) != TRUE_NODE:
            lemmas = yield from self._lemmas(row, diagram)
            derivation.extend(lemmas)
            if root == FALSE_NODE:
                derivation.add([])
                return
            derivation.add([root])
            derivation.extend(deletions_of(lemmas))
        for part in row.parts:
            self._release(part, row)

    def _lemmas(self, row: ProofRow, diagram: Diagram) -> Sliced[Numbers]:
        room = self._derivation.room_left
        if not row.parts:
            return self._leaves.lemmas(diagram, room, self._budget)
        levels = self._in_order({level for part in row.parts for level in part.entries})
        diagrams = [self._proved[_original(part)].diagram for part in row.parts]
        return addition_lemmas(row, levels, [*diagrams, diagram], room, self._budget)

    def _define_disjunctions(self, row: ProofRow) -> None:
        """Define the fresh literal of each column in which the row's parts meet."""
        left, right = (part.entries for part in row.parts)
        for level, entry in row.entries.items():
            if entry.covered and level in left and level in right:
                either, one, other = entry.literal, left[level].literal, right[level].literal
                for clause in ([either, -one], [either, -other], [-either, one, other]):
                    self._derivation.add(clause)
                    self._disjunctions[level].append(clause)

    def _release(self, part: ProofRow, user: ProofRow) -> None:
        """Delete the part's diagram unless another row needs it, and the columns that are done."""
        original = _original(part)
        self._uses[original] -= 1
        if not self._uses[original]:
            self._derivation.extend(deletions_of(self._proved.pop(original).definitions))
        for level in part.entries:
            if level not in user.entries:
                for clause in self._disjunctions.pop(level, ()):
                    self._derivation.delete(clause)


def derive_contradiction(
    problem: Problem, whole: Sum, derivation: Derivation, budget: Budget
) -> Sliced[None]:
    """Derive the empty clause from a sum that `is_contradiction`, or raise ProofTooLargeError.

    Raises WrongSumError if propagation does not bear out one of its constraints.
    """
    rows = yield from planned_rows(whole, derivation, budget)
    yield from _RowProver(problem, derivation, budget).prove(rows)
