"""`satctl explain` and `--minimal-core`, through the real commands."""

import json
import lzma
import signal

import pytest

from bench.experiments.explain import groups_in, is_minimal
from satd.client import AsyncClient
from tests import formulas
from tests.conftest import HARD, HARD_CLAUSES, SHARED, needs_corpus, wait_until

RULES = """c a banner, which is about no clause
p cnf 4 5
3 4 0
c it \x1b[31mrains
c -----
1 0 c not above anything
c rain makes
-1
2 0
4 0\r
c the street is dry\r
x-2 0
"""
GROUPS = "p gcnf 3 6 9\n{0} 1 2 0\nc no one\n{7} -1 0\n{3} 3 0\n{9} -2 0\n{7} 3 0\n{7} -1 3 0\n"
# Its first clause is needed. Whether the second is, no search can tell within a test.
GUARDED = [[9998], [-9998], *([-9998, *clause] for clause in HARD_CLAUSES)]
TWO_GROUPS = f"p gcnf 9998 {len(GUARDED)} 2\n" + "".join(
    f"{{{number * (number < 3)}}} {' '.join(map(str, clause))} 0\n"
    for number, clause in enumerate(GUARDED, 1)
)


def test_each_clause_comes_with_its_line_and_the_comment_above_it(served):
    result = served("explain", "-", "--quiet", input=RULES)
    assert (result.returncode, result.stderr) == (20, "")
    assert result.stdout.splitlines() == [
        "s UNSATISFIABLE",
        "c a minimal subset, of 3 of 5 clauses: it has no model, but each smaller one has",
        r"c clause 2, line 6: 1 0  # it \x1b[31mrains",
        "c clause 3, line 8: -1 2 0  # rain makes",
        "c clause 5, line 12: x-2 0  # the street is dry",
        "v 2 3 5 0",
    ]


def test_a_stored_explanation_comes_again_as_json(served):
    job = int(served("explain", "-", "--detach", input=RULES).stdout)
    report = json.loads(served("wait", "--json", job).stdout)
    assert (report["answer"], report["subset"], report["minimal"]) == ("UNSAT", [2, 3, 5], True)
    clause = {"number": 3, "line": 8, "literals": [-1, 2], "xor": False, "comment": "rain makes"}
    assert report["clauses"][1] == clause == vars(served.client.result(job).clauses[1])
    assert served.client.status(job).subset is None


def test_groups_are_named_and_the_subset_is_written_with_its_background(served, tmp_path):
    for _ in range(2):
        result = served("explain", "-", "-o", path := tmp_path / "subset.cnf.xz", input=GROUPS)
        assert result.stdout.splitlines()[-3:] == [
            "c group 7, lines 4, 7-8  # no one",
            "c group 9, line 6: -2 0  # no one",
            "v 7 9 0",
        ]
    written = lzma.decompress(path.read_bytes()).decode().splitlines()[1:]
    assert written == ["p cnf 3 5", "1 2 0", "c no one", "-1 0", "-2 0", "3 0", "-1 3 0"]
    (other := tmp_path / "mine.cnf").write_text("1 0\n")
    refused = served("explain", "-", "-o", other, input=GROUPS)
    assert refused.returncode == 1 and "exists already" in refused.stderr
    assert other.read_text() == "1 0\n"


@pytest.mark.parametrize(
    ("text", "code", "subset"),
    [
        ("p cnf 1 1\n1 0\n", 10, None),
        ("p cnf 0 0\n", 10, None),
        ("p cnf 1 2\n1 0\n0\n", 20, [2]),
        ("p gcnf 1 3 1\n{1} 1 0\n{0} 1 0\n{0} -1 0\n", 20, []),
        ("p gcnf 1 2 0\n{0} 1 0\n{0} -1 0\n", 20, []),
        ("h 1 0\n5 -1 0\n", 10, None),
        ("5 1 0\nh 70000 0\n5 -1 0\nh -70000 0\n", 20, [2, 4]),
        ("p cnf 1 1\n1 y 0\n", 1, None),
    ],
)
def test_the_corners(served, text, code, subset):
    result = served("explain", "-", "--json", input=text)
    report = json.loads(result.stdout)
    assert (result.returncode, report["subset"]) == (code, subset)
    assert report["minimal"] is (True if code == 20 else None)
    assert (report["model"] is not None) == (code == 10)


def test_submit_sends_gcnf_to_explain(served):
    assert "satctl explain" in served("submit", "-", input=GROUPS).stderr


def test_a_limit_leaves_the_smallest_subset_so_far_if_there_is_one(served):
    result = served("explain", "-", "--conflict-limit", 500, "--cores", 2, input=TWO_GROUPS)
    assert result.returncode == 20 and "Not minimal yet" in result.stdout
    assert result.stdout.endswith("v 1 2 0\n")
    job = max(info.job for info in served.client.jobs())
    served.client.resume(job, conflict_limit=100)
    info = served.client.wait(job)
    assert (info.subset, info.minimal) == ([1, 2], False) and info.stats["conflicts"] >= 600
    assert served("explain", HARD, "--conflict-limit", 10, "--quiet").stdout.endswith("s UNKNOWN\n")


def test_ctrl_c_leaves_it_too(served, tmp_path):
    (path := tmp_path / "interrupted.gcnf").write_text(TWO_GROUPS)
    process = served.spawn("explain", path, "--json", "--cores", 1)
    jobs = served.client.jobs
    wait_until(lambda: any(info.name == str(path) and info.stats["subset"] for info in jobs()))
    process.send_signal(signal.SIGINT)
    report = json.loads(process.communicate()[0])
    assert (process.returncode, report["subset"], report["minimal"]) == (20, [1, 2], False)


def test_a_minimal_core_keeps_the_order_of_the_assumptions(served):
    text = formulas.dimacs([[-1, -2, 5], [-5, -3], [-2, -3, 4], [-2, -3, -4]])
    flags = "--assume", "3 1 3 2", "--minimal-core"
    assert served("submit", "-", "--quiet", *flags, input=text).stdout.endswith("c core 3 2 0\n")
    info = served.client.solve(
        [*GUARDED[2:], [-9998, 1]], assume=[9998, -1], minimal_core=True, conflict_limit=200
    )
    assert (info.answer, info.core, info.minimal) == ("UNSAT", [9998, -1], False)
    assert served.client.solve([[1]], assume=[1], minimal_core=True).model == [1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["submit", "--minimal-core"], "--minimal-core needs --assume"),
        (["submit", "--minimal-core", "--assume=1", "--certify"], "does not go with --certify"),
        (["submit", "--minimal-core", "--assume=1", "--models=all"], "does not go with --models"),
        (["explain", "--detach", "-o", "f"], "does not go with --detach"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(served, flags, words):
    result = served(*flags, HARD)
    assert result.returncode == 1 and words in result.stderr


async def test_a_session_has_minimal_cores(served):
    async with AsyncClient(served.home).session(cores=2) as session:
        session.append_formula([[-1, -2, -3], [-2, -3, 4], [-2, -3, -4]])
        assert await session.solve([1, 2, 3]) is False
        assert sorted(await session.minimal_core()) == [2, 3]


@needs_corpus
@pytest.mark.parametrize("name", ["C170_FR_RZ_32.cnf", "bf1355-228.cnf", "bitops0.gcnf"])
def test_explanations_of_real_formulas_are_minimal(served, name):
    info = served.client.solve(path := SHARED / f"corpus/mus/{name}.xz", explain=True, cores=3)
    groups = groups_in(lzma.decompress(path.read_bytes()).decode())
    assert info.minimal and is_minimal(groups, info.subset)
