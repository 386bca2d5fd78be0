"""Walkers among real actors in this process: alone, with FineInit, and beside CDCL."""

from collections import Counter
from random import Random

import pytest

from satd.actors.tasks import walking
from satd.daemon.search import events
from satd.protocol.messages import tasks
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_proofs import judge
from tests.daemon.run.test_soundness import (
    check_answer,
    claims_in,
    packed,
    roomy_formula,
    searched_formula,
    tree_options,
)
from tests.daemon.search.test_strategy import strategy_with
from tests.engine.walk.test_walk import two_parts

RULES = ("start", "pick", "annealing", "weights", "length", "breaks", "halves")
WALK_ALONE = {"mode": "walk"} | formulas.NO_STRUCTURE


def any_rules(rng):
    return formulas.any_choices(rng, *(f"walk_{name}" for name in RULES))


def for_steps(steps):
    """A watch that ends the run."""
    left = iter(range(steps, -1, -1))
    return lambda: not next(left)


def kinds_by_actor(cluster):
    return [(actor, type(order)) for actor, order in cluster.sent(tasks.Search)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.checked
def test_a_walk_finds_a_model_of_every_satisfiable_formula_and_refutes_none(seed, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(80):
        make, spread = rng.choice((formulas.three_sat, formulas.untidy)), rng.choice((1, 1000))
        clauses = [[spread * x for x in clause] for clause in make(rng, rng.randint(3, 25))]
        assume = [spread * x for x in formulas.random_literals(rng, 30, rng.choice((0, 0, 2)))]
        options = any_rules(rng) | WALK_ALONE | {"slice_ticks": 3000}
        whole, cluster = clauses + [[x] for x in assume], Cluster(rng.randint(1, 4), rng)
        watch = None if (has_model := formulas.is_satisfiable(whole)) else for_steps(60)
        text = formulas.dimacs(clauses, 30 * spread)
        report = cluster.run(tmp_path, text, options, watch=watch, assume=assume)
        if has_model:
            check_answer(whole, report)
        assert report.answer != "UNSAT" and report.state != "failed"
        assert report.stats["conflicts"] == 0
        seen[report.answer] += 1
    assert min(seen[answer] for answer in ("SAT", "UNKNOWN", None)) >= 3


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        *(("p cnf 0 0\n", "SAT"), ("p cnf 3 0\n", "SAT"), ("p cnf 1 1\n1 -1 0\n", "SAT")),
        *(("p cnf 0 1\n0\n", "UNKNOWN"), ("p cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "UNKNOWN")),
    ],
)
@pytest.mark.parametrize("halves", ["off", "index", "graph"])
def test_a_trivial_formula_ends_a_walk_at_once(text, answer, halves, tmp_path):
    report = Cluster(2, Random(1)).run(tmp_path, text, WALK_ALONE | {"walk_halves": halves})
    assert (report.answer, "A walk cannot refute" in (report.reason or "")) == (
        answer,
        answer == "UNKNOWN",
    )


def test_a_walk_may_start_from_the_simplified_formula(tmp_path):
    clauses, cluster = roomy_formula(Random(1)), Cluster(2, Random(1))
    check_answer(clauses, cluster.run(tmp_path, clauses, WALK_ALONE | {"preprocess": "on"}))
    assert [order.is_simplified for _, order in cluster.sent(tasks.Search)] == [False, True, True]


@pytest.mark.parametrize("halves", ["index", "graph"])
def test_each_half_is_solved_by_its_walkers_and_reaches_all_others(halves, tmp_path):
    first, second, joints = two_parts(Random(1), 1500)
    hopeless = [[a, b] for a in (1, -1) for b in (3000, -3000)]
    clauses, cluster = first + second + joints + hopeless, Cluster(4, Random(1))
    options = {"walk_halves": halves, "slice_ticks": 3000}

    def are_all_on_the_whole():
        levels = (link.actor.context.meter._standing()[1] for link in cluster.links)
        told = {(actor, news.half) for actor, news in cluster.sent(tasks.HalfSolved)}
        return len(told) == 4 * 2 and all("unsatisfied" in each for each in levels)

    report = cluster.run(tmp_path, clauses, options, "swpsat", watch=are_all_on_the_whole)
    assert report.state == "cancelled"
    cuts = [actor for actor, kind in kinds_by_actor(cluster) if kind == tasks.CutInHalves]
    assert len(cuts) == (halves == "graph") == (report.stats["split_s"] > 0)


def test_another_actor_cuts_if_the_first_is_lost_and_a_checkpoint_keeps_cut_and_halves():
    options = {"mode": "walk", "walk_halves": "graph"}
    strategy, half = strategy_with(options, 2), tasks.HalfSolved(1, b"\1", b"")
    assert strategy.handle(events.ActorJoined(0)) == [
        events.Solve(0, strategy.tree.root, 0, task=tasks.CutInHalves)
    ]
    assert strategy.handle(events.ActorJoined(1)) == [
        events.Solve(1, strategy.tree.root, 1, task=tasks.LocalSearch)
    ]
    assert strategy.least_needed() == 1
    assert strategy.handle(events.ActorLeft(0)) == [
        events.Solve(1, strategy.tree.root, 1, task=tasks.CutInHalves)
    ]
    strategy.handle(events.Heard(1, cut := tasks.CutFound(b"\7")))
    strategy.handle(events.Heard(1, half))
    strategy.handle(events.Heard(1, tasks.HalfSolved(1, b"\2", b"")))
    strategy.handle(events.SolverSaved(tasks.WALKER_NODE, 1, "file"))
    strategy = strategy_with(options, 2, strategy.save())
    assert strategy.handle(events.ActorJoined(5)) == [
        events.Solve(5, strategy.tree.root, 0, "file", tasks.LocalSearch),
        events.Advise(5, cut),
        events.Advise(5, half),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_walk_outlasts_dead_actors_checkpoints_and_crashes(seed, tmp_path):
    rng, restored = Random(seed), 0
    for _ in range(12):
        first, second, joints = two_parts(rng, 300)
        clauses, cluster, acts = first + second + joints, Cluster(rng.randint(1, 3), rng), []

        def meddle(cluster=cluster, acts=acts):
            if len(acts) < 20 and rng.random() < 0.1:
                acts.append(cluster.suffer(rng))

        options = any_rules(rng) | WALK_ALONE | {"slice_ticks": 200}
        check_answer(clauses, report := cluster.run(tmp_path, clauses, options, watch=meddle))
        restored += report.stats["restored"]
    assert restored > 5


@pytest.mark.parametrize("seed", range(3))
def test_answers_and_proofs_hold_with_walkers_beside_cdcl(seed, tmp_path):
    rng, seen = Random(seed), Counter()
    for case in range(33):
        clauses, cluster, acts = searched_formula(rng), Cluster(rng.randint(2, 5), rng), []
        options = tree_options(rng) | any_rules(rng) | {"walkers": rng.randint(1, 4)}
        options |= {"mode": ("tree", "portfolio", "cube")[case % 3], "cube_limit": 12}

        def meddle(cluster=cluster, acts=acts):
            if len(acts) < 5 and rng.random() < 0.02:
                acts.append(cluster.suffer(rng))

        check_answer(
            clauses, report := cluster.run(tmp_path, clauses, options, None, "drat", meddle)
        )
        if report.answer == "UNSAT":
            judge(clauses, report, "drat")
        seen.update({report.answer: 1, "hints": report.stats["hints"]})
        seen["walked"] += report.stats["flips"] > 0
    assert min(seen["SAT"], seen["UNSAT"]) >= 5 and min(seen["walked"], seen["hints"]) >= 10


def test_a_walker_keeps_the_units_of_cdcl_fixed(tmp_path, monkeypatch):
    """Each of these units takes a conflict to find."""
    walkers, make = [], walking.Walker
    monkeypatch.setattr(walking, "Walker", lambda *a: walkers.append(make(*a)) or walkers[-1])
    units = range(1, 41, 2)
    clauses = [[v, sign * (v + 1)] for v in units for sign in (1, -1)]
    clauses += [[x + 40 if x > 0 else x - 40 for x in c] for c in formulas.pigeons(9, 8)]
    options = formulas.UNSIMPLIFIED | {"walkers": 1, "slice_ticks": 3000, "share_ticks": 0}

    def has_half():
        return walkers and walkers[0].fixed.sum() >= 10 and not walkers[0].is_loading

    cluster = Cluster(2, Random(1))
    assert cluster.run(tmp_path, clauses, options, watch=has_half).state == "cancelled"
    fixed = walkers[0].fixed.nonzero()[0].tolist()
    assert set(fixed) <= set(units) and (walkers[0].best()[fixed] == 1).all()
    assert walkers[0].state.formula.clauses == len(clauses) - 2 * len(fixed)
    got = [c for actor, m in cluster.sent(tasks.Delivered) if actor for c in claims_in(m.records)]
    assert {len(clause) for _, clause in got} == {1}


def test_walkers_leave_cdcl_an_actor_and_hear_only_units_of_the_root():
    strategy = strategy_with({"walkers": 5}, 3)
    orders = [strategy.handle(events.ActorJoined(actor))[0] for actor in range(3)]
    assert [order.task for order in orders] == [tasks.SolveNode, *[tasks.LocalSearch] * 2]
    assert strategy.least_needed() == 2
    records = packed([4], 0, 0) + packed([5, 6], 0, 0) + packed([7], 3, 0)
    heard = strategy.handle(events.ClausesArrived(0, records))
    assert heard[-2:] == [events.Advise(c, tasks.Delivered(1, packed([4], 0, 0))) for c in (1, 2)]
    phases = tasks.Phases(b"\1")
    assert strategy.handle(events.Heard(1, phases)) == [events.Advise(0, phases)]
    assert strategy.handle(events.ActorLeft(0))[0] == events.Solve(2, strategy.tree.root)
    assert strategy.handle(events.Heard(1, tasks.Stuck()))[0].rank == 1
    assert isinstance(strategy.handle(events.ActorJoined(0))[0], events.Solve)


def test_a_walker_takes_no_share_of_a_conflict_limit(tmp_path):
    options = formulas.UNSIMPLIFIED | {"walkers": 1, "slice_ticks": 3000}
    report = Cluster(3, Random(1)).run(
        tmp_path, formulas.pigeons(9, 8), options, conflict_limit=700
    )
    assert report.answer == "UNKNOWN" and 700 <= report.stats["conflicts"] < 720
    assert report.stats["flips"] > 0
