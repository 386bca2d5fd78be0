"""Runs the passes of tidying, and notes the lemmas that a proof needs for them."""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers, as_units, largest_variable
from ..budget import UNLIMITED, Budget, to_the_end
from ..clause_set import ClauseSet, as_dimacs, as_numbers, indexed
from .edits import Strikes, contents_of, no_strikes, what_is_left
from .loading import SortedClauses, sorted_clauses
from .subsumption import redundant_clauses, redundant_literals
from .units import propagate

_NONE = np.zeros(0, np.int32)
_EMPTY_CLAUSE = np.zeros(1, np.int32)


class TidyFormula:
    """A formula as its units and a ClauseSet on the other variables.

    With `keeps_lemmas`, `take_lemmas` gives each clause that it has made. They follow by unit
    propagation, in that order.
    """

    def __init__(self, variables: int, budget: Budget, keeps_lemmas: bool = False) -> None:
        self.clauses = ClauseSet(variables=variables, starts=1)
        self.units = _NONE  # As DIMACS literals.
        self.is_refuted = False
        self._budget = budget
        self._lemmas: list[Numbers] | None = [] if keeps_lemmas else None

    def add(self, numbers: Numbers) -> Sliced[None]:
        """Add clauses on variables that have no unit. Later binary ones shorten the others."""
        added = yield from sorted_clauses(numbers, self._budget)
        self._note_new(added)
        literals, starts = contents_of(added)
        pairs = _NONE
        if old_size := len(self.clauses.literals):
            binaries = starts[:-1][np.diff(starts) == 2]
            pairs = np.column_stack((literals[binaries], literals[binaries + 1]))
            literals = np.concatenate((self.clauses.literals.numpy, literals))
            starts = np.concatenate((self.clauses.starts.numpy, starts[1:] + old_size))
        self.clauses = yield from indexed(self.clauses.variables, literals, starts, self._budget)
        if len(pairs):
            strikes = yield from redundant_literals(self.clauses, pairs, self._budget)
            yield from self._drop(strikes)
        yield from self._propagate()
        if not self.is_refuted:
            strikes = yield from redundant_clauses(self.clauses, self._budget)
            yield from self._drop(strikes)

    def numbers(self) -> Numbers:
        """The whole formula, as DIMACS literals with a 0 after each clause."""
        clauses = as_numbers(self.clauses.literals.numpy, self.clauses.starts.numpy)
        return np.concatenate((as_units(self.units), clauses))

    def take_lemmas(self) -> Numbers:
        assert self._lemmas is not None
        lemmas = np.concatenate([_NONE, *self._lemmas])
        self._lemmas.clear()
        return lemmas

    def _propagate(self) -> Sliced[None]:
        strikes = no_strikes(self.clauses)
        trail = yield from propagate(self.clauses, strikes, self._budget)
        if trail is None:
            self.is_refuted = True
            self._note(_EMPTY_CLAUSE)
            return
        units = as_dimacs(trail)
        self.units = np.concatenate((self.units, units))
        self._note(as_units(units))
        yield from self._drop(strikes)

    def _drop(self, strikes: Strikes) -> Sliced[None]:
        if strikes.count:
            rest = yield from what_is_left(self.clauses, strikes, self._budget)
            self._note_new(rest)
            variables = self.clauses.variables
            self.clauses = ClauseSet()  # Its memory is free for the next one.
            self.clauses = yield from indexed(variables, *contents_of(rest), self._budget)

    def _note_new(self, clauses: SortedClauses) -> None:
        if self._lemmas is not None:
            literals, starts = contents_of(clauses)
            is_new = clauses.is_new.numpy[: clauses.count].astype(np.bool_)
            self._note(as_numbers(literals, starts)[np.repeat(is_new, np.diff(starts) + 1)])

    def _note(self, lemmas: Numbers) -> None:
        if self._lemmas is not None:
            self._lemmas.append(lemmas)


def tidied(numbers: Numbers) -> ClauseSet:
    """What is left of a formula that unit propagation does not refute."""
    formula = TidyFormula(largest_variable(numbers), Budget(limit=UNLIMITED, slice_ticks=UNLIMITED))
    to_the_end(formula.add(numbers))
    return formula.clauses
