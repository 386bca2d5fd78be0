"""Cuts a node into children that cover it.

Every splitter cuts off one cube after another. A child is its cube without the earlier ones, and
the last has the empty cube: it is all that remains. So the children cover their parent and do not
overlap, whatever the cubes are. While the solver holds what remains after i cubes, its clauses
have tags up to the node's depth + i.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ...protocol.cubes import negated
from ..cdcl import Answer, Cdcl
from ..cdcl.runner import Options, Sliced
from ..proof import SplitProof
from .choosers import NO_CHOICE, ByActivity, ByLookahead, SolvedError, search

Clause = list[int]

_MOST_EXTRAS = 1000  # Lemmas and pure literals per child, which keeps orders small.
_MOST_SCATTERED = 8  # More children than these need less work in all as the leaves of a tree.


@dataclass
class Subproblem:
    """A child of the node."""

    cube: list[int]
    constraints: list[Clause]
    share: float  # Of its parent's search space.
    propagated: int
    has_pure_literals: bool
    selector: int


def cube_size(parts_left: int) -> int:
    """The size x that brings a cube's share, 2^-x, nearest to an equal one."""
    return min(range(parts_left.bit_length() + 1), key=lambda x: abs(2**-x - 1 / parts_left))


class Splitter:
    """Splits the node whose clauses, with tags up to `depth`, and assumptions `solver` has."""

    def __init__(
        self,
        solver: Cdcl,
        options: Options,
        depth: int,
        proof: SplitProof | None = None,
        assumptions: Sequence[int] = (),
    ) -> None:
        self._solver = solver
        self._options = options
        self._depth = depth
        self._proof = proof
        kind = ByLookahead if options["split_by"] == "lookahead" else ByActivity
        self._chooser = kind(solver, options)
        self._chooser.look.tag = depth
        self._lemmas: list[tuple[list[int], Clause]] = []  # Each with the cube that it holds under.
        self._end = self._decision_ticks = 0
        self.children: list[Subproblem] = []
        self.refuted_cubes = 0
        self._assumptions = assumptions
        self.unsat_core: list[int] = []  # The children cover the node only under these.

    def split(self, parts: int) -> Sliced[Answer]:
        """Make up to `parts` children. An answer other than UNKNOWN is the whole node's."""
        options, way = self._options, self._options["splitting"]
        try:
            yield from search(self._solver, conflicts=0)
            self._end = self._solver.state.counters.ticks + options["lookahead_ticks"]
            if way == "simple" or (way == "auto" and parts > _MOST_SCATTERED):
                self._decision_ticks = options["lookahead_ticks"] // (parts - 1)
                yield from self._halve([], parts, share=1.0)
            else:
                decisions = sum(map(cube_size, range(2, parts + 1)))
                self._decision_ticks = options["lookahead_ticks"] // decisions
                yield from self._scatter(parts, is_tabu=way != "scatter")
        except SolvedError as solved:
            if solved.answer is Answer.SAT or self._solver.refutation_tag <= self._depth:
                return solved.answer
            self.refuted_cubes += 1
            self.unsat_core = [] if solved.answer is Answer.UNSAT else self._solver.unsat_core()
        if self._proof:
            self._proof.close()
        if options["sort_children"] == "on":
            self.children.sort(key=lambda child: child.propagated)
        return Answer.UNKNOWN

    def _halve(self, cube: list[int], parts: int, share: float) -> Sliced[None]:
        """Split as a binary tree. Once a literal's side is cut off, the cube is the other side."""
        literal = NO_CHOICE if parts == 1 else (yield from self._extend(cube, set()))
        if literal == NO_CHOICE:
            yield from self._cut_off(cube, share)
            return
        yield from self._halve([*cube, literal], parts // 2, share / 2)
        yield from self._halve(cube, parts - parts // 2, share / 2)

    def _scatter(self, parts: int, is_tabu: bool) -> Sliced[None]:
        """Cut off cubes of about equal shares. A refuted one is replaced, while the ticks last."""
        remaining, tabu = 1.0, set[int]()
        while parts > 1:
            cube: list[int] = []
            while len(cube) < cube_size(parts):
                literal = yield from self._extend(cube, tabu)
                if literal == NO_CHOICE:
                    break
                cube.append(literal)
            if not cube:
                break
            share = remaining / 2 ** len(cube)
            remaining -= share
            if (yield from self._cut_off(cube, share)):
                tabu.update(map(abs, cube if is_tabu else ()))
            elif self._ticks() > 0:
                continue
            parts -= 1
        yield from self._cut_off([], remaining)

    def _ticks(self) -> int:
        return min(self._decision_ticks, self._end - self._solver.state.counters.ticks)

    def _extend(self, cube: list[int], tabu: set[int]) -> Sliced[int]:
        under = [*self._assumptions, *cube]
        literal = yield from self._chooser.choose(under, tabu, self._ticks())
        self._lemmas += [(under, lemma) for lemma in self._chooser.take_lemmas()]
        return literal

    def _cut_off(self, cube: list[int], share: float) -> Sliced[bool]:
        """Make a child of the cube and exclude it from the rest. False if it is refuted."""
        if not self._chooser.enter(cube):
            self.refuted_cubes += 1
            self._lemmas.append(([], negated(cube)))
            return False
        self.children.append(self._make_child(cube, share))
        if cube:
            self._chooser.look.tag += 1
            self._solver.add_clauses([*negated(cube), 0], self._chooser.look.tag)
            yield from search(self._solver, conflicts=0)
        return True

    def _make_child(self, cube: list[int], share: float) -> Subproblem:
        decided = set(cube)
        constraints = [[literal] for literal in cube] + [negated(c.cube) for c in self.children]
        lemmas = [lemma for under, lemma in self._lemmas if decided.issuperset(under)]
        constraints += sorted(lemmas, key=len)[:_MOST_EXTRAS]
        pure = self._chooser.pure_literals(self._decision_ticks)[:_MOST_EXTRAS]
        constraints += [[literal] for literal in pure]
        selector = self._proof.add_child(cube, constraints) if self._proof else 0
        propagated = self._solver.state.trail.size
        return Subproblem(cube, constraints, share, propagated, bool(pure), selector)
