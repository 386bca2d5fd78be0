"""Whole runs of the automatic mode with real actors, hurried through all its plans."""

from collections import Counter
from random import Random

import pytest

from bench.formulas import waerden
from satd.actors.runtime import meter
from satd.actors.runtime.carryover import Carryover
from satd.daemon.search.auto import policy
from satd.protocol.messages import tasks
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_lockstep import Stepping, course
from tests.daemon.run.test_proofs import judge, unsatisfiable
from tests.daemon.run.test_questions import cube_options
from tests.daemon.run.test_soundness import (
    check_answer,
    check_claims,
    roomy_formula,
    searched_formula,
)


@pytest.fixture
def hurry(monkeypatch):
    """Gives a function that draws the rules' constants, and the options of a run."""
    monkeypatch.setattr(meter, "_REPORT_EVERY", 0)
    monkeypatch.setattr(meter, "_REPORT_TICKS", 20_000)
    monkeypatch.setattr(policy, "_PATIENT_FLIPS", 0)

    def draw(rng):
        rules = policy._EAGER._replace(estimating=0.9, least_needed=0, first_lead=10**6)
        rules = rules._replace(last_lead=10**6, overrun=rng.choice((0.02, 0.1, 10)))
        monkeypatch.setattr(policy, "_CUBE_RULES", dict.fromkeys(policy._CUBE_RULES, rules))
        monkeypatch.setattr(policy, "_MOST_SIDE_SHARE", 0.99)
        monkeypatch.setattr(policy, "_SMALL_SHARE", 0.005)
        own = {"mode": "auto", "slice_ticks": 700, "preprocess_conflicts": 0, "cube_ticks": 300}
        own["trial_walk"] = 0.002
        return cube_options(rng) | own | {"factor_saving": rng.choice((0, 0.9))}

    return draw


def chosen(cluster):
    notes = (text for _, text in cluster.sent(str) if text.startswith("auto chose a "))
    return [text.removeprefix("auto chose a ").partition(",")[0] for text in notes]


@pytest.mark.parametrize("seed", range(3))
def test_every_shared_clause_holds_as_actors_change_methods(seed, hurry, tmp_path, monkeypatch):
    rng, seen, kept, take_clauses = Random(seed), Counter(), [], Carryover.take_clauses
    monkeypatch.setattr(
        Carryover, "take_clauses", lambda self: kept.append(take_clauses(self)) or kept[-1]
    )
    for _ in range(14):
        kept.clear()
        clauses = rng.choice((roomy_formula, searched_formula, searched_formula))(rng)
        cluster = Cluster(rng.randint(1, 5), rng)
        check_answer(clauses, cluster.run(tmp_path, clauses, hurry(rng)))
        seen["claims"] += check_claims(clauses, cluster.log, kept)[0]
        seen.update(method for method in chosen(cluster) if not method.endswith("argument"))
    assert seen.pop("claims") > 200 and len(seen) == 5, seen


