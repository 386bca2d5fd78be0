"""Assumptions, many models, iCNF and cubes, as a user meets them."""

import json
import signal
import subprocess
import sys

import pytest

from bench.formulas import waerden
from satd.client import AsyncClient, Query
from satd.protocol.job_folder import ANSWERS_FILE
from tests import formulas
from tests.conftest import EASY, HARD_CLAUSES, QUEENS, ROOT, no_room, wait_until

CHAIN = "p cnf 4 3\n-1 2 0\n-2 3 0\n-3 4 0\n"
SERIES = "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\na 0\n"
FREE = "p cnf 60 1\n1 2 0\n"  # Its models never end.


def printed(served, text, *flags):
    result = served("submit", "-", "--quiet", *flags, input=text)
    return result.returncode, result.stdout.splitlines()


def then_hard(*queries):
    """iCNF in which assuming 999 leaves a hard formula."""
    clauses = formulas.dimacs([[*clause, -999] for clause in HARD_CLAUSES])
    return "p inccnf\n" + clauses.partition("\n")[2] + "".join(f"a {q} 0\n" for q in queries)


@pytest.mark.parametrize("flags", [["-3 4 1"], ["-3,4,1,0"], ["-3", "--assume", "4 1"]])
def test_assumptions_give_a_core(served, flags):
    assert printed(served, CHAIN, "--assume", *flags) == (20, ["s UNSATISFIABLE", "c core -3 1 0"])


def test_a_proof_under_assumptions_holds_only_under_them(served, tmp_path):
    (formula := tmp_path / "f.cnf").write_text(CHAIN)
    report = served.report(formula, "--assume", "1 -3", "--proof", proof := tmp_path / "p")
    assert (report["answer"], report["core"]) == ("UNSAT", [1, -3])
    assert served("verify", formula, proof, "--assume", "1 -3").returncode == 0
    assert served("verify", formula, proof).returncode == 1
    model = served("submit", formula, "--assume", "2").stdout
    assert served("verify", formula, "-", "--assume", "2 4", input=model).returncode == 0
    assert served("verify", formula, "-", "--assume", "-4", input=model).returncode == 1


def test_a_core_is_empty_if_no_assumption_is_to_blame(served):
    assert served.client.solve(EASY).core == served.client.solve(EASY, assume=[99]).core == []
    assert served.client.solve(QUEENS, assume=[1]).core is None


@pytest.mark.parametrize(
    ("text", "flags", "count", "end"),
    [
        ("p cnf 0 0\n", ["all"], 1, "complete"),
        ("p cnf 5 1\n2 4 0\n", ["all"], 24, "complete"),
        ("p cnf 5 1\n2 4 0\n", ["25", "--project", "4 2 5"], 6, "complete"),
        ("p cnf 5 1\n2 4 0\n", ["7"], 7, "incomplete"),
        ("p cnf 1 2\n1 0\n-1 0\n", ["all"], 0, "complete"),
    ],
)
def test_models_come_as_groups_under_one_answer(served, text, flags, count, end):
    code, (answer, *models, last) = printed(served, text, "--models", *flags)
    assert (code, answer) == ((10, "s SATISFIABLE") if count else (20, "s UNSATISFIABLE"))
    assert (len(models), len(set(models)), last) == (count, count, f"c models {count} {end}")


async def test_every_way_to_ask_gives_the_same_models(served):
    report = served.report(QUEENS, "--models", "all")
    job, models = report["job"], report["models"]
    assert (len(set(map(tuple, models))), report["complete"]) == (92, True)
    for command in ("wait", "result", "status"):
        assert json.loads(served(command, job, "--json").stdout) == report
    assert served.client.result(job).models == served.client.wait(job).models == models
    assert [each.model for each in served.client.events(job) if each.kind == "model"] == models
    assert (await AsyncClient(served.home).result(job)).models == models
    assert (report["model"], served.client.status(job).models) == (models[0], None)


@pytest.mark.parametrize("end", ["ctrl-c", "closed pipe"])
def test_models_stream_until_the_reader_has_had_enough(served, tmp_path, end):
    (formula := tmp_path / "f.cnf").write_text(FREE)
    process = served.spawn("submit", formula, "--models", "all", "--quiet", "--label", end)
    assert process.stdout.readline() == "s SATISFIABLE\n"
    if end == "ctrl-c":
        process.send_signal(signal.SIGINT)
        *lines, last = process.stdout.read().splitlines()
        assert last == f"c models {sum(line.endswith(' 0') for line in lines)} incomplete"
        assert process.wait() == 130
    process.stdout.close()
    assert process.stderr.read() == ""
    wait_until(lambda: (end, "cancelled") in {(j.label, j.state) for j in served.client.jobs()})


def test_each_query_has_an_answer(served):
    lines = ["s SATISFIABLE", "v -1 2 0", "s UNSATISFIABLE", "c core -1 0"]
    assert printed(served, SERIES) == (10, [*lines, "s SATISFIABLE", "v 1 -2 0"])
    assert printed(served, "p inccnf\n1 0\na -1 0\n") == (20, lines[2:])
    queries = served.report("-", input=SERIES)["queries"]
    assert queries[:2] == [
        {"answer": "SAT", "model": [-1, 2], "core": None},
        {"answer": "UNSAT", "model": None, "core": [-1]},
    ]


