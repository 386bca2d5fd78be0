"""The loop of OLL, with the refinements of RC2 (Ignatiev, Morgado and Marques-Silva, 2019)."""

from pathlib import Path

import numpy as np

from ...cdcl import Answer
from ...cdcl.runner import Options, Sliced
from ...io.archive import read_archive, write_archive
from ...subsets.deletion import Deletion
from ..bounds import Bounds
from ..method import SatMethod
from ..problem import MaxSatProblem
from .exclusions import cliques_in, conflicts_among
from .reformulation import Reformulation

_SHRINKING_CONFLICTS = 1000  # For one call,
_QUIET_TICKS = 5000  # and its ticks without one. A whole model of a large formula takes far more.
_MOST_SHRUNK = 1000  # Terms in a core.
_SHRINKING_TICKS = 3_000_000  # For one core, beyond a multiple of what it took to find it.
_SHRINKING_FACTOR = 4
_EXHAUSTING_CONFLICTS = 5000
_TICKS_PER_TERM = 20


class CoreGuided(SatMethod):
    """Assumes that the heavier terms are false, and turns each unsat core into a higher bound.

    The cores of one stratum wait until the other terms have a model (Berg and Järvisalo, 2017).
    """

    activity = "bounding"

    def __init__(self, problem: MaxSatProblem, bounds: Bounds, options: Options, seed: int) -> None:
        super().__init__(problem, bounds, options, seed)
        self._terms = Reformulation(problem, self.oracle)
        self._earlier_log: list[int] = []

    def save(self, path: Path) -> None:
        """Write its cores, and the bound that they may rest on."""
        log = max(self._terms.log, self._earlier_log, key=len)
        write_archive(path, log=np.array(log, np.int32), upper=str(self.bounds.upper))

    def restore(self, path: Path) -> bool:
        """Start from saved cores, unless the file is damaged or a model that it knew is lost."""
        saved = read_archive(path, "log", "upper")
        if saved and self.bounds.upper <= int(saved["upper"].item()):
            self._earlier_log = saved["log"].tolist()
        return bool(self._earlier_log)

    def run(self) -> Sliced[None]:
        if (yield from self.oracle.ask([])) is Answer.SAT:
            self.offer_model()
            yield from self._take_first_steps()
            yield from self._extract_cores()
        self.bounds.close()

    def _take_first_steps(self) -> Sliced[None]:
        terms = self._terms
        if self._earlier_log:
            steps = terms.replay(self._earlier_log)
        else:
            conflicts = conflicts_among(self.problem.literals, self.oracle)
            steps = map(terms.add_exclusion, cliques_in(conflicts, terms.weight_of))
        for _ in steps:
            self.oracle.charge(100 * _TICKS_PER_TERM)
            yield from self.oracle.rest()

    def _extract_cores(self) -> Sliced[None]:
        """Go on until no model can be better than the best."""
        terms, bounds = self._terms, self.bounds
        stratum = self._next_stratum(self.problem.total + 1)
        while terms.lower < bounds.upper:
            bounds.raise_to(terms.lower)
            terms.harden(bounds.upper)
            start = self.counters.ticks
            assumed = terms.assumptions(np.flatnonzero(terms.weights >= stratum))
            answer = yield from self.oracle.ask(assumed)
            if answer is Answer.UNSAT:
                return
            if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                ticks = _SHRINKING_TICKS + _SHRINKING_FACTOR * (self.counters.ticks - start)
                terms.add_core((yield from self._shrunk_core(ticks)))
                continue
            self.offer_model()
            if terms.has_waiting_cores:
                yield from self._relax()
            else:
                stratum = self._next_stratum(stratum)

    def _next_stratum(self, stratum: int) -> int:
        """The least weight to assume next: half of the greatest that was left out."""
        weights = self._terms.weights
        return int(weights[weights < stratum].max(initial=0)) // 2 + 1

    def _shrunk_core(self, ticks: int) -> Sliced[list[int]]:
        """The terms of the last unsat core, without those that so many ticks show to be spare."""
        terms, oracle = self._terms, self.oracle
        found = sorted(terms.terms_of(oracle.unsat_core()), key=terms.weight_of, reverse=True)
        deletion = Deletion(terms.assumptions(found).tolist())
        end = self.counters.ticks + ticks
        while deletion.untried and 1 < len(deletion.unsat_core) <= _MOST_SHRUNK:
            if self.counters.ticks >= end:
                break
            question = deletion.question()
            oracle.charge(_TICKS_PER_TERM * len(question))
            quiet = _QUIET_TICKS + _TICKS_PER_TERM * len(question)
            answer = yield from oracle.ask(question, _SHRINKING_CONFLICTS, quiet_ticks=quiet)
            if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                deletion.shrink_to(oracle.unsat_core())
            else:
                deletion.keep({deletion.candidate})
        return terms.terms_of(deletion.unsat_core)

    def _relax(self) -> Sliced[None]:
        """Relax the cores that wait, and exhaust each: raise its count while that has no model."""
        terms = self._terms
        while terms.has_waiting_cores:
            for term in terms.relax():
                answer = yield from self.oracle.ask(
                    terms.assumptions([term]), _EXHAUSTING_CONFLICTS
                )
                if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                    terms.add_core([term])
                    self.bounds.raise_to(terms.lower)
