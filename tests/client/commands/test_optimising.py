"""WCNF through the real commands and clients."""

import gzip
import json
import re
import signal
import subprocess
import sys
from random import Random

import numpy as np
import pytest
from pysat.formula import WCNF, WCNFPlus

from satd.client import AsyncClient
from tests import formulas, weighted
from tests.conftest import ROOT, SOLVE, solve

SMALL = "c small\nh 1 2 0\nh -1 -2 0\n5 -1 0\n3 -2 0\n1 3 0\n"
MOST = 2**63 - 1
# No job on it ends within a test.
OPEN_HARD, _WISHES = weighted.independent_set(Random(0), 400, density=0.1)
OPEN_SOFT = [[1, clause] for clause in _WISHES]


@pytest.fixture
def endless(tmp_path):
    (path := tmp_path / "open.wcnf").write_text(weighted.wcnf(OPEN_HARD, OPEN_SOFT))
    return path


def lines_of(output):
    return [line for line in output.splitlines() if not line.startswith("c")]


def check_anytime_output(output):
    """Returns the cost."""
    *costs, status, values = lines_of(output)
    costs = [int(line.removeprefix("o ")) for line in costs]
    model = [name if bit == "1" else -name for name, bit in enumerate(values[2:], 1)]
    assert costs == sorted(set(costs), reverse=True) and status == "s SATISFIABLE"
    assert formulas.satisfies(model, OPEN_HARD) and weighted.cost_of(model, OPEN_SOFT) == costs[-1]
    assert re.search(rf"^c cost {costs[-1]}, lower bound \d+$", output, re.MULTILINE)
    return costs[-1]


@pytest.mark.parametrize(
    ("text", "code", "last"),
    [
        (SMALL, 30, ["o 3", "s OPTIMUM FOUND", "v 011"]),
        ("p wcnf 4 2 9\n9 1 0\n2 -1 0\n", 30, ["o 2", "s OPTIMUM FOUND", "v 1000"]),
        ("h 1 0\n", 30, ["o 0", "s OPTIMUM FOUND", "v 1"]),
        ("p wcnf 0 0\n", 30, ["o 0", "s OPTIMUM FOUND", "v "]),
        (
            "h 1 0\n4 0\n0 -1 0\n2 -1 0\n2 -1 -1 0\n7 1 -1 0\n",
            30,
            ["o 8", "s OPTIMUM FOUND", "v 1"],
        ),
        (
            f"h 1 0\n{MOST} -1 0\n{MOST} -1 0\n1 0\n",
            30,
            [f"o {2**64 - 1}", "s OPTIMUM FOUND", "v 1"],
        ),
        ("h 1 0\nh -1 0\n3 1 0\n", 20, ["s UNSATISFIABLE"]),
        ("h 0\n3 1 0\n", 20, ["s UNSATISFIABLE"]),
    ],
)
def test_the_output_follows_the_maxsat_evaluation(served, text, code, last):
    result = served("submit", "-", input=text)
    assert (result.returncode, result.stderr) == (code, "")
    assert lines_of(result.stdout)[-len(last) :] == last


def test_a_stored_job_shows_its_cost_everywhere(served, tmp_path):
    (path := tmp_path / "named.cnf").write_bytes(gzip.compress(SMALL.encode("utf-16")))
    report = served.report(path)
    expected = {"answer": "OPTIMUM", "cost": 3, "lower_bound": 3, "model": [-1, 2, 3]}
    assert report.items() >= expected.items()
    assert json.loads(served("result", "--json", job := report["job"]).stdout) == report
    assert served("wait", "--quiet", job).stdout == "o 3\ns OPTIMUM FOUND\nv 011\n"
    assert "cost 3, which is the least" in served("status", job).stdout
    assert re.search(rf"^ *{job} +done +OPTIMUM 3 ", served("list").stdout, re.MULTILINE)


@pytest.mark.parametrize("setting", [{"assume": [1]}, {"models": 2}, {"certify": True}])
def test_other_questions_do_not_go_with_wcnf(served, setting):
    info = served.client.solve([[1]], soft=[[1]], **setting)
    assert info.state == "failed" and "WCNF" in info.reason


def test_a_file_that_reads_both_ways_is_cnf_and_says_so(served):
    result = served("submit", "-", input="3 1 2 0\n")
    assert result.returncode == 10 and "could be weights" in result.stderr


def test_a_limit_leaves_the_best_model_and_resume_goes_on_from_it(served, endless):
    result = served("submit", endless, "--conflict-limit", 3000, "--cores", 2)
    assert result.returncode == 10
    cost, job = check_anytime_output(result.stdout), re.search(r"resume (\d+)", result.stdout)[1]
    before = served.client.status(int(job))
    served.client.resume(int(job), conflict_limit=1)
    after = served.client.wait(int(job))
    assert after.cost <= cost and after.lower_bound >= before.lower_bound > 0
    assert after.stats["restored"] and after.answer == "SAT"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["INT", "TERM"])
