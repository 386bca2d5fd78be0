"""The task of finding model after model, each of which a clause then blocks."""

from collections import deque

import numpy as np

from ...engine.cdcl import Answer
from ...engine.cdcl.clauses.blocking import Blocker
from ...engine.formula import pack_model
from ...protocol.messages import tasks
from ..runtime.meter import Meter
from ..runtime.work import Work
from .node import Node, opened
from .search_task import CALL_TICKS, OWN_TAG, Baggage, SearchTask

_MOST_BYTES = 1 << 20


def enumerate_models(
    order: tasks.Search, meter: Meter, baggage: Baggage, advice: deque[tasks.Advice]
) -> Work:
    baggage.pack(order)
    with opened(order) as node:
        stint = SearchTask(order, node, meter, baggage)
        meter.follow(node.solver.state.counters, stint.standing)
        yield from _Enumerating(order, node, stint).work(advice)


class _Enumerating:
    """Every model goes out before any refutation that rests on its clause."""

    def __init__(self, order: tasks.Search, node: Node, stint: SearchTask) -> None:
        self._order, self._node, self._stint = order, node, stint
        node.base.stay_mapped()
        counted = node.base.counted
        self._counted = node.base.in_own_numbering(counted)
        self._bits = np.arange(len(counted)) if order.is_projected else counted - 1
        self._blocker = Blocker(node.solver.state, self._counted)

    def work(self, advice: deque[tasks.Advice]) -> Work:
        while True:
            while advice:
                if isinstance(message := advice.popleft(), tasks.Block):
                    self._block(message.models)
                else:
                    self._stint.follow(message)
            models, answer = self._find_some()
            if models:
                yield tasks.Found(models)
            if answer not in (Answer.SAT, Answer.UNKNOWN):
                yield self._node.result(answer)
                return
            yield self._stint.pause()

    def _find_some(self) -> tuple[list[bytes], Answer]:
        counters, ticks = self._node.solver.state.counters, int(self._order.options["slice_ticks"])
        models, size, end = [], 0, counters.ticks + ticks
        while (answer := self._stint.run(ticks)) is Answer.SAT:
            models.append(self._model())
            self._node.solver.add_clauses(self._blocker.clause(), OWN_TAG)
            size += len(models[-1])
            if size >= _MOST_BYTES or counters.ticks + len(models) * CALL_TICKS >= end:
                break
        return models, answer

    def _model(self) -> bytes:
        """Without a projection, a variable that is not counted is in no clause, and stays false."""
        base, true = self._node.base, self._node.true_variables()
        is_true = np.searchsorted(true, base.counted) != np.searchsorted(true, base.counted + 1)
        if not self._order.is_projected:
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
