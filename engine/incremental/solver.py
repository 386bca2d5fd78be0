"""`satd.engine.Solver`. docs/guide/incremental.md is its manual."""

import operator
import os
from array import array
from collections.abc import Iterable, Iterator
from math import inf
from time import perf_counter
from typing import Any, Self, cast

import numpy as np

from ...protocol.options import Value
from ...protocol.requests import check_fields
from ..cdcl.state import OK, SATISFIED
from ..cdcl.technique import NEVER
from ..subsets.deletion import Deletion
from . import proving
from .arguments import additions_of, at_most_of, is_at_most, literals_of, variables_of
from .backend import Backend
from .budget import UNLIMITED, CallBudget
from .stated import StatedFormula

Formula = Iterable[Iterable[Any]] | Iterable[int]  # The second as a buffer.
FilePath = str | os.PathLike[str]

_STATS = ("restarts", "conflicts", "decisions", "propagations")


class _Deleted:
    """Stands in for the parts of a solver that was deleted."""

    def __getattr__(self, name: str) -> None:
        raise RuntimeError("this solver was deleted")


def _count_budget(given: int) -> int:
    return min(given, NEVER) if operator.index(given) > 0 else NEVER


class Solver:
    """An incremental SAT solver in this process, with the interface of PySAT's.

    `options` are those of `satctl options`, under Solver and Simplifying. The arguments from
    `with_proof` on switch on in PySAT what this solver always does.
    """

    def __init__(
        self,
        name: str = "satd",
        bootstrap_with: Formula | None = None,
        use_timer: bool = False,
        *,
        options: dict[str, Value] | None = None,
        seed: int = 0,
        with_proof: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError("the first argument is a name. Give clauses as bootstrap_with=")
        seed = operator.index(seed)
        check_fields({"seed": seed})
        self._backend = Backend(options or {}, seed)
        self._formula = StatedFormula(self._backend)
        self._status = OK
        self._assumed = array("i")  # In the latest search, as the backend numbers them.
        self._budget = UNLIMITED
        self._uses_timer = use_timer
        self._call_time = self._total_time = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __getstate__(self) -> dict[str, Any]:
        """Its state for `copy` and `pickle`, without what it has learnt or last answered."""
        formula = self._formula.duplicate()
        return vars(self) | {"_formula": formula, "_backend": formula.backend, "_status": OK}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Free its memory. It takes no more calls."""
        self._backend = cast(Backend, _Deleted())
        self._formula = cast(StatedFormula, _Deleted())

    # The formula

    def add_clause(self, clause: Iterable[Any], no_return: bool = True) -> bool | None:
        """Add a clause. Without `no_return`, say whether propagation finds no conflict so far."""
        try:
            self._formula.add_clause(*literals_of(clause, "the clause"))
        except TypeError:
            if not is_at_most(clause):
                raise
            self._formula.add_at_most(at_most_of("the constraint", *clause))
        return None if no_return else self._formula.is_consistent()

    def append_formula(self, formula: Formula, no_return: bool = True) -> bool | None:
        """Add clauses: lists, an array's rows, or a flat array with a 0 after each.

        If one is faulty, none is added.
        """
        self._formula.add_all(additions_of(formula))
        return None if no_return else self._formula.is_consistent()

    def add_atmost(
        self, lits: Iterable[int], k: int, weights: Iterable[int] = (), no_return: bool = True
    ) -> bool | None:
        """Let at most `k` of the literals be true, or their weights add up to at most that."""
        self._formula.add_at_most(at_most_of("the constraint", lits, k, weights))
        return None if no_return else self._formula.is_consistent()

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        """Make an odd number of the literals true, or with `value` false an even one."""
        literals, _ = literals_of(lits, "the XOR")
        self._formula.add_xor(literals, bool(value))

    def supports_atmost(self) -> bool:
        return True

    def nof_vars(self) -> int:
        return self._formula.variables

    def nof_clauses(self) -> int:
        """The number of clauses and other constraints, as they were added."""
        return self._formula.constraints

    # Searching

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether some model makes all assumptions true.

        It is None only if `interrupt` comes while it runs. One that is pending does not stop it.
        """
        self._backend.must_stop = False
        return self._search(assumptions, UNLIMITED)

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """As `solve`, and also None if a budget runs out or an interrupt is pending."""
        if self._backend.has_interrupt:
            self._backend.must_stop = True
        return self._search(assumptions, self._budget)

    def enum_models(
        self,
        assumptions: Iterable[int] = (),
        project: Iterable[int] | None = None,
        *,
        projection: Iterable[int] = (),
    ) -> Iterator[list[int]]:
        """Each model once, or each part of one on the variables of `project`.

        As in PySAT, a clause then excludes it from all later calls. `projection` is PySAT's form
        of `project`, in which no variables stand for all.
        """
        literals, _ = literals_of(assumptions, "the assumptions")
        project = (list(projection) or None) if project is None else project
        shown = None if project is None else variables_of(project, "the projection")
        return self._models(literals, shown)

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Whether unit propagation meets no conflict, and what it makes of the assumptions."""
        start = perf_counter()
        result = self._formula.propagate(literals_of(assumptions, "the assumptions")[0])
        if self._uses_timer:
            self._note_time(start)
        return result

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Try these values first, from now on. It changes which model is found, and no answer."""
        phases, _ = literals_of(literals, "the phases")
        self._status = OK
        self._backend.force_phases(self._formula.inward(phases))

    def start_mode(self, warm: bool = False) -> None:
        """Do nothing: a search always starts from what still holds of the last one."""

    # Limits

    def conf_budget(self, budget: int = -1) -> None:
        """Conflicts for each later `solve_limited`. With 0 or less there is no limit."""
        self._limit(conflicts=_count_budget(budget))

    def prop_budget(self, budget: int = -1) -> None:
        """As `conf_budget`, for about so many propagations."""
        self._limit(propagations=_count_budget(budget))

    def dec_budget(self, budget: int = -1) -> None:
        """As `conf_budget`, for decisions."""
        self._limit(decisions=_count_budget(budget))

    def time_budget(self, seconds: float = -1) -> None:
        """As `conf_budget`, for the time on the clock."""
        self._limit(seconds=float(seconds) if seconds > 0 else inf)

    def interrupt(self) -> None:
        """Stop the search that is running, or else the next `solve_limited`. Any thread may."""
        self._backend.has_interrupt = self._backend.must_stop = True

    def clear_interrupt(self) -> None:
        self._backend.has_interrupt = self._backend.must_stop = False

    # The latest answer

    def get_status(self) -> bool | None:
        """The answer of the last search."""
        return None if self._status == OK else self._status == SATISFIED

    def get_model(self) -> list[int] | None:
        """A literal for each variable, if the last answer was True."""
        return self._formula.model().tolist() if self._status == SATISFIED else None

    def get_core(self) -> list[int] | None:
        """Assumptions that cannot all hold, perhaps none, if the last answer was False."""
        if self._status in (OK, SATISFIED):
            return None
        return self._formula.outward(self._backend.failed_assumptions(self._status))

    def minimal_core(self) -> list[int] | None:
        """Shrink the last core until no assumption can be left out, by further searches.

        It is None without a core, or if `interrupt` comes. `get_core` has the smallest so far.
        """
        if (unsat_core := self.get_core()) is None:
            return None
        deletion, assumed = Deletion(unsat_core), self._assumed
        self._backend.must_stop = False
        try:
            while deletion.untried:
                if (has_model := self._search(deletion.question(), UNLIMITED)) is None:
                    return None
                if has_model:
                    deletion.keep({deletion.candidate})
                else:
                    deletion.shrink_to(self.get_core() or ())
        finally:
            smallest = self._formula.inward(array("i", deletion.unsat_core))
            self._status, self._assumed = self._backend.answer_with(smallest), assumed
        return deletion.needed

    def time(self) -> float:
        """The seconds of the last search, under `use_timer`."""
        return self._call_time

    def time_accum(self) -> float:
        return self._total_time

    def accum_stats(self) -> dict[str, int]:
        return {name: getattr(self._backend.cdcl.state.counters, name) for name in _STATS}

    # Proofs

    def certify(self) -> bool:
        """Prove that the last answer's core cannot hold, and check that proof. Returns True."""
        self._prove(self._formula.posed(self._core_to_prove()), None, "binary")
        return True

    def write_proof(self, path: FilePath, proof_format: str = "drat") -> None:
        """Write a checked proof that refutes the clauses and the last search's assumptions."""
        check_fields({"proof_format": proof_format})
        self._core_to_prove()
        self._prove(self._formula.posed(self._assumed), os.fsdecode(path), proof_format)

    def get_proof(self) -> list[str]:
        """The lines of a DRUP proof of the clause that excludes the last core, if there is one."""
        if self.get_status() is not False:
            return []
        posed = self._formula.posed(self._core_to_prove())
        return proving.lemma_lines(posed, self._backend.options)

    def write_dimacs(self, path: FilePath, assumptions: Iterable[int] = ()) -> None:
        """Write the clauses, and after them each assumption as a unit."""
        literals, _ = literals_of(assumptions, "the assumptions")
        self._formula.posed(self._formula.inward(literals)).write_dimacs(os.fsdecode(path))

    def _core_to_prove(self) -> "array[int]":
        if self.get_status() is not False:
            raise RuntimeError("only the answer False has a proof, and the last was not that")
        return array("i", self._backend.failed_assumptions(self._status))

    def _prove(self, posed: proving.PosedCall, path: str | None, proof_format: str) -> None:
        proving.prove(posed, self._backend.options, path, proof_format)

    # The way through a search

    def _search(self, assumptions: Iterable[int], budget: CallBudget) -> bool | None:
        backend, formula = self._backend, self._formula
        start = perf_counter() if self._uses_timer else 0
        self._status = OK
        try:
            literals = array("i", assumptions if type(assumptions) is list else list(assumptions))
        except (TypeError, OverflowError):
            literals_of(assumptions, "the assumptions")
            raise
        if formula.encoder:
            literals = formula.inward(literals_of(literals, "the assumptions")[0])
        backend.calls.count += 1
        status = backend.try_briefly(literals) if budget is UNLIMITED else OK
        if status == OK:
            status = backend.solve(literals_of(literals, "the assumptions")[0], budget)
        if formula.encoder and status == SATISFIED:
            formula.check_constraints()
        self._status = status
        self._assumed = literals
        if start:
            self._note_time(start)
        return None if status == OK else status == SATISFIED

    def _models(self, assumptions: "array[int]", shown: "array[int] | None") -> Iterator[list[int]]:
        formula = self._formula
        # Only here, where the solver gets these variables at once: a model must name them all.
        formula.declare(assumptions + (shown or array("i")))
        self._backend.must_stop = False
        variables = excluder = None
        while True:
            if not excluder or (shown is None and variables != formula.variables):
                variables = formula.variables
                counted = np.arange(1, variables + 1) if shown is None else shown
                excluder = formula.excluder(np.array(counted, np.int32))
            if not self._search(assumptions, UNLIMITED):
                return
            yield excluder()

    def _limit(self, **changes: Any) -> None:
        budget = self._budget._replace(**changes)
        self._budget = UNLIMITED if budget == UNLIMITED else budget

    def _note_time(self, start: float) -> None:
        self._call_time = perf_counter() - start
        self._total_time += self._call_time