@pytest.mark.parametrize("is_drop_in", [False, True])
def test_a_signal_leaves_the_best_model(served, endless, number, is_drop_in):
    if is_drop_in:
        command = [SOLVE, endless, "--cores=1"]
        process = subprocess.Popen(command, env=served.env, stdout=subprocess.PIPE, text=True)
    else:
        process = served.spawn("submit", endless, "--cores=1")
    with process:
        first = process.stdout.readline()
        process.send_signal(number)
        check_anytime_output(first + process.stdout.read())
    assert process.returncode == 10


def test_satd_solve_optimises_without_a_daemon(alone):
    result = solve(alone, "--cores=1", input=SMALL)
    assert (result.returncode, lines_of(result.stdout)[-2:]) == (30, ["s OPTIMUM FOUND", "v 011"])


def test_killing_the_daemon_loses_no_checkpointed_bound(satctl, endless):
    client = satctl.start(2, checkpoint_seconds=0.2)
    job = client.submit(endless)
    for _ in range(2):
        next(event for event in client.events(job) if event.cost and event.lower_bound)
        seen = client.status(job)
        satctl.wait_for_checkpoints(2)
        satctl.kill_daemon()
        info = client.result(job)
        assert info.cost <= seen.cost and info.lower_bound >= seen.lower_bound
        assert weighted.cost_of(info.model, OPEN_SOFT) == info.cost
    assert client.cancel(job).answer == "SAT"
    check_anytime_output(satctl("result", job).stdout)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("c any\no 6\no 3\ns OPTIMUM FOUND\nv 011\n", "c it costs 3;"),
        ("s SATISFIABLE\nv 1 -2 -3\n", "c it costs 6;"),
        ('{"answer": "OPTIMUM", "cost": 3, "model": [-1, 2, 3]}', "c it costs 3;"),
        ("o 3\ns OPTIMUM FOUND\nv 010\n", "the model costs 4, but the answer says 3"),
        ('{"answer": "SAT", "cost": 2, "model": [-1, 2, 3]}', "but the answer says 2"),
        ("o 8\nv 111\n", "does not satisfy hard clause 2"),
        ("o 3\nv 01\n", "lacks variables"),
        ("o 3.0\nv 011\n", "1: expected a cost"),
    ],
)
def test_verify_checks_the_model_and_its_cost(served, tmp_path, answer, words):
    (path := tmp_path / "answer").write_text(answer)
    result = served("verify", "-", path, input=SMALL)
    assert result.returncode == (not words.startswith("c "))
    assert words in result.stdout + result.stderr


def test_the_client_takes_soft_clauses_and_pysats_wcnf(served):
    formula = WCNF(from_string=SMALL)
    weights = np.array(formula.wght, np.uint64)
    for info in (
        served.client.solve(formula),
        served.client.solve(np.array(formula.hard), soft=iter(formula.soft), weights=weights),
    ):
        assert (info.answer, info.cost, info.lower_bound, info.model) == (
            "OPTIMUM",
            3,
            3,
            [-1, 2, 3],
        )
    assert served.client.solve([], soft=[[1], [-1], [-1]]).cost == 1


def test_wrong_soft_clauses_are_refused_before_any_job(satctl):
    counted = WCNFPlus()
    counted.append([[1, 2], 1], is_atmost=True)
    for formula, settings, words in (
        ([], {"soft": [[1]], "weights": [1, 2]}, "1 soft clauses, but 2 weights"),
        ([], {"soft": [[1]], "weights": [1.0]}, "weights is not a list of integers"),
        ([], {"soft": [[1]], "weights": [2**63]}, "weight 1 is"),
        ([], {"soft": [[1]] * 3, "weights": [MOST] * 3}, "sum of the weights"),
        ([], {"soft": [[1], [0]]}, "soft clause 2 holds 0"),
        ([], {"weights": [1]}, "need soft clauses"),
        ("f.cnf", {"soft": []}, "not with a file"),
        (counted, {}, "no cardinality constraints"),
    ):
        with pytest.raises((TypeError, ValueError), match=words):
            satctl.client.solve(formula, **settings)
    assert not satctl.home.exists()


async def test_each_better_model_is_streamed(served, endless):
    settings = {"conflict_limit": 300, "cores": 1, "options": {"optimise_by": "polishing"}}
    blocking = list(served.client.stream(endless, **settings))
    awaited = [event async for event in AsyncClient(served.home).stream(endless, **settings)]
    for events in (blocking, awaited):
        models = [event for event in events if event.kind == "model"]
        costs = [weighted.cost_of(event.model, OPEN_SOFT) for event in models]
        assert costs == [event.cost for event in models] == sorted(set(costs), reverse=True)
        assert len(costs) > 1 and events[-1].info.cost == costs[-1]
    assert [event.cost for event in served.client.events(events[-1].job)] == [costs[-1], None]


def test_the_roster_is_optimised_made_infeasible_and_explained(served):
    command = [sys.executable, ROOT / "examples/roster.py"]
    output = subprocess.check_output(command, env=served.env, text=True)
    assert output.startswith("OPTIMUM: the wishes that are not met weigh 10\n")
    clash = output.partition("UNSAT, since these rules clash:\n")[2].split("\n")
    assert len(clash) == 7 and "  nurse D has one shift a day" in clash
