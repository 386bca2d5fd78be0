"""Runs the structure techniques in turn, each until it finds no more, and tidies in between.

Clauses are only ever added, so a model of the result is one of the formula. Symmetry and pure
literals also remove models, but none of the values that the frozen variables can take together.
"""

from collections import Counter, deque
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol.records import flatten
from ...protocol.structure import COUNTING, DERIVED, PARITY, SYMMETRIES, SYMMETRY
from ..cdcl.runner import Options, Sliced
from ..formula import Numbers, as_units, first_unsatisfied, pack_model
from .budget import UNLIMITED, Budget, BudgetSpentError
from .counting.technique import reason_by_counting
from .derivation import ProofTooLargeError
from .parity.technique import reason_about_parity
from .proof import StructureProof
from .pure_literals import fix_pure_literals
from .symmetry.technique import break_symmetry
from .technique import Findings, Problem, StructureTechnique
from .tidying import TidyFormula

# By their options.
TECHNIQUES: dict[str, StructureTechnique] = {
    PARITY: reason_about_parity,
    COUNTING: reason_by_counting,
    SYMMETRY: break_symmetry,
}

_MOST_ROUNDS = 128
_MANY_PER_VARIABLE = 0.05
_TICKS_PER_NUMBER = 100  # A formula is left alone if the budget has fewer.


class Question(NamedTuple):
    """What a job asks of its formula, as far as that limits the reasoning."""

    variables: int
    frozen: Numbers  # The variables that it asks about.
    keeps_models: bool = False  # Then no model may be removed.
    assumed: Numbers | None = None  # If one model answers it, the literals that this must have.


class StructureAnalysis:
    """The search for structure in one formula. After `run`, its attributes tell the result.

    `formula` has what was found, unless that refutes it or gives a model, whose true variables are
    in `model`. `last_to_act` names the technique that has added the last clause or given the model.
    """

    def __init__(
        self, numbers: Numbers, question: Question, options: Options, proof: StructureProof | None
    ) -> None:
        slice_ticks = options["slice_ticks"]
        self.budget = Budget(limit=UNLIMITED, slice_ticks=slice_ticks, slice_end=slice_ticks)
        self.formula = TidyFormula(question.variables, self.budget, keeps_lemmas=bool(proof))
        self.counts: Counter[str] = Counter()
        self.model: NDArray[np.integer] | None = None
        self.last_to_act: str | None = None
        self._has_broken_symmetry = False
        self._numbers = numbers
        self._question = question
        self._proof = proof
        self._allowed = options["structure_ticks"]
        self._turns = deque(name for name in TECHNIQUES if options[name] == "on")
        if question.keeps_models and SYMMETRY in self._turns:
            self._turns.remove(SYMMETRY)

    @property
    def is_decided(self) -> bool:
        return self.formula.is_refuted or self.model is not None

    @property
    def is_major(self) -> bool:
        """Whether it has removed models, or added many clauses. Simplifying finds most others."""
        is_many = self.counts[DERIVED] >= _MANY_PER_VARIABLE * self._question.variables
        return is_many or self._has_broken_symmetry

    def run(self) -> Sliced[None]:
        if not self._turns or _TICKS_PER_NUMBER * len(self._numbers) > self._allowed:
            return
        yield from self.formula.add(self._numbers)
        idle = 0  # So many techniques in a row have found nothing.
        for _ in range(_MOST_ROUNDS):
            if idle >= len(self._turns) or not self._is_worth_going_on():
                break
            name = self._turns[0]
            has_acted, is_spent = yield from self._apply(TECHNIQUES[name])
            if has_acted:
                self.last_to_act = name
                idle = 0
            if has_acted and name == SYMMETRY:
                self._has_broken_symmetry = True
                if self._is_worth_going_on():
                    yield from self._apply(fix_pure_literals)
            if is_spent:
                self._turns.popleft()
            elif not has_acted:
                self._turns.rotate(-1)
                idle += 1
        if self.formula.is_refuted:
            yield from self._log_lemmas()

    def result(self) -> Sliced[Numbers]:
        """The formula with what was found. In a proof, it is there from now on."""
        numbers = self.formula.numbers()
        yield from self._log_lemmas()
        if self._proof:
            yield from self._proof.pin(numbers)
        return numbers

    def _is_worth_going_on(self) -> bool:
        has_clauses = len(self.formula.clauses.literals) > 0
        return has_clauses and not self.is_decided and self.budget.ticks < self._allowed

    def _apply(self, technique: StructureTechnique) -> Sliced[tuple[bool, bool]]:
        """Give a technique half of the ticks that are left, and use what it finds.

        Returns whether there was anything, and whether it has run out of ticks or room.
        """
        budget = self.budget
        findings = Findings()
        is_spent = True
        budget.limit = (budget.ticks + self._allowed) // 2
        with suppress(BudgetSpentError, ProofTooLargeError):
            yield from technique(self._problem(), budget, findings)
            is_spent = False
        budget.limit = UNLIMITED
        self._count(findings)
        if self._takes_guess(findings):
            return True, is_spent
        if not findings.clauses:
            return False, is_spent
        yield from self._add(findings)
        return True, is_spent

    def _problem(self) -> Problem:
        """A variable with a unit is in no clause, but is not free. So it counts as frozen."""
        is_frozen = np.zeros(self._question.variables + 1, np.bool_)
        is_frozen[self._question.frozen] = True
        is_frozen[np.abs(self.formula.units)] = True
        return Problem(self.formula.clauses, is_frozen, self._proof.room if self._proof else None)

    def _count(self, findings: Findings) -> None:
        """Each round sees the same constraints again, but new symmetries."""
        for name, number in findings.counts.items():
            before = self.counts[name]
            self.counts[name] = before + number if name == SYMMETRIES else max(before, number)

    def _takes_guess(self, findings: Findings) -> bool:
        assumed = self._question.assumed
        if findings.guess is None or assumed is None:
            return False
        units = self.formula.units
        true = np.union1d(np.setdiff1d(findings.guess, -units), units[units > 0])
        model = pack_model(true)
        if all(
            first_unsatisfied(each, model) is None for each in (as_units(assumed), self._numbers)
        ):
            self.model = true
        return self.model is not None

    def _add(self, findings: Findings) -> Sliced[None]:
        if self._proof:
            assert findings.derivation
            yield from self._log_lemmas()
            yield from self._proof.add_derivation(findings.derivation)
        self.counts[DERIVED] += sum(map(bool, findings.clauses))
        yield from self.formula.add(np.frombuffer(flatten(findings.clauses), np.int32))

    def _log_lemmas(self) -> Sliced[None]:
        """Write the lemmas of tidying. They wait until something rests on them."""
        if self._proof:
            yield from self._proof.add_lemmas(self.formula.take_lemmas())
