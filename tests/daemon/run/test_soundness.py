"""Whole runs of real actors under random options, judged by an independent solver and checker."""

from collections import Counter, defaultdict
from itertools import count
from random import Random

import numpy as np
import pytest

from satd.actors.runtime.carryover import Carryover
from satd.actors.tasks.node import LoadedNode
from satd.engine import warm
from satd.engine.cdcl.analysis import analyze, minimize
from satd.engine.cdcl.clauses import units
from satd.engine.cdcl.search import search
from satd.engine.cdcl.state import State
from satd.engine.native import cache, hot
from satd.protocol import records
from satd.protocol.messages import tasks
from satd.protocol.options import GROUPS, OPTIONS
from tests import formulas
from tests.cluster import Cluster, SimplifiedBase
from tests.engine.simplify.test_simplify import COUNTED

SEEDS, RUNS_PER_SEED = range(6), 30


def tree_options(rng):
    return {
        **formulas.hurried_options(rng),
        **formulas.splitting_options(rng),
        **formulas.any_choices(rng, "only_child", "flow", "import_at", "share_units", "roles"),
        **formulas.any_choices(rng, "level1_phase"),
        "mode": "tree",
        "slice_ticks": 700,
        "lookahead_ticks": rng.choice((0, 0, 1000, 3000)),
        "partitioning": rng.choice(("iterative", "iterative", "plain")),
        "tagging": rng.choice(("position",) * 7 + ("none", "assumption", "flag")),
        "fanout": rng.choice((2, 2, 2, 3)),
        "node_conflicts": rng.choice((0, 4, 8)),
        "only_child_conflicts": 2,
        "share_size": rng.choice((3, 200, 200)),
        "share_random": 0.3,
        "share_growth": rng.choice(("off", "off", "off", "on")),
        "share_delay": rng.choice((1, 1, 4)),
        "pool_size": rng.choice((5, 1000)),
        "flow_interval": 5,
        "flow_target": 3,
        "pair_cores": rng.choice((2, 2, 8, 8, 8)),
        "digest_bytes": 500,
        "structure_ticks": rng.choice((0, 0, 0, OPTIONS["structure_ticks"].default)),
    }


def searched_formula(rng):
    """One that takes some dozens of conflicts."""
    return rng.choice(
        (
            lambda: formulas.three_sat(rng, rng.randint(60, 90)),
            lambda: formulas.three_sat(rng, rng.randint(60, 90)),
            lambda: formulas.colouring(rng, rng.randint(24, 32)),
            lambda: formulas.pigeons(6, 5),
        )
    )()


def roomy_formula(rng):
    """One with many models: from a formula with few, even a wrong clause mostly follows."""
    variables = rng.randint(110, 140)
    return formulas.three_sat(rng, variables)[: int(3.85 * variables)]


def claims_in(data):
    for run in records.runs_in(data):
        for body in run.bodies:
            yield run.node, tuple(np.frombuffer(body, np.int32).tolist())


def packed(*fields):
    return records.run_of(*fields).records()


def check_claims(clauses, log, kept):
    """Each clause that left an actor or the daemon, and each refutation, follows from its node."""
    paths, claims, depths = {}, defaultdict(set), Counter()
    sent = [message for _, message in log]
    if base := next((m for m in sent if isinstance(m, SimplifiedBase)), None):
        assert formulas.is_satisfiable(base) == formulas.is_satisfiable(clauses)
        clauses, depths["simplified"] = base, 1
    for order in (message for message in sent if isinstance(message, tasks.Search)):
        for depth, node in enumerate(order.nodes):
            paths[node] = order.constraints[: depth + 1]
    shared = [each.records for each in sent if isinstance(each, tasks.Exported | tasks.Delivered)]
    for node, clause in claims_in(b"".join(kept + shared)):
        if node >= 0:  # The others are on no receiver's path.
            claims[node].add(clause)
    for result in (message for message in sent if isinstance(message, tasks.Unsatisfiable)):
        claims[result.node].add(())
    for node, claimed in claims.items():
        given = clauses + list(records.clauses_in(b"".join(paths[node])))
        with formulas.Cadical153(bootstrap_with=given) as oracle:
            for clause in claimed if oracle.solve() else ():  # Without a model, all follow.
                assert not oracle.solve([-x for x in clause]), f"{clause} has too low a tag"
        depths[len(paths[node]) - 1] += len(claimed)
    return depths


def check_answer(clauses, report):
    assert report.answer == ("SAT" if formulas.is_satisfiable(clauses) else "UNSAT"), report.reason
    if report.answer == "SAT":
        bits = np.unpackbits(np.frombuffer(report.model, "u1"), bitorder="little")
        true = set((np.flatnonzero(bits) + 1).tolist())
        assert all(any((abs(x) in true) == (x > 0) for x in clause) for clause in clauses)


