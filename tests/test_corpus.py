"""Public files with known answers, when they lie beside the checkout."""

import csv
import lzma
import re

import pytest

from satd.engine import Solver
from tests import formulas
from tests.conftest import SHARED, needs_corpus

pytestmark = needs_corpus


def rows(table):
    path = SHARED / table
    return (
        list(csv.DictReader(path.read_text().splitlines(), delimiter="\t")) if path.exists() else []
    )


CASES = [
    (f"corpus/{row['path']}", row["answer"])
    for row in rows("corpus/manifest.tsv")
    if row["path"].startswith(("smoke/", "odd/")) and not row["path"].endswith(".icnf")
] + [
    (f"inputs/{row['file']}", re.match(r"\w+", row["expected"])[0])
    for row in rows("inputs/cases.tsv")
    if "limit" not in row["kind"]
]


def clauses_of(path):
    text = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    clauses = [[]]
    for word in re.sub(rb"(?m)^[cp].*|^%[\s\S]*", b"", text).split():
        clauses[-1].append(int(word)) if int(word) else clauses.append([])
    return clauses[:-1]


@pytest.mark.parametrize(("name", "expected"), CASES)
def test_the_answer_is_the_known_one_on_1_2_and_8_actors(served, name, expected):
    for cores in (1, 2, 8):
        report = served.report(SHARED / name, "--cores", cores, "--set", "split_conflicts=20")
        if expected in ("refuse", "ERROR"):
            assert report["state"] == "failed"
            assert re.search(r":\d+: ", report["reason"])
        else:
            assert report["answer"] == expected
            assert expected == "UNSAT" or formulas.satisfies(
                report["model"], clauses_of(SHARED / name)
            )


@pytest.mark.parametrize("cores", [1, 2, 8])
def test_the_hard_input_is_refuted_or_without_structure_stops_at_its_limit(served, cores):
    job = SHARED / "inputs/hard_php14.cnf", "--cores", cores
    assert served.report(*job)["answer"] == "UNSAT"
    report = served.report(*job, "--time-limit", 1, "--set", "structure_ticks=0")
    assert (report["answer"], report["reason"]) == ("UNKNOWN", "the time limit of 1 s was reached")


@pytest.mark.parametrize(
    ("name", "answers"), [("prime49", ["UNSAT", "UNSAT", "SAT"]), ("two1", ["UNSAT", "UNSAT"])]
)
def test_each_query_has_the_known_answer(served, name, answers):
    for cores in (1, 8):
        info = served.client.solve(SHARED / f"corpus/odd/{name}.icnf", cores=cores)
        assert [query.answer for query in info.queries] == answers


@pytest.mark.parametrize(("name", "count"), [("enum_exact", 5), ("empty_formula", 1)])
def test_the_count_of_models_is_the_known_one(served, name, count):
    info = served.client.solve(path := SHARED / f"inputs/{name}.cnf", models=6)
    assert (len(set(map(tuple, info.models))), info.complete) == (count, True)
    assert sorted(Solver(bootstrap_with=clauses_of(path)).enum_models()) == sorted(info.models)


def test_a_files_own_projection_counts(served):
    assert (
        len(served.client.solve(SHARED / "inputs/projection_comment.cnf", models="all").models) == 4
    )


@pytest.mark.parametrize(
    ("name", "calls"),
    [
        ("core_no_assumptions", [([], []), ([3], [])]),
        ("assume_eliminated", [([], None), ([1, -3], [-3, 1]), ([2], None)]),
    ],
)
def test_the_cores_are_the_known_ones(served, name, calls):
    solver = Solver(bootstrap_with=clauses_of(path := SHARED / f"inputs/{name}.cnf"))
    for assumed, core in calls:
        assert solver.solve(assumed) == (core is None)
        for found in (solver.get_core(), served.client.solve(path, assume=assumed).core):
            assert (found and sorted(found)) == core
