"""`satd.engine.Solver`. docs/guide/incremental.md is its manual."""

import operator
from array import array
from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, cast

import numpy as np

from ...protocol.options import Value
from ...protocol.requests import check_fields
from ..cdcl.state import OK, SATISFIED
from ..cdcl.technique import NEVER
from .arguments import flatten, literals_of
from .backend import Backend

Formula = Iterable[Iterable[int]] | np.ndarray

_STATS = ("restarts", "conflicts", "decisions", "propagations")


class _Deleted:
    """Stands in for the backend of a solver that was deleted."""

    def __getattr__(self, name: str) -> None:
        raise RuntimeError("this solver was deleted")


def _budget(given: int) -> int:
    return min(given, NEVER) if operator.index(given) > 0 else NEVER


class Solver:
    """An incremental SAT solver in this process, with the method names of PySAT.

    `options` are those of `satctl options`, under Solver and Simplifying.
    """

    def __init__(
        self,
        *,
        bootstrap_with: Formula | None = None,
        options: dict[str, Value] | None = None,
        seed: int = 0,
    ) -> None:
        seed = operator.index(seed)
        check_fields({"seed": seed})
        self._backend = Backend(options or {}, seed)
        self._status = OK
        self._clauses = 0
        self._conflicts = self._propagations = NEVER
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __getstate__(self) -> dict[str, Any]:
        """Its state for `copy` and `pickle`, without what it has learnt or last answered."""
        self.nof_vars()  # It refuses a solver that was deleted.
        return vars(self) | {"_backend": copy(self._backend), "_status": OK}

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Free its memory. It takes no more calls."""
        self._backend = cast(Backend, _Deleted())

    def add_clause(self, clause: Iterable[int]) -> None:
        backend = self._backend
        literals, largest = literals_of(clause, "the clause")
        literals.append(0)
        if largest > backend.largest:
            backend.largest = largest
        backend.pending += literals
        self._clauses += 1

    def append_formula(self, formula: Formula) -> None:
        """Add clauses: lists, an array's rows, or a flat array with a 0 after each.

        If one is faulty, none is added.
        """
        backend = self._backend
        numbers, largest = flatten(formula)
        backend.largest = max(backend.largest, largest)
        backend.pending += numbers
        self._clauses += len(numbers) - int(np.count_nonzero(np.frombuffer(numbers, np.int32)))

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether some model makes all assumptions true.

        It is None only if `interrupt` comes while it runs. One that is pending does not stop it.
        """
        self._backend.must_stop = False
        return self._search(assumptions)

    def _search(self, assumptions: Iterable[int]) -> bool | None:
        backend = self._backend
        self._status = OK
        try:
            literals = array("i", assumptions if type(assumptions) is list else list(assumptions))
        except (TypeError, OverflowError):
            literals_of(assumptions, "the assumptions")
            raise
        status = backend.try_briefly(literals)
        if status == OK:
            status = backend.solve(literals_of(literals, "the assumptions")[0])
        self._status = status
        return None if status == OK else status == SATISFIED

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """As `solve`, and also None if a budget runs out or an interrupt is pending."""
        if self._backend.has_interrupt:
            self._backend.must_stop = True
        if self._conflicts == self._propagations == NEVER:
            return self._search(assumptions)
        self._status = OK
        literals, _ = literals_of(assumptions, "the assumptions")
        self._status = self._backend.solve(literals, self._conflicts, self._propagations)
        return self.get_status()

    def conf_budget(self, budget: int = -1) -> None:
        """Conflicts for each later `solve_limited`. With 0 or less there is no limit."""
        self._conflicts = _budget(budget)

    def prop_budget(self, budget: int = -1) -> None:
        """As `conf_budget`, for about so many propagations."""
        self._propagations = _budget(budget)

    def interrupt(self) -> None:
        """Stop the search that is running, or else the next `solve_limited`. Any thread may."""
        self._backend.has_interrupt = self._backend.must_stop = True

    def clear_interrupt(self) -> None:
        self._backend.has_interrupt = self._backend.must_stop = False

    def get_status(self) -> bool | None:
        """The answer of the last search."""
        return None if self._status == OK else self._status == SATISFIED

    def get_model(self) -> list[int] | None:
        """A literal for each variable, if the last answer was True."""
        return self._backend.model() if self._status == SATISFIED else None

    def get_core(self) -> list[int] | None:
        """Assumptions that cannot all hold, perhaps none, if the last answer was False."""
        if self._status in (OK, SATISFIED):
            return None
        return self._backend.failed_assumptions(self._status)

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """Each model once. As in PySAT, a clause then excludes it from all later calls."""
        return self._models(*literals_of(assumptions, "the assumptions"))

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Try these values first, from now on. It changes which model is found, and no answer."""
        phases, _ = literals_of(literals, "the phases")
        self._status = OK
        self._backend.force_phases(phases)

    def nof_vars(self) -> int:
        return self._backend.variables

    def nof_clauses(self) -> int:
        """The number of clauses as they were added."""
        return self._clauses

    def accum_stats(self) -> dict[str, int]:
        return {name: getattr(self._backend.cdcl.state.counters, name) for name in _STATS}

    def _models(self, assumptions: "array[int]", largest: int) -> Iterator[list[int]]:
        # Only here, where the solver gets these variables at once: a model must name them all.
        self._backend.largest = max(self._backend.largest, largest)
        variables, blocker = self.nof_vars(), self._backend.blocker()
        self._backend.must_stop = False
        while self._search(assumptions):
            model = self._backend.model()
            self.add_clause(blocker.clause()[:-1].tolist())
            yield model
            if self.nof_vars() != variables:
                variables, blocker = self.nof_vars(), self._backend.blocker()
