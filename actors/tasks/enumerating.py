"""The task of finding model after model, each of which a clause then blocks."""

import numpy as np

from ...engine.cdcl import Answer
from ...engine.cdcl.clauses.blocking import Blocker
from ...engine.formula import pack_model
from ...engine.oracle import OWN_TAG
from ...protocol.messages import tasks
from ..runtime.meter import CALL_TICKS
from ..runtime.task import Work
from .search_task import SearchTask

_MOST_BYTES = 1 << 20


class Enumerating(SearchTask[tasks.FindModels], order=tasks.FindModels):
    """Finds and blocks models. Each goes out before any refutation that rests on its clause."""

    def set_up(self) -> None:
        self._node = node = self.open_node()
        self._searcher = self.searcher_for(node)
        self.meter.follow(node.solver.state.counters, self._searcher.standing)
        node.base.stay_mapped()
        counted = node.base.counted
        self._counted = node.base.in_own_numbering(counted)
        self._bits = np.arange(len(counted)) if self.order.is_projected else counted - 1
        self._blocker = Blocker(node.solver.state, self._counted)

    def run(self) -> Work:
        while True:
            for advice in self.take_advice():
                if isinstance(advice, tasks.Block):
                    self._block(advice.models)
                else:
                    self._searcher.follow(advice)
            models, answer = self._find_some()
            if models:
                yield tasks.Found(models)
            if answer not in (Answer.SAT, Answer.UNKNOWN):
                yield self._node.result(answer)
                return
            yield self._searcher.pause()

    def _find_some(self) -> tuple[list[bytes], Answer]:
        counters = self._node.solver.state.counters
        ticks = self.options["slice_ticks"]
        end = counters.ticks + ticks
        models, size = [], 0
        while (answer := self._searcher.run(ticks)) is Answer.SAT:
            models.append(self._model())
            self._node.solver.add_clauses(self._blocker.clause(), OWN_TAG)
            size += len(models[-1])
            if size >= _MOST_BYTES or counters.ticks + len(models) * CALL_TICKS >= end:
                break
        return models, answer

    def _model(self) -> bytes:
        """The checked model. Without a projection, uncounted variables are in no clause."""
        base = self._node.base
        true = self._node.true_variables()
        is_true = np.searchsorted(true, base.counted) != np.searchsorted(true, base.counted + 1)
        if not self.order.is_projected:
            return base.checked(base.counted[is_true])
        base.checked(true)
        return pack_model(np.flatnonzero(is_true) + 1)

    def _block(self, models: list[bytes]) -> None:
        width = int(self._bits.max(initial=0)) // 8 + 1
        packed = b"".join(model.ljust(width, b"\0") for model in models)
        table = np.frombuffer(packed, np.uint8).reshape(-1, width)
        are_true = table[:, self._bits >> 3] >> (self._bits & 7) & 1
        clauses = np.pad(np.where(are_true, -self._counted, self._counted), ((0, 0), (0, 1)))
        self._node.solver.add_clauses(clauses.ravel(), OWN_TAG)
