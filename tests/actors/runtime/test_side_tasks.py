from collections import Counter
from itertools import islice

import pytest

from satd.actors.runtime.meter import Meter
from satd.actors.runtime.side_tasks import SideTasks
from satd.engine import warm
from satd.protocol.messages import tasks


class Turns:
    """Each kind of task has slices of another size."""

    def __init__(self, kind):
        self.meter, self.spent = Meter(), Counter()
        order = tasks.Search(1, 1, 0, "", [0], [b""], {}, 0, kind=kind)
        self._side_tasks = SideTasks(order, self.meter, dict.fromkeys(self.SIZES, self._task))
        self._work = self._side_tasks.around(self._task(order, self.meter))

    SIZES = {tasks.NODE: 900_000, tasks.WALK: 300_000, tasks.ESTIMATE: 2_000_000}  # noqa: RUF012

    def _task(self, order, meter, *_):
        while True:
            meter.charge(size := self.SIZES[order.kind])
            self.spent[order.kind] += size
            yield None

    def shares(self, **wanted):
        for kind, share in wanted.items():
            self._side_tasks.follow(tasks.SideTask(kind, share, {}, 0))
        self.spent.clear()
        list(islice(self._work, 2000))
        return {kind: round(n / self.spent.total(), 1) for kind, n in self.spent.items()}


def test_each_aside_gets_its_share_and_none_while_it_rests():
    turns = Turns(tasks.NODE)
    assert turns.shares(walk=0.1, probe=0.6) == {"node": 0.3, "walk": 0.1, "probe": 0.6}
    assert turns.meter.take().work == pytest.approx(turns.spent.total(), rel=0.02)
    assert turns.shares(probe=0) == {"node": 0.9, "walk": 0.1}


def test_cdcl_has_all_turns_while_the_other_kernels_are_being_compiled(monkeypatch):
    monkeypatch.setattr(warm, "_compilers", [lambda: True])
    turns = Turns(tasks.WALK)
    assert turns.shares(node=0.1, probe=0.4) == {"node": 1}
    warm._compilers.clear()
    assert turns.shares() == {"walk": 0.5, "node": 0.1, "probe": 0.4}
