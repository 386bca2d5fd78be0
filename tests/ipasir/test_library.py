"""The IPASIR library, built as a user does, under real C programs."""

import os
import shutil
import signal
import subprocess
import uuid
from pathlib import Path

import pytest

from tests import formulas
from tests.conftest import ROOT, SATCTL, processes_with, wait_until

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with the library, the example linked statically, and calls.c dynamically."""
    folder = tmp_path_factory.mktemp("ipasir") / "a 'lib'"
    env = os.environ | {"CFLAGS": "-Wall -Wextra -Werror"}
    subprocess.run([SATCTL, "ipasir", folder], env=env, check=True)
    static = [ROOT / "examples/queens.c", folder / "libipasirsatd.a"]
    shared = [
        Path(__file__).with_name("calls.c"),
        "-L",
        folder,
        "-lipasirsatd",
        "-Wl,-rpath,$ORIGIN",
    ]
    for name, inputs in (("queens", static), ("calls", shared)):
        subprocess.run(["cc", *inputs, "-I", folder, "-pthread", "-o", folder / name], check=True)
    return folder


def run(built, env, program, argument):
    command = [built / program, argument]
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)


def test_the_example(built, served):
    result = run(built, served.env, "queens", "8")
    assert (result.returncode, result.stderr) == (0, "")
    *blamed, count = result.stdout.splitlines()
    assert blamed and count.startswith("92 ways to place 8 queens, says satd-")
    job = served.client.jobs()[-1]
    assert job.name.startswith("session of queens [") and job.stats["calls"] == 94


def test_several_solvers_in_threads(built, served):
    result = run(built, served.env, "calls", "threads")
    assert (result.returncode, result.stderr) == (0, "")


def test_callbacks_stop_a_search_and_get_clauses_that_follow(built, served):
    result = run(built, served.env, "calls", "callbacks")
    assert (result.returncode, result.stderr) == (0, "")
    clauses = [[*clause, -1000] if clause[0] > 0 else clause for clause in formulas.pigeons(6, 5)]
    for line in result.stdout.splitlines():
        learnt = list(map(int, line.split()))
        assert len(learnt) <= 6 and formulas.implies(clauses, learnt)


def test_it_outlasts_a_fork_and_its_host_and_leaves_nothing_when_killed(built, served):
    mark = uuid.uuid4().hex
    command, pipes = [built / "calls", "survival"], {"stdin": -1, "stdout": -1, "text": True}
    with subprocess.Popen(command, env=served.env | {"MARK": mark}, **pipes) as program:
        program.stdout.readline()
        wait_until(lambda: len(processes_with(f"MARK={mark}")) == 2)
        (host,) = set(processes_with(f"MARK={mark}")) - {program.pid}
        os.kill(host, signal.SIGKILL)
        print(file=program.stdin, flush=True)
        assert program.stdout.readline() == "ready\n"
        wait_until(lambda: served.client.jobs()[-1].cores > 1)
        program.kill()
    wait_until(lambda: not processes_with(f"MARK={mark}"))
    wait_until(lambda: served.client.jobs()[-1].ended)


def test_it_works_where_no_daemon_can(built, alone):
    result = run(built, alone, "queens", "6")
    assert "4 ways" in result.stdout and "goes on without the daemon" in result.stderr
    wait_until(lambda: not processes_with(f"TMPDIR={alone['TMPDIR']}"))


@pytest.mark.parametrize(
    ("argument", "setting", "text"),
    [
        ("large", "", "past the limit"),
        ("early", "", "needs a search that gave 10"),
        ("callbacks", "two", "SATD_SESSION_CORES must be a number"),
    ],
)
def test_a_wrong_use_ends_the_program_with_its_cause(built, served, argument, setting, text):
    result = run(built, served.env | {"SATD_SESSION_CORES": setting}, "calls", argument)
    assert result.returncode == -signal.SIGABRT
    assert text in result.stderr and "Traceback" not in result.stderr


def test_a_build_that_cannot_be_made_says_why(satctl, tmp_path):
    (tmp_path / "ipasir.h").write_text("/* mine */")
    for compiler, folder, text in (
        ("no-such-cc", "new", "there is no C compiler `no-such-cc`"),
        ("false", "new", "`false` failed"),
        ("cc", "ipasir.h", "File exists"),
        ("cc", ".", "is no IPASIR header"),
    ):
        satctl.env["CC"] = compiler
        result = satctl("ipasir", tmp_path / folder)
        assert result.returncode == 1 and text in result.stderr and result.stderr.count("\n") == 1
    assert [path.name for path in tmp_path.rglob("*.*")] == ["ipasir.h"]
