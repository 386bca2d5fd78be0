"""The proofs of whole runs of real actors, before dratify, satd's checker and an LRAT checker."""

from collections import Counter
from pathlib import Path
from random import Random

import pytest

from satd.engine.proof import lifetimes, merge
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import BINARY_FORMATS, LRAT_FORMATS, PROOF_FORMATS
from satd.protocol.options import OPTIONS
from satd.protocol.presets import PRESETS, preset_settings
from tests import formulas, naive_lrat
from tests.cluster import Cluster
from tests.daemon.run.test_soundness import searched_formula, tree_options
from tests.proofs import assert_refutes, steps_of


def unsatisfiable(make, rng):
    while formulas.is_satisfiable(clauses := make(rng)):
        pass
    return clauses


def judge(clauses, report, form):
    """Returns what the run has shown."""
    assert report.answer == "UNSAT", report.reason
    data, seen = Path(report.proof).read_bytes(), Counter(proofs=1)
    if form in LRAT_FORMATS:
        naive_lrat.check(clauses, data, form in BINARY_FORMATS)
    else:
        proof = data if form in BINARY_FORMATS else data.decode()
        seen["by_rat"] = assert_refutes(clauses, proof).by_rat
        seen["deleted"] = sum(is_deletion for is_deletion, _ in steps_of(proof))
    seen.update({name: report.stats[name] for name in ("imported", "kept", "restored")})
    return seen + Counter(deep=report.stats["height"] >= 3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.checked
def test_the_checkers_accept_the_proofs_of_deep_trees(seed, depth, tmp_path, monkeypatch):
    monkeypatch.setattr(merge, "_SMALL_PROOF_LOG", 1000)
    rng, seen = Random(seed), Counter()
    for case in range(20 * depth):
        monkeypatch.setattr(lifetimes, "ROUND_CLAUSES", (1 << 21, 1 << 21, 300, 300, 1)[case % 5])
        clauses, cluster = unsatisfiable(searched_formula, rng), Cluster(rng.randint(2, 8), rng)
        options = tree_options(rng) | {"lookahead_ticks": rng.choice((0, 3000, 20_000))}
        form = rng.choice(("drat", "binary"))
        seen += judge(clauses, cluster.run(tmp_path, clauses, options, proof=form), form)
        seen["by_the_tree"] += all(result.node for _, result in cluster.sent(tasks.Unsatisfiable))
    assert min(seen["deep"], seen["by_the_tree"]) >= 5 * depth
    assert min(seen["imported"], seen["kept"], seen["deleted"], seen["by_rat"]) > 250 * depth


REFUTING_MODES = [mode for mode in OPTIONS["mode"].choices if mode != "walk"]
REFUTING_PRESETS = [name for name in PRESETS if preset_settings(name)["mode"] in REFUTING_MODES]


@pytest.mark.parametrize("preset", [None, *REFUTING_PRESETS])
def test_that_holds_in_every_mode_and_preset_with_one_to_eight_actors(preset, depth, tmp_path):
    rng, seen = Random(str(preset)), Counter()
    modes = [preset_settings(preset)["mode"]] if preset else REFUTING_MODES
    for case in range(max(8 * len(modes), 8 * depth)):
        spread = rng.choice((1, 1, 1000))
        clauses = unsatisfiable(rng.choice((searched_formula, formulas.any_formula)), rng)
        clauses = [[spread * literal for literal in clause] for clause in clauses]
        options = tree_options(rng) | {"mode": modes[case % len(modes)], "cube_limit": 12}
        options = {name: options[name] for name in options.keys() - preset_settings(preset).keys()}
        cluster, form = Cluster(1 + case // len(modes) % 8, rng), rng.choice(("drat", "binary"))
        seen += judge(clauses, cluster.run(tmp_path, clauses, options, preset, form), form)
    assert min(seen["imported"], seen["deleted"]) > 0


@pytest.mark.parametrize("seed", range(3))
def test_a_proof_outlasts_dead_actors_checkpoints_and_crashes(seed, depth, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(13 * depth):
        clauses, cluster = unsatisfiable(searched_formula, rng), Cluster(rng.randint(2, 6), rng)
        acts, form = [], rng.choice(PROOF_FORMATS)

        def meddle(cluster=cluster, acts=acts, seen=seen):
            if len(acts) < 25 and rng.random() < (0.4 if cluster.job.is_proving else 0.03):
                seen["while proving"] += cluster.job.is_proving
                acts.append(cluster.suffer(rng))

        options = tree_options(rng) | {"mode": rng.choice(("tree", "tree", "portfolio"))}
        seen += judge(clauses, cluster.run(tmp_path, clauses, options, None, form, meddle), form)
    assert min(seen["deep"], seen["while proving"], seen["restored"]) >= 4 * depth


@pytest.mark.parametrize("form", PROOF_FORMATS)
@pytest.mark.parametrize(
    "clauses", [[[]], [[1, 2], []], [[1], [-1]], [[1, 1], [1, -1], [-1, 2], [-2, -1]]], ids=str
)
def test_a_trivial_refutation_has_a_proof(clauses, form, tmp_path):
    report = Cluster(2, Random(1)).run(tmp_path, clauses, {}, proof=form)
    assert judge(clauses, report, form)["proofs"] == 1


def test_a_satisfiable_formula_gets_a_model_and_no_proof(depth, tmp_path):
    rng, seen = Random(1), Counter()
    for _ in range(30 * depth):
        clauses, cluster = formulas.any_formula(rng), Cluster(rng.randint(1, 4), rng)
        report = cluster.run(tmp_path, clauses, tree_options(rng), proof="drat", certify=True)
        is_refuted = not formulas.is_satisfiable(clauses)
        assert report.answer == ("UNSAT" if is_refuted else "SAT")
        assert Path(cluster.record.request.proof).exists() == report.certified == is_refuted
        seen[is_refuted] += 1
    assert min(seen.values()) > 7.5 * depth


def test_a_refutation_without_grounds_fails_a_job_that_certifies(tmp_path):
    cluster = Cluster(2, Random(1))

    def lie():
        if cluster.job.is_searching and not cluster.job.is_proving:
            cluster.follow(cluster.job.on_message(0, tasks.Unsatisfiable(0, 0)))

    report = cluster.run(tmp_path, formulas.clashes(70), {}, None, "drat", lie, certify=True)
    assert (report.state, report.answer, report.certified) == ("failed", None, False)
    assert "the empty clause does not follow" in report.reason
    assert not Path(cluster.record.request.proof).exists()
