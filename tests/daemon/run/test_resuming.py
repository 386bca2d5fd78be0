"""Real actors whose job shrinks, grows, stops, and falls back to its last checkpoint."""

from collections import Counter
from random import Random

import pytest

from satd.engine.cdcl import Cdcl
from satd.protocol.messages import tasks
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_soundness import (
    check_answer,
    check_claims,
    roomy_formula,
    searched_formula,
    tree_options,
)


class Meddler:
    """It checks the claims of each run apart, since the next may give out the same ids anew."""

    def __init__(self, cluster, rng, clauses, received):
        self._cluster, self._rng, self._clauses, self._received = cluster, rng, clauses, received
        self._run, self._acts = None, 0
        self.seen = Counter()

    def __call__(self):
        cluster, rng = self._cluster, self._rng
        if self._acts < 25 and rng.random() < 0.03:
            self._acts += 1
            cluster.suffer(rng)
        if cluster.job is not self._run:
            self._run = cluster.job
            self.check(len(cluster.log) - cluster.log[::-1].index((None, "start")))
        return len(cluster.sent(tasks.Children)) > 8

    def check(self, end):
        self.seen += check_claims(self._clauses, self._cluster.log[:end], self._received)
        orders = (order for _, order in self._cluster.log[:end] if isinstance(order, tasks.Search))
        self.seen["restored"] += sum(bool(order.snapshot) for order in orders)
        del self._cluster.log[:end], self._received[:]


@pytest.mark.parametrize("seed", range(3))
def test_all_that_a_solver_gets_follows_from_its_node_and_the_answer_is_right(
    seed, depth, tmp_path, monkeypatch
):
    rng, seen, received, receive = Random(seed), Counter(), [], Cdcl.receive

    def record(solver, records, **flags):
        received.append(records)
        receive(solver, records, **flags)

    monkeypatch.setattr(Cdcl, "receive", record)
    for _ in range(20 * depth):
        clauses = rng.choice((roomy_formula, searched_formula))(rng)
        cluster = Cluster(rng.randint(3, 6), rng)
        options = tree_options(rng) | {"mode": rng.choice(("tree", "tree", "tree", "portfolio"))}
        meddler = Meddler(cluster, rng, clauses, received)
        report = cluster.run(tmp_path, clauses, options, watch=meddler)
        meddler.check(len(cluster.log))
        if report.state != "cancelled":
            check_answer(clauses, report)
        seen += meddler.seen + Counter({report.answer: 1})
    assert min(seen["SAT"], seen["UNSAT"]) > depth
    assert min(seen[0], seen[1], seen[2], seen["restored"]) >= 25 * depth


def test_a_refuted_node_stays_refuted_and_an_open_one_keeps_its_constraints(tmp_path):
    cluster, before = Cluster(4, Random(1)), {}

    def tree():
        nodes = cluster.job.checkpoint().search.open
        return nodes, {name: cluster.job.stats()[name] for name in ("nodes", "height", "refuted")}

    def watch():
        if cluster.job.stats()["refuted"] > 0.2:
            before["tree"] = tree()
            cluster.write_checkpoint()
            cluster.crash()
        return bool(before)

    options = formulas.HURRIED | {"mode": "tree", "fanout": 2, "lookahead_ticks": 1000}
    options |= formulas.NO_STRUCTURE | {"clean_interval": 50}
    cluster.run(tmp_path, formulas.pigeons(8, 7), options, watch=watch)
    assert len(before["tree"][0]) > 2
    assert tree() == before["tree"]


def test_a_snapshot_leaves_the_course_of_the_search_as_it_was(tmp_path):
    plain, saving = Cluster(1, Random(1)), Cluster(1, Random(1))
    steps, clauses, options = iter(range(10**6)), formulas.clashes(55), {"slice_ticks": 20_000}
    unsaved = plain.run(tmp_path, clauses, options).stats
    saved = saving.run(
        tmp_path, clauses, options, watch=lambda: next(steps) % 9 == 0 and saving.job.save()
    ).stats
    assert sum(bool(message.file) for _, message in saving.sent(tasks.Saved)) > 3
    assert (saved["conflicts"], saved["ticks"]) == (unsaved["conflicts"], unsaved["ticks"])


@pytest.mark.parametrize("cores", [1, 3, 8])
@pytest.mark.parametrize("limit", [0, 1, 100, 5000])
def test_a_conflict_limit_is_the_total_of_all_actors(tmp_path, cores, limit):
    cluster = Cluster(cores, rng := Random(limit))

    def watch():
        if rng.random() < 0.05:
            cluster.share = rng.randint(1, cores)

    report = cluster.run(tmp_path, formulas.clashes(120), {}, watch=watch, conflict_limit=limit)
    assert (report.answer, report.reason) == (
        "UNKNOWN",
        f"the conflict limit of {limit} was reached",
    )
    assert limit <= report.stats["conflicts"] <= limit + 10 * cores * bool(limit)
