"""Cuts a formula into many cubes (Heule, Kullmann, Wieringa and Biere, 2011).

A refuted branch becomes a clause. Two refuted siblings become their parent's, and a decision whose
sibling is refuted leaves all clauses and cubes below it. That is all that self-subsumption can do
to the clauses of a tree.
"""

from array import array
from collections.abc import Collection

import numpy as np

from ...protocol.cubes import CUBE, REFUTED, Branch, negated
from ..cdcl import Cdcl
from ..cdcl.runner import Options, Sliced
from .choosers import NO_CHOICE, search
from .cube_chooser import CubeChooser
from .cutoffs import CUTOFFS, Cutoff, OpenBranch
from .facts import forget_since


class Cuber:
    """Grows trees of cubes in a `solver` that has been given the formula.

    The generators may raise SolvedError. Under `assumptions` it refutes no branch, since it could
    not say which of them that needs.

    It neither decides nor counts the `invented` variables, which simplifying has added. They occur
    so often that they would win every decision, yet they only abbreviate the others.
    """

    def __init__(
        self, solver: Cdcl, options: Options, assumptions: list[int], invented: Collection[int] = ()
    ) -> None:
        self._solver = solver
        self._options = options
        self._assumptions = assumptions
        self._invented = set(invented)
        self._uncounted = np.array(list(invented), np.int32)
        self._chooser: CubeChooser | None = None
        self._above: list[int] = []
        self._marks: list[tuple[Branch, int]] = []  # The arena's size after each ancestor.
        self._count = 0
        self._rule: Cutoff | None = None
        self._findings = array("i")
        self._clauses: list[list[int]] = []
        self.root = Branch()
        self.cutoff: str = options["cube_cutoff"]  # As the latest division has resolved it.

    @property
    def threshold(self) -> float:
        return self._rule.threshold if self._rule else self._options["cube_threshold"]

    def take_findings(self) -> bytes:
        findings, self._findings = self._findings.tobytes(), array("i")
        return findings

    def take_clauses(self) -> list[list[int]]:
        """The clauses of the branches that were refuted since the last call."""
        clauses, self._clauses = self._clauses, []
        return clauses

    def divide(
        self, cube: list[int], cutoff: str, most: int, count: int, threshold: float
    ) -> Sliced[None]:
        """Grow a tree of up to `most` cubes, from a `root` that stands for `cube`.

        `count` and `threshold` are for the count cutoff and the dynamic one.
        """
        solver, state = self._solver, self._solver.state
        if not self._chooser:
            yield from search(solver, conflicts=0)
            self._chooser = CubeChooser(solver, self._options)
        else:
            solver.with_room(forget_since, state, self._marks[0][1])
            self._chooser.take_lemmas()  # The last division may have been broken off.
        self._findings, self._clauses = array("i"), []
        self.root, self._count = Branch(), 1
        self._above = cube
        self._marks = [(self.root, state.arena.size)]
        free = state.variables - state.trail.settled
        if cutoff == "auto":
            cutoff = "count" if self._chooser.has_few_binaries else "dynamic"
        self.cutoff = cutoff
        most = min(most, count) if cutoff == "count" else most
        self._rule = rule = CUTOFFS[cutoff](self._options, most, free, threshold)
        rule.add([OpenBranch(0, 0, self.root)])
        while True:
            for surplus in rule.surplus():
                self._findings.extend((surplus.number, CUBE))
            if not (waiting := rule.take()):
                return
            yield from self._visit(waiting, self._chooser, rule)
            yield

    def _visit(self, waiting: OpenBranch, chooser: CubeChooser, rule: Cutoff) -> Sliced[None]:
        _, number, branch = waiting
        self._forget_all_but(branch)
        cube = self._whole(branch)
        decisions = len(self._above) + len(branch.cube())
        is_open = chooser.enter(cube)
        if rule.cuts_at_once(decisions, self._assigned()) and is_open:
            self._findings.extend((number, CUBE))
            return
        literal = yield from chooser.choose(cube, self._invented, self._options["cube_ticks"])
        implied = [lemma[0] for lemma in chooser.take_lemmas() if len(lemma) == 1]
        if literal == NO_CHOICE and not chooser.enter(cube):
            rule.note_refutation()
            self._refute(number, branch)
            return
        is_cut = literal == NO_CHOICE or rule.cuts(decisions, self._assigned())
        if self._options["conquer"] == "fresh" and not self._assumptions:
            number, branch = self._spell_out(number, branch, implied)
        if is_cut:
            self._findings.extend((number, CUBE))
            return
        self._marks.append((branch, self._solver.state.arena.size))
        children = self._split(number, branch, literal)
        rule.add([OpenBranch(self._assigned_in(child, chooser), n, child) for n, child in children])

    def _whole(self, branch: Branch) -> list[int]:
        return self._assumptions + self._above + branch.path()

    def _assigned(self) -> int:
        trail = self._solver.state.trail
        variables = trail.literals.numpy[trail.settled : trail.size] // 2
        if not self._invented:
            return len(variables)
        return int(np.count_nonzero(np.isin(variables, self._uncounted, invert=True)))

    def _assigned_in(self, branch: Branch, chooser: CubeChooser) -> int:
        """The variables that a branch assigns. A refuted one has 0, so that it is visited."""
        return self._assigned() if chooser.enter(self._whole(branch)) else 0

    def _forget_all_but(self, branch: Branch) -> None:
        """Forget what lookahead has derived, except in the branch's ancestors."""
        ancestors = {self.root, *branch.lineage()}
        while self._marks[-1][0] not in ancestors:
            self._marks.pop()
        self._solver.with_room(forget_since, self._solver.state, self._marks[-1][1])

    def _split(self, number: int, branch: Branch, literal: int) -> list[tuple[int, Branch]]:
        self._findings.extend((number, literal))
        self._count += 2
        return list(enumerate(branch.split(literal), self._count - 2))

    def _spell_out(self, number: int, branch: Branch, implied: list[int]) -> tuple[int, Branch]:
        """Put the literals that probing has shown on the path, for a solver that starts anew."""
        for literal in implied:
            (number, branch), failed = self._split(number, branch, literal)
            self._refute(*failed)
        return number, branch

    def _refute(self, number: int, branch: Branch) -> None:
        if self._assumptions:
            self._findings.extend((number, CUBE))
            return
        self._findings.extend((number, REFUTED))
        self._pin(self._above + branch.path())
        top = branch.highest_with()
        top.close()
        for closed in reversed(branch.lineage()[top.depth :]):
            self._pin(self._above + closed.path()[:-1])
        if top.parent:
            top.sibling.is_implied = True
            self._clauses.append(negated(self._above) + top.shortened_clause())
            self._pin(negated(self._clauses[-1]))

    def _pin(self, cube: list[int]) -> None:
        if self._solver.proof:
            self._solver.proof.pin(negated(cube))
