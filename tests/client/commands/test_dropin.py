"""`satd-solve`, as other tools call it."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess

import pytest
from cnfgen import PigeonholePrinciple

from tests import formulas
from tests.client.commands.test_proofs import clauses_of
from tests.conftest import EASY, HARD, QUEENS, SOLVE, children_of, processes_with, solve, wait_until
from tests.proofs import assert_refutes


def test_without_a_daemon_it_needs_no_home_and_leaves_nothing(alone):
    result = solve(alone, "-q", input="p cnf 3 2\n1 0\n-1 -2 0\n")
    assert (result.returncode, result.stdout) == (10, "s SATISFIABLE\nv 1 -2 -3 0\n")


def test_with_a_daemon_it_is_one_of_its_jobs_and_keeps_no_files(served):
    result = solve(served.env, "-q", "--conflicts=100", HARD)
    assert (result.returncode, result.stdout) == (0, "s UNKNOWN\n")
    assert "conflict limit" in result.stderr
    info = served.client.jobs()[-1]
    assert (info.label, info.answer, info.resumable) == ("satd-solve", "UNKNOWN", False)


@pytest.mark.parametrize(
    ("words", "code", "last"),
    [
        (["-n", QUEENS], 10, "s SATISFIABLE"),
        (
            [EASY, "--unsat", "--seed=3", "--cores=2", "--binary=false", "--lrat"],
            20,
            "s UNSATISFIABLE",
        ),
        (["--sat", "--quiet=true", "--no-binary", "--", EASY], 20, "s UNSATISFIABLE"),
        (["--time=1", "--cores=1", HARD], 0, "s UNKNOWN"),
        (["--conflicts=0", HARD], 0, "s UNKNOWN"),
        (["--conflicts=1e6", "--decisions=2^30", "--time=2147483647", EASY], 20, "s UNSATISFIABLE"),
        (
            ["--seed=2147483647", "--no-quiet", "--default", "--relaxed", EASY],
            20,
            "s UNSATISFIABLE",
        ),
        (["--decisions=10", HARD], 0, "s UNKNOWN"),
        (["--version"], 0, "0.1.0"),
        (["--id"], 0, "0.1.0"),
    ],
)
def test_it_takes_kissats_flags(served, words, code, last):
    result = solve(served.env, *words)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (code, last)
    assert "warning" not in result.stderr


def test_it_has_every_flag_of_submit_that_makes_sense(served):
    def flags(text):
        return set(re.findall(r"^  (--[\w-]+)", text, re.MULTILINE))

    missing = flags(served("submit", "--help").stdout) - flags(solve(served.env, "-h").stdout)
    assert missing == {"--detach", "--watch"}


@pytest.mark.parametrize(
    ("words", "code", "output"),
    [
        (["--assume=1,2"], 20, "s UNSATISFIABLE\nc core 1 2 0\n"),
        (["--assume", "-1,2", "-n"], 10, "s SATISFIABLE\n"),
        (["--models", "all", "-n"], 10, "s SATISFIABLE\nc models 92 complete\n"),
        (
            ["--models=9", "--assume=1", "--project=2"],
            10,
            "s SATISFIABLE\nv -2 0\nc models 1 complete\n",
        ),
        (
            ["--memory-limit", "4G", "--mode", "walk", "--set", "walk_halves=off", "-n"],
            10,
            "s SATISFIABLE\n",
        ),
    ],
)
def test_the_flags_of_submit_do_the_same_here(served, words, code, output):
    result = solve(served.env, "-q", QUEENS, *words)
    assert (result.returncode, result.stdout, result.stderr) == (code, output, "")


def test_json_has_the_label_and_the_priority(served):
    report = json.loads(
        solve(served.env, EASY, "--json", "--label", "x", "--priority", "-3").stdout
    )
    assert (report["answer"], report["label"], report["priority"]) == ("UNSAT", "x", -3)


@pytest.mark.parametrize("flag", ["--no-sweep", "--plain", "-v", "--elim=false", "-no-pre", "-O2"])
def test_another_solvers_tuning_is_ignored(served, flag):
    result = solve(served.env, flag, EASY)
    assert (result.returncode, f"{flag} is not a flag of satd" in result.stderr) == (20, True)


def test_a_proof_to_stdout_is_text_and_comes_before_the_answer(alone, tmp_path):
    with (output := tmp_path / "output").open("w") as file:
        print("c from the caller", file=file, flush=True)
        assert subprocess.run([SOLVE, "-q", EASY, "-"], env=alone, stdout=file).returncode == 20
    first, *steps, last = output.read_text().splitlines(keepends=True)
    assert (first, last) == ("c from the caller\n", "s UNSATISFIABLE\n")
    assert_refutes(clauses_of(EASY), "".join(steps))


def test_flags_come_from_the_environment_too_and_foreign_ones_get_a_warning(served):
    env = served.env | {"SATD_FLAGS": "-q --conflicts=0 --chrono=0"}
    assert solve(env, HARD).returncode == 0
    result = solve(env, "--conflicts=100000", EASY)
    assert (result.returncode, result.stdout) == (20, "s UNSATISFIABLE\n")
    assert (
        result.stderr == "satd-solve: warning: --chrono=0 is not a flag of satd, and is ignored\n"
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--time=soon", EASY], "--time: expected seconds"),
        ([EASY, "--seed"], "--seed: expected one argument"),
        (["--conflicts=1.5", EASY], "--conflicts: expected a whole number"),
        (["--asume=1", EASY], "--asume=1 is neither a flag of satd nor"),
        (["--frat", EASY], "--frat is neither"),
        (["-cpu-lim=5", EASY], "-cpu-lim=5 is neither"),
        (["--detach", EASY], "--detach is for `satctl submit`"),
        (["--project=1", EASY], "--project needs --models"),
        (["--json", EASY, "-"], "--json goes with neither"),
        (["--mode=walk", "--decisions=5", EASY], "a walk makes no conflicts or decisions"),
        (["--binary=perhaps"], "true or false"),
        ([EASY, "out.drat", "10"], "a formula and perhaps a proof, not"),
        ([EASY, "missing/out.drat"], "its directory does not exist"),
        (["missing.cnf"], "No such file"),
        ([__file__], "test_dropin.py:1: "),
    ],
)
def test_an_error_is_one_line_and_exits_1(alone, words, cause):
    result = solve(alone, *words)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert cause in result.stderr


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGXCPU, signal.SIGINT, signal.SIGKILL])
def test_a_signal_ends_it_by_that_signal(alone, number):
    process = subprocess.Popen([SOLVE, "--cores=1", HARD], env=alone, stdout=subprocess.PIPE)
    wait_until(lambda: any(map(children_of, children_of(process.pid))))
    process.send_signal(number)
    output = process.communicate()[0]
    assert (process.returncode, output) == (-number, b"s UNKNOWN\n" * (number != signal.SIGKILL))
    if number == signal.SIGKILL:
        wait_until(lambda: not processes_with(f"TMPDIR={alone['TMPDIR']}"))


def test_without_a_daemon_a_hard_job_gets_all_its_cores(alone):
    with subprocess.Popen([SOLVE, "--cores=3", HARD], env=alone) as process:
        try:
            wait_until(lambda: sum(len(children_of(pid)) for pid in children_of(process.pid)) == 3)
        finally:
            process.terminate()
    assert process.returncode == -signal.SIGTERM


def test_a_cpu_limit_counts_the_actors_time(served):
    def limited():
        resource.setrlimit(resource.RLIMIT_CPU, (1, 100))

    result = solve(served.env, "-q", "--cores=1", HARD, preexec_fn=limited)
    assert (result.returncode, result.stdout) == (-signal.SIGXCPU, "s UNKNOWN\n")


def test_cnfgen_calls_it(served, monkeypatch):
    monkeypatch.setenv("SATD_HOME", str(served.home))
    roomy = PigeonholePrinciple(5, 5)
    found, model = roomy.solve(cmd=SOLVE, sameas="kissat")
    assert found and formulas.satisfies(model, list(roomy.clauses()))
    assert PigeonholePrinciple(6, 5).solve(cmd=SOLVE, sameas="kissat") == (False, None)


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="ABC is not installed")
def test_abc_calls_it_as_kissat(alone, tmp_path):
    (tmp_path / "kissat").symlink_to(SOLVE)
    script = "gen -m -N 5 m.blif; read m.blif; strash; dc2; miter m.blif; &get; &kissat"
    env = alone | {"PATH": f"{tmp_path}{os.pathsep}{alone['PATH']}"}
    output = subprocess.check_output(["berkeley-abc", "-q", script], env=env, cwd=tmp_path)
    assert b"s UNSATISFIABLE" in output


@pytest.mark.skipif(not shutil.which("autfilt"), reason="Spot is not installed")
@pytest.mark.parametrize("states", [2, 3])
def test_spot_calls_it(alone, tmp_path, states):
    script = f"ltl2tgba -B -D 'GFa & GFb' | autfilt -B --sat-minimize=states={states}"
    env = alone | {"SPOT_SATSOLVER": "satd-solve %I >%O"}
    result = subprocess.run(script, shell=True, env=env, cwd=tmp_path, capture_output=True)
    assert (b"States: 3" in result.stdout, result.stderr) == (states == 3, b"")