@pytest.mark.parametrize("seed", range(3))
def test_a_proof_outlasts_those_changes_and_mishaps(seed, depth, hurry, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(8 * depth):
        clauses, cluster = unsatisfiable(searched_formula, rng), Cluster(rng.randint(1, 5), rng)
        acts = [None] * rng.choice((0, 6))

        def meddle(cluster=cluster, acts=acts):
            if acts and "tree of cubes" in chosen(cluster) and rng.random() < 0.05:
                acts.pop()
                cluster.suffer(rng)
                seen["mishaps"] += 1

        judge(clauses, cluster.run(tmp_path, clauses, hurry(rng), None, "drat", meddle), "drat")
        seen.update(chosen(cluster))
    assert seen["mishaps"] > 5 and seen["tree of cubes beside a portfolio"], seen


def test_an_unsat_core_outlasts_them(hurry, tmp_path):
    rng, seen = Random(1), Counter()
    for _ in range(8):
        clauses, cluster = roomy_formula(rng), Cluster(rng.randint(1, 3), rng)
        assumed = formulas.random_literals(rng, 100, 7)
        report = cluster.run(tmp_path, clauses, hurry(rng), assume=assumed)
        check_answer(clauses + [[x] for x in assumed], report)
        if report.answer == "UNSAT":
            assert formulas.implies(clauses, [-x for x in report.core])
            seen.update(chosen(cluster))
    assert seen["tree of cubes"]


def test_in_lockstep_the_choices_depend_on_no_timing(hurry, tmp_path):
    rng, seen = Random(1), Counter()
    for cores in (1, 2, 4):
        clauses, options = unsatisfiable(searched_formula, rng), hurry(rng) | {"epoch_ticks": 9000}
        courses = []
        for _ in range(2):
            cluster = Stepping(4, Random(rng.random()))
            report = cluster.run(
                tmp_path, clauses, options, deterministic=True, cores=cores, seed=1
            )
            courses.append((course(cluster, report), chosen(cluster)))
        assert courses[0] == courses[1]
        seen.update(chosen(cluster))
    assert seen["tree of cubes"]


def test_a_tree_under_a_portfolio_has_a_proof(hurry, tmp_path):
    rng, clauses = Random(1), formulas.pigeons(7, 6)
    cluster, options = (
        Cluster(10, rng),
        hurry(rng) | formulas.NO_STRUCTURE | {"tagging": "position"},
    )
    report = cluster.run(tmp_path, clauses, options, proof="drat")
    judge(clauses, report, "drat")
    assert chosen(cluster) == ["tree"] and report.stats["splits"]


def test_an_easy_formula_is_answered_before_any_choice(tmp_path):
    for clauses in (waerden.plain(3, 4, 18), formulas.three_sat(Random(1), 50)):
        cluster = Cluster(2, Random(1))
        check_answer(clauses, cluster.run(tmp_path, clauses, {}))
        assert not chosen(cluster) and not cluster.sent(tasks.SideTask)


def test_a_large_random_formula_is_walked_on_as_it_was_read(tmp_path):
    clauses, cluster = formulas.three_sat(Random(1), 4000)[:14_000], Cluster(2, Random(1))
    assert cluster.run(tmp_path, clauses, {}).answer == "SAT"
    assert [type(order) for _, order in cluster.sent(tasks.Search)] == [tasks.LocalSearch] * 2
    contradiction = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (3, -3)]
    for fault in (contradiction, [[1], [-1]]):
        assert Cluster(1, Random(1)).run(tmp_path, clauses + fault, {}).answer == "UNSAT"


def test_a_combinatorial_base_keeps_added_variables_only_if_they_save_much(tmp_path):
    def variables_of_base(clauses, **options):
        cluster = Cluster(1, Random(1))
        options |= {"preprocess_conflicts": 0, "eliminate_effort": 0}
        cluster.run(tmp_path, clauses, options, watch=lambda: cluster.job.base)
        return cluster.sent(tasks.Preprocessed)[0][1].variables

    progressions = waerden.plain(3, 10, 97)
    assert variables_of_base(progressions) == 97 < variables_of_base(progressions, mode="portfolio")
    grid = [[a, b, -c] for a in range(1, 9) for b in range(9, 17) for c in range(17, 25)]
    grid += [[-a, -(a + 8), a + 16] for a in range(1, 9)] + [[1, 2, 17], [-1, -2, -17]]
    assert variables_of_base(grid, lucky="off") > 24


def test_the_log_and_the_report_say_what_was_chosen_and_why(served, tmp_path):
    (path := tmp_path / "f.cnf").write_text(formulas.dimacs(waerden.plain(3, 10, 97)))
    report = served.report(path, "--cores", 2, "--deterministic", "--set=symmetry=off")
    assert report["answer"] == "UNSAT" and report["stats"]["cubes"] > 100
    assert served("report", report["job"], "-o", page := tmp_path / "page.html").returncode == 0
    assert "<b>tree of cubes</b>: a sample put it at" in page.read_text()
    said = f"job {report['job']}: auto chose a portfolio, since the formula looks combinatorial"
    assert said in (served.home / "satd.log").read_text()
