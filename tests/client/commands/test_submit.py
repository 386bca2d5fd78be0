"""`satctl submit`, as a user runs it."""

import json
import lzma
import os
import pty
import re
import signal
import time
from contextlib import suppress
from functools import partial
from random import Random

import pytest

from tests import formulas
from tests.conftest import EASY, HARD, QUEENS, ROOT, solve


def test_a_model_names_every_declared_variable(served):
    result = served("submit", "-", "--quiet", input="p cnf 4 2\n-1 2 0\n1 0\n")
    assert (result.returncode, result.stderr) == (10, "")
    assert result.stdout == "s SATISFIABLE\nv 1 2 -3 -4 0\n"


def test_the_empty_formula_has_the_empty_model(served):
    assert served("submit", "-", input="p cnf 0 0\n").stdout.endswith("s SATISFIABLE\nv 0\n")
    assert served.report("-", input="p cnf 0 0\n")["model"] == []


def test_unsat_exits_20_and_a_packed_file_is_told_by_content(served, tmp_path):
    (path := tmp_path / "plain.cnf").write_bytes(lzma.compress(EASY.read_bytes()))
    result = served("submit", path)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (20, "s UNSATISFIABLE")


@pytest.mark.parametrize("cores", [1, 2, 8])
def test_answers_agree_with_the_oracle(served, cores, depth):
    rng, heights = Random(cores), []
    hurried = formulas.HURRIED | {"clean_interval": 50}
    hurried |= {"mode": "tree", "lookahead_ticks": 20_000, "share_delay": 5}
    settings = [word for name, value in hurried.items() for word in ("--set", f"{name}={value}")]
    for case in range(6 * depth):
        clauses = formulas.three_sat(rng, 140)
        text = formulas.dimacs(clauses)
        report = served.report("-", "--cores", cores, "--seed", case, *settings, input=text)
        assert report["answer"] == ("SAT" if formulas.is_satisfiable(clauses) else "UNSAT")
        assert report["model"] is None or formulas.satisfies(report["model"], clauses)
        heights.append(report["stats"]["height"])
    assert (max(heights) > 0) == (cores > 1)


def test_json_has_the_documented_fields(served):
    before = time.time()
    report = served.report("-", input="1 0\n")
    stats = report.pop("stats")
    assert isinstance(report.pop("job"), int)
    assert before <= report.pop("submitted") <= report.pop("ended") <= time.time()
    assert report == {
        "state": "done",
        "answer": "SAT",
        "reason": None,
        "model": [1],
        "models": None,
        "complete": None,
        "queries": None,
        "core": None,
        **dict.fromkeys(("cost", "lower_bound", "subset", "clauses", "minimal")),
        "name": "stdin",
        "label": "",
        "priority": 0,
        "cores": 0,
        "resumable": False,
        "proof": None,
        "certified": False,
        "warnings": ["stdin: there is no 'p cnf' header"],
    }
    counts = {"conflicts", "propagations", "nodes", "height", "exported", "imported"}
    assert stats.keys() >= {"wall_s", "cpu_s", *counts}


def test_one_core_and_one_seed_repeat_exactly(served):
    text = formulas.dimacs(formulas.clashes(55))
    reports = [served.report("-", "--cores", 1, "--seed", s, input=text) for s in (1, 1, 2)]
    first, again, other = (report["stats"]["conflicts"] for report in reports)
    assert first == again != other


def test_a_time_limit_gives_unknown_with_its_reason(served):
    result = served("submit", HARD, "--time-limit", "0.3")
    assert result.returncode == 0
    assert result.stdout.endswith("c the time limit of 0.3 s was reached\ns UNKNOWN\n")


def test_a_warning_goes_to_stderr_and_strict_refuses(served):
    text = "p cnf 2 1\n1 2 0\n-1 0\n"
    lenient, strict = (served("submit", "-", *flags, input=text) for flags in ([], ["--strict"]))
    assert lenient.returncode == 10
    assert lenient.stderr.startswith("satctl: warning: stdin: the header declares 1 clause")
    assert (strict.returncode, strict.stdout) == (1, "")


