"""The task of simplifying the formula once, for all nodes. An easy one is answered on the way."""

from copy import copy
from pathlib import Path

import numpy as np

from ...engine import warm
from ...engine.cdcl import Answer
from ...engine.cdcl.runner import Sliced
from ...engine.cdcl.technique import search_ticks
from ...engine.formula import Numbers, largest_variable
from ...engine.io.base import Base, write_simplified
from ...engine.simplify import Simplified, SimplifyingCdcl
from ...protocol.messages.tasks import Preprocess, Preprocessed
from ..runtime.task import Work
from .node import base_of, opened
from .search_task import SearchTask

_SEARCH_SHARE = 0.1  # Of `preprocess_ticks`.
_WITHOUT_FACTORING = {"factor_effort": 0.0, "preprocess_conflicts": 0, "lucky": "off"}


class Preprocessing(SearchTask[Preprocess], order=Preprocess):
    """A short search, and then rounds of simplifying."""

    def run(self) -> Work:
        order = self.order
        if order.options["preprocess"] == "off":
            yield self._adopt(base_of(order))
            return
        with opened(order) as node:
            solver = node.solver
            assert isinstance(solver, SimplifyingCdcl)
            if order.analysed:  # It may have lost the last variables, whose numbers stay taken.
                solver.admit(np.array([node.base.raw_variables], np.int32))
                node.variables = solver.variables
            self.meter.follow(solver.state.counters, lambda: (solver.activity, {}))
            answer = yield from _search_briefly(solver)
            if answer is Answer.UNKNOWN and not warm.has_later_kernels():
                yield Preprocessed(order.task_id, [], 0, 0)
                return
            if answer is Answer.UNKNOWN:
                answer = yield from solver.simplify(solver.options["preprocess_ticks"])
            if answer is not Answer.UNKNOWN:
                yield node.result(answer)
                return
            simplified = solver.extract()
            numbers = simplified.numbers
            is_kept = _has_factored_enough(solver, numbers, node.base)
            in_proof = None
            if solver.proof and is_kept:
                in_proof = solver.proof.pin_base(numbers, solver.state.names.numpy)
        if not is_kept:
            self.order = copy(order)
            self.order.options = order.options | _WITHOUT_FACTORING
            yield from self.run()
            return
        yield self._write(simplified, in_proof)

    def _adopt(self, analysed: Base) -> Preprocessed:
        """Make the analysed formula the base as it is."""
        origins = np.arange(analysed.raw_variables + 1, dtype=np.int32)
        unchanged = Simplified(analysed.clauses(), origins, stack=origins[:0])
        return self._write(unchanged, analysed.proof_numbers if self.order.selectors else None)

    def _write(self, simplified: Simplified, in_proof: Numbers | None) -> Preprocessed:
        files = write_simplified(Path(self.order.folder), simplified, in_proof)
        numbers = simplified.numbers
        return Preprocessed(
            self.order.task_id, files, largest_variable(numbers), _clauses_in(numbers)
        )


def _clauses_in(numbers: Numbers) -> int:
    return len(numbers) - int(np.count_nonzero(numbers))


def _has_factored_enough(solver: SimplifyingCdcl, numbers: Numbers, raw: Base) -> bool:
    least = solver.options["factor_saving"]
    if not (least and solver.statistics()["factored"]):
        return True
    return _clauses_in(numbers) <= (1 - least) * _clauses_in(raw.clauses())


def _search_briefly(solver: SimplifyingCdcl) -> Sliced[Answer]:
    options, counters = solver.options, solver.state.counters
    while True:
        left = options["preprocess_conflicts"] - counters.conflicts
        answer = solver.run(options["slice_ticks"], left)
        is_over = counters.conflicts >= options["preprocess_conflicts"]
        is_over |= search_ticks(solver.state) >= _SEARCH_SHARE * options["preprocess_ticks"]
        if answer is not Answer.UNKNOWN or (is_over and not solver.is_busy):
            return answer
        yield
