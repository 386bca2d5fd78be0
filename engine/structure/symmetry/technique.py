"""Breaks the symmetry of a formula, with steps that are checked before they count."""

from ....protocol.structure import SYMMETRIES
from ...cdcl.runner import Sliced
from ..budget import Budget
from ..technique import Findings, Problem
from .check import accepted_steps
from .exclusions import exclusion_steps
from .fixing import SymmetryFixer
from .proof import derive_steps
from .screening import stable_colours
from .steps import BreakingStep
from .twins import twin_steps


def _next_steps(problem: Problem, budget: Budget) -> Sliced[tuple[list[BreakingStep], int]]:
    """The steps, and how many symmetries they use. Those that uncover more symmetry go first."""
    if steps := (yield from twin_steps(problem, budget)):
        return steps, sum(len(step.clause) == 1 for step in steps)
    if steps := (yield from exclusion_steps(problem, budget)):
        return steps, 0
    colours = yield from stable_colours(problem, budget)
    if colours is None:
        return [], 0
    fixer = SymmetryFixer(problem.clauses, colours, budget)
    yield from fixer.run()
    return fixer.steps if fixer.symmetries else [], fixer.symmetries


def _strongest(steps: list[BreakingStep]) -> list[list[int]]:
    """The clauses of the steps, but for those that a unit among them subsumes."""
    units = dict.fromkeys(step.clause[0] for step in steps if len(step.clause) == 1)
    others = [list(step.clause) for step in steps if units.keys().isdisjoint(step.clause)]
    return [[unit] for unit in units] + others


def break_symmetry(problem: Problem, budget: Budget, findings: Findings) -> Sliced[None]:
    """Add short clauses that keep a model for any values of the frozen variables."""
    if len(problem.clauses.literals) == 0:
        return
    steps, symmetries = yield from _next_steps(problem, budget)
    if not steps:
        return
    steps = yield from accepted_steps(problem, steps, budget)
    if derivation := problem.new_derivation():
        steps = yield from derive_steps(problem, steps, derivation, budget)
    if steps:
        findings.clauses = _strongest(steps)
        findings.derivation = derivation
        findings.counts[SYMMETRIES] = min(symmetries, len(steps))