def test_a_file_that_was_cut_off_is_refused_by_every_reader_unless_relaxed(served, tmp_path):
    (cut := tmp_path / "cut.cnf").write_text("".join(EASY.read_text().splitlines(True)[:30]))
    (model := tmp_path / "model").write_text(served("submit", cut, "--relaxed").stdout)
    commands = {
        partial(served, "submit", cut): 10,
        partial(served, "verify", cut, model): 0,
        partial(served, "cubes", cut): 0,
        partial(solve, served.env, cut): 10,
    }
    for command, code in commands.items():
        result = command()
        assert (result.returncode, "SATISFIABLE" in result.stdout) == (1, False)
        assert re.search(r"cut.cnf:\d: .* 81 clauses.* has 27\. .*--relaxed", result.stderr)
        assert command("--relaxed").returncode == code
    assert served.client.wait(served.detach(cut)).state == "failed"
    assert served.client.solve(cut).state == "failed"
    assert served.client.solve(cut, relaxed=True).answer == "SAT"
    assert "does not go with" in served("submit", cut, "--strict", "--relaxed").stderr


def test_a_file_name_stays_text(served, tmp_path):
    (path := tmp_path / "a\x1b[2J\n\udcff.cnf").write_text("p cnf 1 1\n1")
    result = served("submit", path)
    assert result.returncode == 1
    assert result.stderr == (
        f"satctl: {tmp_path}/a\\x1b[2J\\n\\udcff.cnf:2: "
        "the last clause has no closing 0. Was the file cut off?\n"
    )
    assert served.report(path)["state"] == "failed"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.cnf"], "missing.cnf: No such file"),
        ([ROOT], "Is a directory"),
        ([QUEENS, "--cores", "0"], "--cores: expected a whole number"),
        ([QUEENS, "--time-limit", "nan"], "--time-limit: expected seconds"),
        ([QUEENS, "--memory-limit", "lots"], "--memory-limit: expected a size"),
        ([QUEENS, EASY], "several need --detach"),
        ([QUEENS, "missing.cnf", "--detach"], "missing.cnf: No such file"),
        ([QUEENS, "--set", "restart=luby"], "Did you mean restarts"),
        ([QUEENS, "--set", "restarts"], "NAME=VALUE"),
        ([QUEENS, "--fast"], "--fast"),
        ([QUEENS, "--label", "x" * 1001], "--label must have at most 1000"),
        ([QUEENS, "--assume", "1 0 2"], "--assume holds 0"),
        ([QUEENS, "--strict", "--relaxed"], "--strict does not go with --relaxed"),
        ([QUEENS, "--models=2", "--proof=p"], "--models goes with neither --proof nor --certify"),
    ],
)
def test_a_bad_command_is_one_line_and_starts_no_daemon(satctl, arguments, words):
    result = satctl("submit", *arguments)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert words in result.stderr
    assert not satctl.home.exists()


def test_a_file_over_the_size_limit_is_refused_unread(satctl, tmp_path):
    with (path := tmp_path / "sparse.cnf").open("wb") as file:
        file.truncate(17 << 30)
    assert "16 GiB" in satctl("submit", path).stderr
    path.unlink()


def test_asking_for_more_cores_than_the_daemon_has_says_so(served):
    assert "only 8 cores" in served("submit", QUEENS, "--cores", 9).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_end_of_the_client_cancels_its_job(served, number):
    def as_in_the_background():
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    client = served.spawn("submit", HARD, "--json", "--cores", 1, preexec_fn=as_in_the_background)
    served.wait_for_jobs(running=1)
    client.send_signal(number)
    out, err = client.communicate(timeout=60)
    served.wait_for_jobs(running=0)
    if number == signal.SIGINT:
        assert (client.returncode, json.loads(out)["state"], err) == (130, "cancelled", "")


def test_a_terminal_gets_a_live_line_that_is_erased(served):
    ours, theirs = pty.openpty()
    served.env["TERM"] = "xterm"
    client = served.spawn("submit", HARD, "--cores", 1, stderr=theirs)
    os.close(theirs)
    drawn = b""
    while b"searching on 1 core" not in drawn:
        drawn += os.read(ours, 10_000)
    job = served.client.jobs()[-1].job
    served.client.pause(job)
    served.client.resume(job, conflict_limit=1)
    assert client.communicate()[0].endswith("s UNKNOWN\n")
    with suppress(OSError):  # At the terminal's end.
        while more := os.read(ours, 10_000):
            drawn += more
    os.close(ours)
    assert drawn.endswith(b"\r\x1b[K")


def test_a_closed_pipe_is_no_error(served, tmp_path):
    (path := tmp_path / "wide.cnf").write_text("p cnf 500000 0\n")
    client = served.spawn("submit", path)
    client.stdout.close()
    assert (client.wait(), client.stderr.read()) == (10, "")


def test_options_lists_names_defaults_and_ranges(satctl):
    text = satctl("options").stdout
    assert "restarts=alternate  (alternate|focused|glucose|luby)" in text
    assert "manysat: a portfolio" in text
