"""Whole runs of real actors on formulas with symmetry, parity and counting."""

from itertools import chain, product
from random import Random

import pytest

from bench.formulas import structured
from satd.client.api.results import info_of
from satd.engine.structure import analysis
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import ALL_MODELS, PROOF_FORMATS
from satd.protocol.options import OPTIONS
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_proofs import judge
from tests.daemon.run.test_questions import run

pytestmark = pytest.mark.checked

# Each is far beyond resolution, and is refuted by that technique alone.
BEYOND_RESOLUTION = {
    "parity": lambda rng: structured.tseitin(60, 4, rng),
    "counting": lambda rng: structured.pigeonhole(14, 13),
    "symmetry": lambda rng: structured.clique_colouring(9, 6, 5),
}
# No solver answers before the analysis has ended, and the base is the analysed formula.
ANALYSIS_FIRST = {"preprocess": "off"}
NO_RACE = {"conflict_limit": 10**9}


def only(technique):
    return {name: "on" if name == technique else "off" for name in analysis.TECHNIQUES}


def with_twins(clauses, copies):
    """Each variable becomes an OR of so many interchangeable ones, which only symmetry undoes."""

    def ways(literal):
        twins = [copies * abs(literal) - index for index in range(copies)]
        return [twins] if literal > 0 else [[-twin] for twin in twins]

    return [list(chain(*parts)) for clause in clauses for parts in product(*map(ways, clause))]


@pytest.mark.parametrize("mode", OPTIONS["mode"].choices)
@pytest.mark.parametrize("technique", BEYOND_RESOLUTION)
def test_each_technique_refutes_in_every_mode(technique, mode, tmp_path):
    rng = Random(1)
    clauses = structured.shuffled(BEYOND_RESOLUTION[technique](rng), rng)
    options = {"mode": mode, "preprocess": "on", **only(technique)}
    report = Cluster(2, rng).run(tmp_path, clauses, options)
    assert report.answer == "UNSAT"
    assert report.stats["conflicts"] < 20_000


@pytest.mark.parametrize("form", PROOF_FORMATS[::2])
@pytest.mark.parametrize("technique", BEYOND_RESOLUTION)
def test_each_technique_has_a_proof_beside_searching_solvers(technique, form, tmp_path):
    rng = Random(2)
    small = {
        "parity": structured.tseitin(24, 4, rng),
        "counting": structured.pigeonhole(9, 8),
        "symmetry": structured.clique_colouring(7, 5, 4),
    }
    clauses = structured.shuffled(small[technique], rng)
    cluster = Cluster(3, rng)
    options = {"slice_ticks": 20_000, "preprocess_conflicts": 10, **only(technique)}
    judge(clauses, cluster.run(tmp_path, clauses, options, proof=form), form)
    ((_, found),) = cluster.sent(tasks.StructureFound)
    assert found.decided_by == technique or found.counts["structure_clauses"]


def test_symmetry_uncovers_parity_and_one_proof_has_both(tmp_path):
    rng = Random(3)
    clauses = structured.shuffled(with_twins(structured.tseitin(16, 3, rng), 2), rng)
    cluster = Cluster(1, rng)
    report = cluster.run(tmp_path, clauses, ANALYSIS_FIRST, proof="drat")
    judge(clauses, report, "drat")
    assert report.stats["symmetries"] and report.stats["conflicts"] == 0


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mode", ["portfolio", "tree", "cube"])
def test_a_search_goes_on_from_the_broken_formula_through_mishaps(seed, mode, depth, tmp_path):
    rng, answers = Random(seed), set()
    for _ in range(6 * depth):
        edges = [(u, v) for u in range(16) for v in range(u) if rng.random() < 0.42]
        clauses = structured.shuffled(structured.graph_colouring(16, edges, 4), rng)
        options = {"mode": mode, "slice_ticks": 2000, "preprocess_conflicts": 0, "lucky": "off"}
        options |= {"preprocess": rng.choice(("on", "off")), **only("symmetry")}
        assumed = formulas.random_literals(rng, 64, rng.randrange(2))
        _, report, info = run(
            rng, tmp_path, clauses, options, proof="drat", assume=assumed, **NO_RACE
        )
        asked = clauses + [[literal] for literal in assumed]
        if formulas.is_satisfiable(asked):
            assert formulas.satisfies(info.model, asked)
        else:
            judge(asked, report, "drat")
        if report.stats["symmetries"]:
            answers.add(report.answer)
    assert answers == {"SAT", "UNSAT"}


def test_counting_models_breaks_no_symmetry(tmp_path):
    rng = Random(4)
    clauses = structured.shuffled(structured.pigeonhole(4, 4), rng)
    _, report, _ = run(rng, tmp_path, clauses, {}, models=ALL_MODELS)
    assert (report.stats["models"], report.stats["symmetries"]) == (24, 0)


def test_every_query_keeps_its_answer(tmp_path):
    """Two pigeons are asked about, and the other three may be swapped."""
    clauses = structured.pigeonhole(5, 5)
    queries = [(1 + first, 6 + second) for first in range(5) for second in range(5)]
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    text = "\n".join(["p inccnf", *lines, *(f"a {a} {b} 0" for a, b in queries)])
    _, report, info = run(Random(5), tmp_path, text, ANALYSIS_FIRST, takes_queries=True)
    assert [each.answer for each in info.queries] == [
        "UNSAT" if b == a + 5 else "SAT" for a, b in queries
    ]
    assert report.stats["symmetries"]


@pytest.mark.parametrize("technique", ["parity", "counting"])
def test_a_model_comes_with_no_search_and_in_the_numbering_of_the_input(technique, tmp_path):
    rng = Random(6)
    made = {
        "parity": structured.tseitin(60, 4, rng, is_odd=False),
        "counting": structured.pigeonhole(12, 12),
    }
    clauses = [[1000 * x for x in clause] for clause in structured.shuffled(made[technique], rng)]
    cluster = Cluster(1, rng)
    report = cluster.run(tmp_path, clauses, ANALYSIS_FIRST)
    assert formulas.satisfies(info_of(report, []).model, clauses)
    assert [found.decided_by for _, found in cluster.sent(tasks.StructureFound)] == [technique]


def test_a_proof_without_room_leaves_the_step_out(tmp_path, monkeypatch):
    monkeypatch.setattr("satd.engine.structure.proof._ROOM", 10)
    clauses = structured.pigeonhole(6, 5)
    report = Cluster(1, Random(7)).run(tmp_path, clauses, ANALYSIS_FIRST, proof="drat")
    judge(clauses, report, "drat")
    assert report.stats["conflicts"] and report.stats["cardinalities"]
