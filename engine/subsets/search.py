"""One core's search for a minimal unsatisfiable subset of groups.

Only the leader makes the subset smaller, so it is one chain of sets. A group that one of them needs
is needed in all later ones. Other cores try other groups, and pass on what they find.
"""

from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol.places import BACKGROUND
from ..cdcl import Answer
from ..cdcl.runner import Options, Sliced
from ..formula import as_units
from ..oracle import Oracle, Values
from .deletion import Deletion
from .grouped import GroupedFormula
from .rotation import ModelRotator

_TICKS_PER_GROUP = 4  # What Python spends in each call.

Flags = NDArray[np.bool_]  # For each group, from the background on.


class Finding(NamedTuple):
    """Groups that cannot all hold, if any are known; and groups that are needed."""

    subset: Flags | None
    needed: Flags


class SubsetShrinker:
    """Finds a `model` of all groups, or has a `finding` whenever it knows more."""

    def __init__(self, formula: GroupedFormula, options: Options, seed: int) -> None:
        self._formula = formula
        self._flags = formula.group_count + 1
        last = formula.variables + formula.group_count
        selectors = np.arange(formula.variables + 1, last + 1, dtype=np.int32)
        self.oracle = Oracle(formula.with_selectors(), last, selectors, options, seed)
        self.leads = False
        self.model: Values | None = None
        self.has_news = False
        self.is_idle = False  # It has to hear of the leader before it can go on.
        self._deletion = Deletion(selectors.tolist())
        self._subset = np.ones(self._flags, np.bool_)
        self._is_refuted = False
        self._heard: list[Finding] = []
        self._proposed: Flags | None = None  # An unsat core for the leader.
        self._spare: set[int] = set()  # The selectors that it has proposed to leave out.
        self._rotator: ModelRotator | None = None
        self._only_clauses = formula.only_clauses()
        self._random = Random(seed)

    @property
    def is_minimal(self) -> bool:
        return self._is_refuted and not self._deletion.untried

    def hear(self, finding: Finding) -> None:
        self._heard.append(finding)

    def take_finding(self) -> Finding:
        subset = self._subset.copy() if self.leads and self._is_refuted else self._proposed
        self.has_news, self._proposed = False, None
        return Finding(subset, self._flags_of(self._deletion.needed))

    def run(self) -> Sliced[None]:
        """Work until there is a model, or as the leader until the subset is minimal."""
        candidate = 0
        while self.model is None and not (self.leads and self.is_minimal):
            while self._heard:
                self._take(self._heard.pop(0))
            if candidate in self._spare or candidate not in self._deletion.untried or self.leads:
                candidate = self._next_candidate()
            is_first_call = not self._is_refuted and (self.leads or not self._spare)
            self.is_idle = not (candidate or is_first_call or self.leads)
            if self.is_idle:
                yield
            elif candidate or is_first_call:
                yield from self._try_without(candidate)
        self.has_news = True

    def _next_candidate(self) -> int:
        """The selector to leave out next. It is 0 for none, as before the first refutation."""
        untried = self._deletion.untried
        if not self.leads:
            untried = [selector for selector in untried if selector not in self._spare]
        if not (self._is_refuted and untried):
            return 0
        return untried[-1] if self.leads else self._random.choice(untried)

    def _try_without(self, candidate: int) -> Sliced[None]:
        oracle = self.oracle
        assumed = [selector for selector in self._deletion.untried if selector != candidate]
        oracle.charge(_TICKS_PER_GROUP * len(assumed))
        breaking = self._breaking(candidate)
        answer = yield from oracle.ask(assumed + breaking, is_moot=lambda: bool(self._heard))
        if answer is Answer.SAT and candidate:
            self._keep(self._rotated(candidate))
        elif answer is Answer.SAT:
            self.model = oracle.shared_values()
        elif answer is not Answer.UNKNOWN:
            unsat_core = [] if answer is Answer.UNSAT else oracle.unsat_core()
            if not set(breaking).isdisjoint(unsat_core):
                unsat_core = assumed
            if self.leads:
                self._shrink_to(unsat_core)
            else:
                self._proposed = self._flags_of(self._deletion.needed + unsat_core)
                self._spare.add(candidate)
        self.has_news |= answer is not Answer.UNKNOWN

    def _breaking(self, candidate: int) -> list[int]:
        """For a group of one clause, literals that hold in any model of the other groups.

        They make the call easier, but an unsat core with one only shows the candidate to be spare.
        """
        start, end = self._only_clauses[candidate and candidate - self._formula.variables]
        return self.oracle.not_eliminated(-self._formula.clauses[start:end])

    def _rotated(self, candidate: int) -> list[int]:
        self._rotator = rotator = self._rotator or ModelRotator(self._formula, self._subset)
        variables, before = self._formula.variables, rotator.ticks
        values = self.oracle.shared_values()
        groups = rotator.needed_groups(self._subset, candidate - variables, values)
        self.oracle.charge(rotator.ticks - before)
        return [variables + group for group in groups]

    def _take(self, finding: Finding) -> None:
        """Take in another's finding. A subset is of use only if it lies within its own."""
        if finding.subset is not None and (finding.subset <= self._subset).all():
            self._shrink_to(self._selectors_of(finding.subset))
        self._keep(self._selectors_of(finding.needed))
        self.has_news |= self.leads

    def _shrink_to(self, selectors: list[int]) -> None:
        dropped = np.array(self._deletion.shrink_to(selectors), np.int32)
        self._subset[dropped - self._formula.variables] = False
        self.oracle.add_own(as_units(-dropped))
        if len(dropped) or not self._is_refuted:
            self._spare.clear()
        self._is_refuted = True

    def _keep(self, selectors: list[int]) -> None:
        self.oracle.add_own(as_units(self._deletion.keep(set(selectors))))

    def _flags_of(self, selectors: list[int]) -> Flags:
        flags = np.zeros(self._flags, np.bool_)
        flags[np.array(selectors, np.int32) - self._formula.variables] = True
        flags[BACKGROUND] = True
        return flags

    def _selectors_of(self, flags: Flags) -> list[int]:
        return (np.flatnonzero(flags[1:]) + 1 + self._formula.variables).tolist()
