from collections import Counter
from itertools import islice

import pytest

from satd.actors.runtime.side_tasks import SideTasks
from satd.actors.runtime.task import TaskContext
from satd.engine import warm
from satd.protocol.messages import tasks

ORDERS = {"node": tasks.SolveNode, "walk": tasks.LocalSearch, "estimate": tasks.EstimateCubes}
SLICES = {"node": 900_000, "walk": 300_000, "estimate": 2_000_000}


class Turns:
    """Each kind of task has slices of another size."""

    def __init__(self, kind, monkeypatch):
        monkeypatch.setattr("satd.actors.runtime.side_tasks.work_on", self._work_on)
        context = TaskContext()
        self.meter, self.spent = context.meter, Counter()
        order = ORDERS[kind](1, "", 1, 0, [0], [b""], {}, 0)
        self._side_tasks = SideTasks(order, self.meter)
        self._work = self._side_tasks.around(self._work_on(order, context))

    def _work_on(self, order, context):
        (kind,) = (kind for kind in ORDERS if type(order) is ORDERS[kind])
        while True:
            context.meter.charge(SLICES[kind])
            self.spent[kind] += SLICES[kind]
            yield None

    def shares(self, **wanted):
        for kind, share in wanted.items():
            self._side_tasks.follow(tasks.SideTask(ORDERS[kind].wire_name, share, {}, 0))
        self.spent.clear()
        list(islice(self._work, 2000))
        return {kind: round(n / self.spent.total(), 1) for kind, n in self.spent.items()}


def test_each_side_task_gets_its_share_and_none_while_it_rests(monkeypatch):
    turns = Turns("node", monkeypatch)
    assert turns.shares(walk=0.1, estimate=0.6) == {"node": 0.3, "walk": 0.1, "estimate": 0.6}
    assert turns.meter.take().work == pytest.approx(turns.spent.total(), rel=0.02)
    assert turns.shares(estimate=0) == {"node": 0.9, "walk": 0.1}


def test_cdcl_has_all_turns_while_the_other_kernels_are_being_compiled(monkeypatch):
    turns = Turns("walk", monkeypatch)
    with monkeypatch.context() as compiling:
        compiling.setattr(warm, "has_later_kernels", lambda: False)
        assert turns.shares(node=0.1, estimate=0.4) == {"node": 1}
    assert turns.shares() == {"walk": 0.5, "node": 0.1, "estimate": 0.4}
