"""Whole runs of real actors with cubes, assumptions, many models and queries, and with mishaps."""

from collections import Counter
from random import Random

import pytest

from satd.actors.tasks.search_task import Searcher
from satd.client.api.results import info_of
from satd.daemon.run.run import Run
from satd.daemon.storage.answers import AnswerFile
from satd.protocol import records
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import ALL_MODELS, PROOF_FORMATS, Answers
from tests import formulas
from tests.cluster import Cluster, SimplifiedBase
from tests.daemon.run.test_proofs import judge, unsatisfiable
from tests.daemon.run.test_soundness import (
    check_answer,
    claims_in,
    roomy_formula,
    searched_formula,
    tree_options,
)
from tests.engine.lookahead.test_cuber import cubing_options, negated


def cube_options(rng):
    return {
        **tree_options(rng),
        **cubing_options(rng),
        **formulas.any_choices(rng, "schedule", "share_below_mean"),
        "mode": "cube",
        "slice_ticks": rng.choice((700, 20_000)),
        "cube_conflicts": rng.choice((0, 2, 10)),
        "cube_parts": rng.choice((2, 5)),
    }


def run(rng, folder, clauses, options, **settings):
    """Half of the runs have mishaps. Gives the cluster, the report and what a client sees."""
    cluster, acts = Cluster(rng.randint(1, 5), rng), [None] * rng.choice((0, 10))

    def meddle():
        if acts and rng.random() < 0.04:
            acts.pop()
            cluster.suffer(rng)

    report = cluster.run(folder, clauses, options, watch=meddle, **settings)
    assert report.state == "done", report.reason
    return cluster, report, info_of(report, list(AnswerFile(cluster.folder).read_on()))


def check_cube_claims(clauses, log):
    """Every refuted part of a cube, and every clause that left an actor, follows from the base."""
    claims = []
    for _, message in log:
        if isinstance(message, SimplifiedBase):
            clauses = message
        elif isinstance(message, tasks.Conquered):
            claims += [part for part in message.parts if part is not None]
        elif isinstance(message, tasks.Exported | tasks.Delivered):
            assert {node for node, _ in claims_in(message.records)} <= {0}
            claims += [negated(clause) for _, clause in claims_in(message.records)]
    with formulas.Cadical153(bootstrap_with=clauses) as oracle:
        assert not any(map(oracle.solve, claims))
    return len(claims)