def test_a_limit_leaves_some_queries_unknown(served, tmp_path):
    (formula := tmp_path / "f.icnf").write_text(then_hard("999 -1 -2 -3 -4 -5", 999))
    info = served.client.solve(formula, cores=1, conflict_limit=500)
    assert (info.answer, info.resumable) == ("UNKNOWN", True)
    assert [query.answer for query in info.queries] == ["UNSAT", "UNKNOWN"]
    assert info.queries[1] == Query("UNKNOWN", None, None)
    formula.write_text(then_hard(-999, 999))
    assert served.client.solve(formula, cores=1, conflict_limit=500).answer == "SAT"


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (CHAIN, ["--assume", "1 x"], "expected whole numbers"),
        (CHAIN, ["--assume", "1 0 2"], "no literal"),
        (CHAIN, ["--models", "0"], "from 1 on"),
        (CHAIN, ["--project", "1"], "needs --models"),
        (CHAIN, ["--models", "2", "--project", "-1"], "no variable"),
        (CHAIN, ["--models", "2", "--certify"], "neither"),
        (SERIES, ["--certify"], "no proof can be made of iCNF"),
        (SERIES, ["--models", "2"], "does not go with iCNF"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(served, text, flags, words):
    result = served("submit", "-", *flags, input=text)
    assert (result.returncode, result.stdout, words in result.stderr) == (1, "", True)


def test_models_outlast_a_crash_a_torn_file_and_a_full_disk(satctl):
    client = satctl.start(2)
    job = client.submit([[1, 2], [60, -60]], models=10**9)
    wait_until(lambda: client.status(job).stats["models"] > 100)
    client.pause(job)
    before = client.result(job).models
    satctl.kill_daemon()
    with (satctl.job_folders()[0] / ANSWERS_FILE).open("ab") as file:
        file.write(b"\0\0\0\0\0\0\1\0torn")
    assert client.result(job).models == before
    client.resume(job)
    wait_until(lambda: client.status(job).stats["models"] > len(before))
    with no_room(satctl.family()[:1], 1):
        failed = client.wait(job)
    assert (failed.state, failed.resumable, failed.complete) == ("failed", True, False)
    assert failed.models[: len(before)] == before
    assert len(set(map(tuple, failed.models))) == len(failed.models)


def test_damaged_answers_never_pass_for_all_of_them(satctl):
    job = satctl.start(1).solve(QUEENS, models="all").job
    path = satctl.job_folders()[0] / ANSWERS_FILE
    path.write_bytes(path.read_bytes()[:-1] + b"?")
    result = satctl("result", job)
    assert (result.returncode, "are damaged" in result.stderr) == (1, True)
    assert "complete" not in result.stdout


@pytest.mark.parametrize(
    ("flags", "last", "code"),
    [([], 35, 20), (["--set=cube_cutoff=dynamic"], 34, 10), (["--set=conquer=fresh"], 34, 10)],
)
def test_the_cubes_of_a_formula_have_its_answer(served, flags, last, code):
    clauses = waerden.plain(4, 4, last)
    cubes = served("cubes", "-", "--set=cube_count=9", *flags, input=formulas.dimacs(clauses))
    assert (cubes.returncode, cubes.stderr, cubes.stdout[:9]) == (0, "", "p inccnf\n")
    result = served("submit", "-", "--json", input=cubes.stdout)
    queries = json.loads(result.stdout)["queries"]
    assert (result.returncode, len(queries)) == (code, cubes.stdout.count("\na "))
    assert all(formulas.satisfies(each["model"], clauses) for each in queries if each["model"])


def test_cubes_names_the_fault_of_a_file(served):
    result = served("cubes", "-", input="p cnf 1 1\n1 x 0\n")
    assert (result.returncode, result.stdout, ":2: " in result.stderr) == (1, "", True)


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("colouring", "3 colours are too few"),
        ("packages", "install editor, player, toolkit3, codecs"),
    ],
)
def test_the_worked_examples_run(name, last):
    output = subprocess.check_output([sys.executable, ROOT / f"examples/{name}.py"], text=True)
    assert output.splitlines()[-1] == last


PROJECTED = "p cnf 4 1\nc ind 1 0\nc p show 3 0\n1 2 3 4 0\n"


@pytest.mark.parametrize(
    ("settings", "models"),
    [({}, [[-1, -3], [-1, 3], [1, -3], [1, 3]]), ({"project": [4]}, [[-4], [4]])],
)
def test_a_files_projection_counts_unless_another_is_given(served, tmp_path, settings, models):
    (path := tmp_path / "f.cnf").write_text(PROJECTED)
    assert sorted(served.client.solve(path, models="all", **settings).models) == models
    assert len(served.client.solve(path).model) == 4


def test_a_files_projection_outlasts_a_checkpoint(served, tmp_path):
    (path := tmp_path / "f.cnf").write_text("c ind 1 2 3 4 5 6 7 8 9 10 0\n" + QUEENS.read_text())
    expected = served.client.solve(QUEENS, models="all", project=range(1, 11)).models
    info = served.client.solve(path, models="all", conflict_limit=20)
    assert (info.resumable, info.complete) == (True, False)
    served.client.resume(info.job, conflict_limit=10**9)
    assert sorted(served.client.wait(info.job).models) == sorted(expected)
