"""The task of finding a minimal unsatisfiable subset of clauses, of groups or of assumptions."""

import numpy as np

from ...engine.formula import Numbers
from ...engine.io.base import Base
from ...engine.subsets.grouped import GroupedFormula, under_assumptions, with_xors
from ...engine.subsets.search import Finding, Flags, SubsetShrinker
from ...protocol.messages import anytime, tasks
from ..runtime.task import Work
from .node import base_of
from .search_task import SearchTask


def _formula_in(base: Base, of_assumptions: bool) -> GroupedFormula:
    if of_assumptions:
        distinct: Numbers = np.array(list(dict.fromkeys(base.assumed.tolist())), np.int32)
        return under_assumptions(
            base.clauses(), base.in_own_numbering(distinct), base.raw_variables
        )
    plain = base.clauses()[: len(base.original())]
    return with_xors(plain, base.in_own_numbering(base.xors()), base.groups(), base.raw_variables)


def _bits_of(flags: Flags) -> bytes:
    return np.packbits(flags[1:], bitorder="little").tobytes()


class Shrinking(SearchTask[anytime.ShrinkSubset], order=anytime.ShrinkSubset):
    """One solver with a selector for each group."""

    def set_up(self) -> None:
        self._base = base_of(self.order)
        formula = _formula_in(self._base, self.order.of_assumptions)
        self._groups = formula.group_count
        self._search = SubsetShrinker(formula, self.options, self.order.seed)
        self._searcher = self.searcher_on(self._search.oracle)
        self.meter.follow(self._search.oracle.state.counters, self._searcher.standing)

    def run(self) -> Work:
        search, base = self._search, self._base
        self._follow_advice()
        for _ in search.run():
            if search.has_news:
                yield self._news()
            if not self._follow_advice():
                yield tasks.Waiting() if search.is_idle else self._searcher.pause()
                self._follow_advice()
        if search.model is not None:
            true = base.true_variables(search.model[: base.raw_variables])
            yield tasks.Satisfied(self.order.task_id, base.checked(true))
            return
        yield self._news()
        while True:
            yield tasks.Waiting()

    def _follow_advice(self) -> bool:
        """Returns whether an idle search can now go on."""
        has_heard = False
        for advice in self.take_advice():
            match advice:
                case anytime.LeadShrinking():
                    self._search.leads = has_heard = True
                case anytime.SubsetFound(subset=subset, needed=needed):
                    flags = None if subset is None else self._flags_of(subset)
                    self._search.hear(Finding(flags, self._flags_of(needed)))
                    has_heard = True
                case _:
                    self._searcher.follow(advice)
        return has_heard and self._search.is_idle

    def _flags_of(self, bits: bytes) -> Flags:
        packed = np.frombuffer(bits or b"\0", np.uint8)
        return np.append(True, np.unpackbits(packed, count=self._groups, bitorder="little") == 1)

    def _news(self) -> anytime.SubsetFound:
        subset, needed = self._search.take_finding()
        bits = None if subset is None else _bits_of(subset)
        return anytime.SubsetFound(bits, _bits_of(needed), self._search.leads)