@pytest.mark.parametrize("seed", range(4))
def test_cubes_give_the_right_answer_from_true_claims(seed, depth, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(20 * depth):
        clauses = rng.choice((roomy_formula, searched_formula))(rng)
        cluster, report, _ = run(rng, tmp_path, clauses, cube_options(rng))
        check_answer(clauses, report)
        if sum(isinstance(message, SimplifiedBase) for _, message in cluster.log) < 2:
            seen["claims"] += check_cube_claims(clauses, cluster.log)
        seen.update({name: report.stats[name] for name in ("cubes_split", "imported")})
        seen[report.answer] += 5
    assert min(seen.values()) > 15 * depth


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.checked
def test_cubes_have_proofs(seed, depth, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(15 * depth):
        clauses, form = unsatisfiable(searched_formula, rng), rng.choice(PROOF_FORMATS)
        cluster, report, _ = run(rng, tmp_path, clauses, cube_options(rng), proof=form)
        judge(clauses, report, form)
        seen["closed by the tree"] += len(cluster.sent(tasks.Prove)[-1][1].cover) > records.WORD
        seen.update({name: report.stats[name] for name in ("cubes_split", "refuted_cubes")})
    assert min(seen.values()) > 5 * depth


@pytest.mark.parametrize("mode", ["cube", "auto"])
def test_a_fresh_solver_claims_nothing_of_the_root_that_rests_on_its_cube(
    mode, tmp_path, monkeypatch
):
    rng, learnt, pause = Random(0), [], Searcher.pause

    def noting(searcher):
        learnt.extend(claims_in(searcher.sharing.pack()))
        return pause(searcher)

    monkeypatch.setattr(Searcher, "pause", noting)
    options = formulas.UNSIMPLIFIED | {"conquer": "fresh", "cube_count": 8, "slice_ticks": 2000}
    clauses = formulas.three_sat(rng, 130)[:520]
    cluster = Cluster(3, rng)
    check_answer(clauses, cluster.run(tmp_path, clauses, options | {"mode": mode}))
    assert {order.options["conquer"] for _, order in cluster.sent(tasks.Search)} == {"fresh"}
    with formulas.Cadical153(bootstrap_with=clauses) as oracle:
        assert not any(oracle.solve(negated(clause)) for node, clause in set(learnt) if node == 0)
        assert mode == "auto" or any(oracle.solve(negated(clause)) for _, clause in learnt)


def test_a_job_that_has_stored_whole_models_takes_no_projection_from_its_file(tmp_path):
    """So stands a job from format 5 that must read its input again."""

    class Resumed(Cluster):
        def _first_run(self):
            self.store(stored := Answers(3, [b"\1"]))
            return Run(self.record, self.folder, self, None, [stored])

    cluster = Resumed(1, Random(0))
    report = cluster.run(tmp_path, "p cnf 3 1\nc ind 1 0\n1 2 3 0\n", {}, models=ALL_MODELS)
    info = info_of(report, list(AnswerFile(cluster.folder).read_on()))
    assert sorted(map(tuple, info.models)) == formulas.all_models([[1, 2, 3]], 3)


def spread(rng, clauses):
    factor = rng.choice((1, 1, 1000))
    return factor, [[factor * literal for literal in clause] for clause in clauses]


@pytest.mark.parametrize("seed", range(4))
def test_assumptions_give_a_model_or_a_core_with_its_proof(seed, depth, tmp_path):
    rng, seen = Random(f"cores {seed}"), Counter()
    for case in range(18 * depth):
        factor, clauses = spread(rng, rng.choice((roomy_formula, formulas.any_formula))(rng))
        variables, count = formulas.variables_of(clauses) // factor + 1, rng.choice((1, 4, 7))
        assumed = [factor * rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(count)]
        options = cube_options(rng) | {"mode": ("cube", "tree", "portfolio")[case % 3]}
        form, whole = rng.choice((None, *PROOF_FORMATS)), clauses + [[x] for x in assumed]
        _, report, info = run(rng, tmp_path, clauses, options, assume=assumed, proof=form)
        check_answer(whole, report)
        seen[report.answer] += 1
        if report.answer == "UNSAT":
            assert set(info.core) <= set(assumed)
            assert formulas.implies(clauses, negated(info.core))
            seen["smaller"] += 0 < len(info.core) < len(set(assumed))
            seen["proofs"] += bool(form and judge(whole, report, form))
    assert min(seen.values()) > depth


@pytest.mark.parametrize("seed", range(4))
def test_the_models_are_those_of_brute_force(seed, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(40):
        variables = rng.randint(3, 8)
        clauses = formulas.untidy(rng, variables - 1)[: rng.randint(1, 3 * variables)]
        assumed = formulas.random_literals(rng, variables, rng.choice((0, 0, 1)))
        project = rng.choice((None, rng.sample(range(1, variables + 1), rng.randint(0, variables))))
        every = formulas.all_models(clauses + [[x] for x in assumed], variables)
        every = {tuple(x for x in m if project is None or abs(x) in project) for m in every}
        wanted = rng.choice((ALL_MODELS, ALL_MODELS, 5))
        text = formulas.dimacs(clauses, variables)
        settings = {"models": wanted, "project": project, "assume": assumed}
        *_, info = run(rng, tmp_path, text, cube_options(rng), **settings)
        found, is_cut = set(map(tuple, info.models)), 0 < wanted <= len(every)
        assert found <= every
        assert len(found) == len(info.models) == (wanted if is_cut else len(every))
        assert (info.answer, info.complete) == ("SAT" if every else "UNSAT", not is_cut)
        seen.update(models=len(found), cut=10 * is_cut)
    assert min(seen.values()) > 30


@pytest.mark.parametrize("seed", range(3))
def test_projected_counts_hold_where_the_other_variables_are_simplified_away(seed, depth, tmp_path):
    rng, total = Random(seed), 0
    for _ in range(5 * depth):
        factor, clauses = spread(rng, roomy_formula(rng)[:-10])
        project = sorted(factor * variable for variable in rng.sample(range(1, 100), 4))
        with formulas.Cadical153(bootstrap_with=clauses) as oracle:
            cubes = (
                [x // abs(x) * project[abs(x) - 1] for x in m] for m in formulas.all_models([], 4)
            )
            every = sorted(filter(oracle.solve, cubes))
        *_, info = run(rng, tmp_path, clauses, cube_options(rng), models=0, project=project)
        assert sorted(info.models) == every
        total += len(every)
    assert 20 * depth < total < 80 * depth


@pytest.mark.parametrize("seed", range(4))
def test_each_query_is_about_the_clauses_before_it(seed, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(30):
        factor, clauses = spread(rng, rng.choice((searched_formula, formulas.any_formula))(rng))
        variables, lines, queries = formulas.variables_of(clauses) // factor + 1, [], []
        first = rng.choice((0, len(clauses) * 3 // 4, len(clauses)))
        ends = sorted(rng.randint(first, len(clauses)) for _ in range(rng.randint(1, 12)))
        for start, end in zip([0, *ends], ends, strict=False):
            assumed = [
                factor * x for x in formulas.random_literals(rng, variables, rng.randint(0, 2))
            ]
            lines += [*([*clause, 0] for clause in clauses[start:end]), ["a", *assumed, 0]]
            queries.append((clauses[:end], assumed))
        text = "p inccnf\n" + "".join(" ".join(map(str, line)) + "\n" for line in lines)
        *_, info = run(rng, tmp_path, text, cube_options(rng), takes_queries=True)
        for (given, assumed), query in zip(queries, info.queries, strict=True):
            seen[query.answer] += 1
            if query.answer == "SAT":
                assert formulas.satisfies(query.model, given + [[x] for x in assumed])
            else:
                assert set(query.core) <= set(assumed)
                assert formulas.implies(given, negated(query.core))
        assert (info.answer == "SAT") == any(query.model is not None for query in info.queries)
    assert min(seen.values()) > 15


@pytest.mark.parametrize("mode", ["auto", "tree", "cube"])
@pytest.mark.parametrize(("cores", "limit"), [(1, 0), (1, 777), (3, 777)])
def test_no_core_passes_the_decision_limit(mode, cores, limit, tmp_path):
    cluster, clauses = Cluster(cores, Random(1)), formulas.clashes(95)
    report = cluster.run(tmp_path, clauses, {"mode": mode}, decision_limit=limit)
    assert report.reason == f"the decision limit of {limit} was reached"
    assert limit <= report.stats["decisions"] <= cores * limit


@pytest.mark.parametrize("schedule", ["multijob", "multijob+", "multiconv"])
def test_cubes_keep_to_the_conflict_limit(schedule, tmp_path):
    options = {"mode": "cube", "cube_count": 2, "schedule": schedule}
    report = Cluster(4, Random(1)).run(tmp_path, formulas.clashes(95), options, conflict_limit=900)
    assert (report.answer, report.stats["cubes"]) == ("UNKNOWN", 2)
    assert 900 <= report.stats["conflicts"] < 920
