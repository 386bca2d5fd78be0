"""The supervisor with up to 64 fake actors, whose messages come late and cross.

A formula is here just its set of models, so an actor knows what is true and needs no solver.
"""

from collections import Counter
from functools import partial
from itertools import product
from random import Random

import pytest

from satd.protocol import records
from satd.protocol.messages import tasks
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_soundness import claims_in, packed

VARIABLES = 10
ASSIGNMENTS = [frozenset(a) for a in product(*((v, -v) for v in range(1, VARIABLES + 1)))]


def within(models, clauses):
    clauses = list(clauses)
    return [model for model in models if all(map(model.intersection, clauses))]


class FakeActor:
    """It is honest, and the deeper its node, the sooner it has an answer."""

    def __init__(self, rng, models, seen, pipe):
        self._rng, self._models, self._seen, self._pipe = rng, models, seen, pipe
        self.order = None

    @property
    def is_working(self):
        return self.order is not None

    def step(self):
        for message in self._pipe.receive(wait=False):
            self._take(message)
        if self.order and (message := self._work()):
            self._pipe.send(message)
            self.order = None if isinstance(message, tasks.Result) else self.order

    def _take(self, message):
        match message:
            case tasks.Read():
                self._pipe.send(tasks.InputRead(message.task_id, VARIABLES, [], []))
            case tasks.Preprocess():
                self.order = None
                self._pipe.send(tasks.Preprocessed(message.task_id, [], 0, 0))
            case tasks.Analyse():
                self.order = None
                self._pipe.send(tasks.Analysed(message.task_id, []))
            case tasks.Search():
                self._seen["crossed"] += bool(self._pipe.up)
                self.order, self._limit, self._by_depth = message, None, []
                models = self._models
                for constraints in message.constraints:
                    self._by_depth.append(models := within(models, records.clauses_in(constraints)))
            case tasks.LimitConflicts():
                self._limit = message.conflicts
            case tasks.Delivered() if self.order:
                for node, clause in claims_in(message.records):
                    models = self._by_depth[self.order.nodes.index(node)]
                    assert within(models, [clause]) == models, "an unsound clause came"
                    self._seen["delivered"] += 1

    def _work(self):
        rng, order, depth = self._rng, self.order, len(self.order.nodes) - 1
        if isinstance(order, tasks.SplitNode):
            return self._children() if rng.random() < 0.3 else None
        if self._limit and rng.random() < 0.1:
            return tasks.Stopped(order.task_id)
        if (
            rng.random()
            >= (0.0005 if self._by_depth[-1] else 0.004) * max(3, order.options["fanout"]) ** depth
        ):
            return self._news()
        if self._by_depth[-1]:
            return tasks.Satisfied(order.task_id, b"model")
        empty = [node for node, left in zip(order.nodes, self._by_depth, strict=True) if not left]
        return tasks.Unsatisfiable(order.task_id, rng.choice(empty[-2:] + empty[-1:] * 30))

    def _news(self):
        rng, order = self._rng, self.order
        if order.options["sharing"] == "off":
            return None
        if rng.random() < 0.05:
            return tasks.Intake({0: rng.randrange(10_000)}, {})
        depth, clause = rng.randrange(len(order.nodes)), self._literals(rng.randint(1, 3))
        if rng.random() < 0.3 and within(models := self._by_depth[depth], [clause]) == models:
            return tasks.Exported(packed(clause, order.nodes[depth], order.actor, True))
        return None

    def _literals(self, count):
        return formulas.random_literals(self._rng, VARIABLES, count)

    def _children(self):
        rng, parts, excluded = self._rng, [], []
        for cube in [self._literals(2) for _ in range(self.order.parts - 1)] + [[]]:
            constraints = excluded + [[literal] for literal in cube]
            excluded = [*excluded, [-literal for literal in cube]]
            models = within(self._by_depth[-1], constraints)
            if is_pure := rng.random() < 0.3:  # It keeps one model, and may lose others.
                constraints.append([rng.choice(sorted(rng.choice(models or ASSIGNMENTS)))])
            if models or not parts or rng.random() < 0.8:
                parts.append((records.flatten(constraints), 1 / self.order.parts, is_pure, 0, []))
        return tasks.Children(self.order.task_id, *map(list, zip(*parts, strict=True)))


def check_that_no_core_idles(cluster):
    """Unless a message to it or from it is on its way, each actor is at work."""
    if any(link.order for link in cluster.links):
        for link in cluster.links:
            assert link.actor.is_working or link.down or link.arrived or link.up


@pytest.mark.parametrize("cores", [1, 2, 3, 8, 24, 64])
def test_no_answer_is_wrong_no_core_idles_and_every_run_ends(cores, tmp_path):
    rng, seen = Random(cores), Counter()
    for case in range(30):
        models = rng.sample(ASSIGNMENTS, rng.choice((0, 0, 1, 4)))
        cluster = Cluster(cores, rng, partial(FakeActor, rng, models, seen))
        options = formulas.any_choices(rng, "partitioning", "only_child", "flow", "keep_clauses")
        options |= {
            "mode": "tree" if case % 6 else "portfolio",
            "fanout": rng.choice((2, 2, 4, 12)),
        }
        options |= {"node_conflicts": rng.choice((0, 0, 100)), "pool_size": 20}
        deaths = {rng.randrange(20 * cores) for _ in range(2)}
        steps = iter(range(10**6))

        def watch(cluster=cluster, deaths=deaths, steps=steps):
            if next(steps) in deaths:
                cluster.kill(rng.randrange(cores))
            if rng.random() < 0.1:
                check_that_no_core_idles(cluster)

        report = cluster.run(tmp_path, [[1]], options, watch=watch)
        assert report.answer == ("SAT" if models else "UNSAT"), case
        assert (report.stats["refuted"] == 1) == (not models)
        seen[report.answer] += 1
        seen["height"] = max(seen["height"], report.stats["height"])
    assert min(seen["SAT"], seen["UNSAT"]) >= 5
    assert seen["height"] >= 3
    assert cores < 8 or min(seen["crossed"], seen["delivered"]) > 0
