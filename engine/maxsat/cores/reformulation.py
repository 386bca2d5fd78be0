"""The objective, rewritten by the unsat cores so far, as in OLL (Morgado and others, 2014).

A term is a literal with a weight. A model costs at least `lower` and the weights of the true terms,
and just that if none is true and no core waits. All steps are logged, so that a later search can
take them again without a solver.
"""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formula import Numbers, as_units
from ...incremental.constraints.sink import ClauseSink
from ...incremental.constraints.unary import Unary, count_of
from ...oracle import Oracle
from ...soft_clauses import Weights
from ..problem import MaxSatProblem

_CORE, _EXCLUSION, _RELAXATION = range(3)  # In the log each has a count, and so many terms.


class _Excess(NamedTuple):
    """The cost of a core in which `least` or more terms are true."""

    counter: Unary
    least: int
    weight: int


class Reformulation:
    """The terms, by their numbers. The first are the problem's own literals."""

    def __init__(self, problem: MaxSatProblem, oracle: Oracle) -> None:
        self._oracle = oracle
        self.lower = problem.offset
        self.log = array("i")
        self._literals = array("i", problem.literals.tobytes())
        self._weights = array("Q", problem.weights.tobytes())
        self._term_of = {-literal: term for term, literal in enumerate(self._literals)}
        self._excesses: dict[int, _Excess] = {}  # By term, until that is first in a core.
        self._waiting: list[_Excess] = []

    @property
    def weights(self) -> Weights:
        return np.array(self._weights, np.uint64)

    @property
    def has_waiting_cores(self) -> bool:
        return bool(self._waiting)

    def weight_of(self, term: int) -> int:
        return self._weights[term]

    def assumptions(self, terms: NDArray[np.intp] | list[int]) -> Numbers:
        """The literals by which these terms are false."""
        return -np.frombuffer(self._literals, np.int32)[terms]

    def terms_of(self, assumptions: list[int]) -> list[int]:
        return [self._term_of[assumption] for assumption in assumptions]

    def add_core(self, terms: list[int]) -> None:
        """Take in that one of these terms is true. That more may be counts only after `relax`."""
        weight = self._split_off(_CORE, terms)
        self.lower += weight
        literals = [self._literals[term] for term in terms]
        self._oracle.add_own([*literals, 0])
        if len(terms) > 1:
            self._waiting.append(_Excess(count_of(literals), 2, weight))
        for term in terms:
            if (excess := self._excesses.pop(term, None)) and excess.least < excess.counter.size:
                self._waiting.append(excess._replace(least=excess.least + 1))

    def add_exclusion(self, terms: list[int]) -> None:
        """Take in that at most one of these terms is false. They must be the problem's own."""
        weight = self._split_off(_EXCLUSION, terms)
        self.lower += weight * (len(terms) - 1)
        all_true = self._oracle.fresh_variable()
        self._oracle.add_own([all_true, *self.assumptions(terms), 0], tag=0)
        self._add_term(all_true, weight)

    def relax(self) -> list[int]:
        """Add a term for the next count of each core that waits. Returns those terms."""
        self.log.extend((_RELAXATION, 0))
        sink = ClauseSink(self._oracle.fresh_variable)
        terms = []
        for excess in self._waiting:
            terms.append(self._add_term(excess.counter.at_least(excess.least, sink), excess.weight))
            self._excesses[terms[-1]] = excess
        self._waiting = []
        self._oracle.add_encoding(sink)
        return terms

    def harden(self, upper: int) -> None:
        """Make the terms false for good with which no model would cost less than this."""
        heavy = np.flatnonzero(self.weights >= max(upper - self.lower, 1))
        if len(heavy):
            self._oracle.add_own(as_units(self.assumptions(heavy)))
            np.frombuffer(self._weights, np.uint64)[heavy] = 0

    def replay(self, log: list[int]) -> Iterator[None]:
        """Take the steps of another's log, with a pause after each."""
        position = 0
        while position < len(log):
            kind, count = log[position : position + 2]
            position += 2 + count
            if kind == _RELAXATION:
                self.relax()
            else:
                add = self.add_core if kind == _CORE else self.add_exclusion
                add(log[position - count : position])
            yield

    def _split_off(self, kind: int, terms: list[int]) -> int:
        """Log a step, and take the least of its terms' weights from each. Returns that."""
        self.log.extend((kind, len(terms), *terms))
        weight = min(self._weights[term] for term in terms)
        for term in terms:
            self._weights[term] -= weight
        return weight

    def _add_term(self, literal: int, weight: int) -> int:
        self._term_of[-literal] = len(self._literals)
        self._literals.append(literal)
        self._weights.append(weight)
        return self._term_of[-literal]