def circuit_formula(rng):
    """A roomy one, with two copies of a circuit on its first variables."""
    clauses, circuits = roomy_formula(rng), formulas.miter(rng, 12)[:-1]
    return clauses + [[x + (150 if x > 4 else -150 if x < -4 else 0) for x in c] for c in circuits]


def check_runs(seed, depth, folder, monkeypatch, settings=None):
    rng, seen, kept, take_clauses = Random(seed), Counter(), [], Carryover.take_clauses
    monkeypatch.setattr(
        Carryover, "take_clauses", lambda self: kept.append(take_clauses(self)) or kept[-1]
    )
    for _ in range(RUNS_PER_SEED * depth):
        kept.clear()
        clauses = rng.choice(
            (roomy_formula, circuit_formula if settings else roomy_formula, searched_formula)
        )(rng)
        cluster = Cluster(rng.randint(4, 8), rng)
        options, steps = tree_options(rng) | (settings or {}), count()

        def has_had_enough(steps=steps):
            return len(kept) > 25 or next(steps) > 20_000

        report = cluster.run(folder, clauses, options, watch=has_had_enough)
        seen += check_claims(clauses, cluster.log, kept)
        if report.state != "cancelled":
            check_answer(clauses, report)
        seen.update({name: report.stats[name] for name in ("exported_upward", "imported", "kept")})
        seen["deep runs"] += report.stats["height"] >= 3
    return seen


@pytest.mark.parametrize("seed", SEEDS)
def test_every_shared_clause_follows_from_the_node_in_its_tag(seed, depth, tmp_path, monkeypatch):
    seen = check_runs(seed, depth, tmp_path, monkeypatch)
    assert seen["deep runs"] >= 14 * depth
    kinds = (0, 1, 2, 3, "exported_upward", "imported", "kept")
    assert min(seen[kind] for kind in kinds) > 100 * depth


def test_that_holds_with_every_technique_on(depth, tmp_path, monkeypatch):
    counts, finish = Counter(), LoadedNode.result

    def counting(node, answer):
        counts.update(node.solver.statistics())
        return finish(node, answer)

    monkeypatch.setattr(LoadedNode, "result", counting)
    switches = GROUPS["Solver"] | GROUPS["Simplifying"]
    settings = {name: "on" for name in switches if "on" in OPTIONS[name].choices}
    settings |= formulas.HURRIED | {"restarts": "alternate", "chrono_levels": 1, "eager_subsume": 4}
    seen = check_runs(7, depth, tmp_path, monkeypatch, settings | {"slice_ticks": 5000})
    assert min(seen[key] for key in (0, 1, 2, "exported_upward", "imported", "kept")) > 50 * depth
    assert seen["simplified"] > 15 * depth
    assert [name for name in COUNTED if not counts[name]] == []


@hot
def forget_tag(state: State, tag: int) -> None:
    pass


@pytest.mark.parametrize(
    "module",
    [analyze, *(pytest.param(module, marks=pytest.mark.full) for module in (minimize, units))],
    ids=lambda module: module.__name__,
)
def test_that_check_fails_when_tagging_is_broken(module, depth, tmp_path, monkeypatch):
    from satd.engine.native import compiler

    warm.warm()  # So that no broken kernel reaches the cache.
    with monkeypatch.context() as broken:
        broken.setattr(module, "depend_on", forget_tag)
        broken.setattr(cache, "fetch", lambda name, compile_it, wait: compile_it())
        for memo in ("_translate", "_callable"):
            broken.setattr(compiler, memo, compiler.cache(getattr(compiler, memo).__wrapped__))
        monkeypatch.setattr(search, "entry", None)
        search.load()
    with pytest.raises(AssertionError, match="too low a tag"):
        check_runs(SEEDS[0], depth, tmp_path, monkeypatch)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.checked
def test_answers_agree_with_the_oracle_in_trees_and_portfolios(seed, depth, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(75 * depth):
        spread = rng.choice((1, 1, 1000))
        clauses = [[spread * literal for literal in clause] for clause in formulas.any_formula(rng)]
        options = tree_options(rng) | formulas.splitting_options(rng)
        options |= formulas.any_choices(rng, "tagging", "keep_clauses")
        options["mode"] = rng.choice(("auto", "tree", "portfolio"))
        options["gauss_effort"] = 0  # It would answer the parities before any split.
        report = Cluster(rng.choice((1, 2, 3, 8)), rng).run(tmp_path, clauses, options)
        check_answer(clauses, report)
        seen[report.answer, report.stats["splits"] > 0] += 1
    assert len(seen) == 4
