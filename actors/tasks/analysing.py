"""The task of looking for symmetry, parity and counting in the raw formula."""

from contextlib import closing
from pathlib import Path

import numpy as np

from ...engine import warm
from ...engine.cdcl.runner import Sliced, T
from ...engine.io.analysed import write_analysed
from ...engine.io.base import Base
from ...engine.structure.analysis import Question, StructureAnalysis
from ...engine.structure.proof import StructureProof
from ...protocol.messages.tasks import Analyse, Analysed, Satisfied, StructureFound, Unsatisfiable
from ..runtime.proof_log import proof_log_for
from ..runtime.task import Work
from .search_task import SearchTask


class Analysing(SearchTask[Analyse], order=Analyse):
    """Decides the formula by its structure, or writes it out with the clauses that this gives."""

    def set_up(self) -> None:
        order = self.order
        self._base = base = Base(Path(order.folder))
        self._proof = None
        if order.selectors:
            proof_log = self.resources.enter_context(closing(proof_log_for(order)))
            self._proof = StructureProof(proof_log, base.proof_numbers)
        frozen = base.in_own_numbering(base.asked)
        assumed = base.in_own_numbering(base.assumed) if order.takes_any_model else None
        question = Question(base.raw_variables, frozen, order.keeps_models, assumed)
        self._analysis = StructureAnalysis(base.clauses(), question, order.options, self._proof)
        self._charged = 0

    def run(self) -> Work:
        order, analysis = self.order, self._analysis
        if not warm.has_later_kernels():
            yield Analysed(order.task_id, [], lacks_kernels=True)
            return
        self.meter.announce(order.activity)
        yield from self._metered(analysis.run())
        decided_by = analysis.last_to_act if analysis.is_decided else None
        yield StructureFound(dict(+analysis.counts), decided_by)
        if analysis.formula.is_refuted:
            yield Unsatisfiable(order.task_id, order.nodes[0])
        elif analysis.model is not None:
            values = np.zeros(self._base.raw_variables, np.bool_)
            values[analysis.model - 1] = True
            yield Satisfied(order.task_id, self._base.checked(self._base.true_variables(values)))
        elif analysis.last_to_act:
            clauses = yield from self._metered(analysis.result())
            in_proof = self._proof.names if self._proof else None
            files = write_analysed(Path(order.folder), order.task_id, clauses, in_proof)
            yield Analysed(order.task_id, files, analysis.is_major)
        else:
            yield Analysed(order.task_id, [])

    def _metered(self, slices: Sliced[T]) -> Sliced[T]:
        """Charge the ticks of each slice, by which a deterministic job keeps step."""
        while True:
            try:
                next(slices)
            except StopIteration as stop:
                return stop.value
            finally:
                ticks = self._analysis.budget.ticks
                self.meter.charge(ticks - self._charged)
                self._charged = ticks
            yield
