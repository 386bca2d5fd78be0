"""The daemon as a process: starting, sharing, surviving and stopping."""

import json
import os
import re
import shutil
import signal
import stat
from pathlib import Path
from subprocess import TimeoutExpired

import pytest

from satd.protocol import jobs
from satd.protocol.machine import open_socket
from satd.protocol.wire import Decoder, encode
from tests.conftest import ROOT, Satctl, wait_until

QUEENS, HARD = ROOT / "examples/queens8.cnf", ROOT / "examples/pigeons13.cnf"


def stat_of(pid):
    """The state and the parent of a process; "Z" once it has ended."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return ["Z", ""]


def family(satctl):
    """The daemon's pid, then its actors'."""
    daemon = re.search(r"pid (\d+)", satctl("daemon", "status").stdout)[1]
    actors = [pid for pid in os.listdir("/proc") if pid.isdigit() and stat_of(pid)[1] == daemon]
    return [int(pid) for pid in (daemon, *actors)]


def have_ended(pids):
    return all(stat_of(pid)[0] == "Z" for pid in pids)


def test_the_first_answer_says_that_it_compiles_and_no_later_one_does(satctl, tmp_path):
    satctl.env["SATD_CACHE"] = str(tmp_path / "cache")
    first = satctl("submit", QUEENS, "--time-limit", 2)
    assert (first.returncode, "compiling" in first.stderr) == (10, True)
    satctl("daemon", "stop")
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.o")}
    assert satctl("submit", HARD, "--time-limit", 1).stderr == ""
    assert stored == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.o")}


def test_stop_cancels_jobs_and_leaves_no_process(satctl):
    satctl("daemon", "start", "--cores", 3)
    client = satctl.spawn("submit", HARD)
    satctl.wait_for_jobs(running=1)
    pids = family(satctl)
    assert len(pids) == 4
    assert satctl("daemon", "stop").returncode == 0
    assert have_ended(pids)
    assert (client.wait(), client.stderr.read()) == (1, "satctl: the daemon was stopped\n")
    assert satctl("daemon", "status").returncode == 1
    assert not any((satctl.home / "satd-spool").iterdir())


def test_actors_end_with_a_killed_daemon_and_the_next_submit_starts_another(satctl):
    satctl("daemon", "start")
    client = satctl.spawn("submit", HARD)
    satctl.wait_for_jobs(running=1)
    pids = family(satctl)
    os.kill(pids[0], signal.SIGKILL)
    wait_until(lambda: have_ended(pids))
    assert (client.wait(), "went away" in client.stderr.read()) == (1, True)
    assert satctl("submit", QUEENS).returncode == 10


def test_clients_that_start_at_once_share_one_daemon(satctl):
    clients = [satctl.spawn("submit", QUEENS, "--json") for _ in range(5)]
    assert sorted(json.loads(c.communicate()[0])["job"] for c in clients) == [1, 2, 3, 4, 5]


def test_a_job_waits_for_a_core_and_its_clock_waits_too(satctl):
    satctl("daemon", "start", "--cores", 1)
    first = satctl.spawn("submit", HARD)
    satctl.wait_for_jobs(running=1)
    second = satctl.spawn("submit", QUEENS, "--time-limit", 1)
    assert second.stderr.readline() == "satctl: queued behind 1 job\n"
    with pytest.raises(TimeoutExpired):
        second.wait(1.2)
    first.terminate()
    assert (first.wait(), second.wait()) == (-signal.SIGTERM, 10)


def test_a_dead_actor_is_replaced_and_a_job_that_loses_three_is_kept(satctl):
    satctl("daemon", "start", "--cores", 1)
    client = satctl.spawn("submit", HARD, "--json")
    satctl.wait_for_jobs(running=1)
    for _ in range(3):
        wait_until(lambda: "1 ready" in satctl("daemon", "status").stdout)
        os.kill(family(satctl)[1], signal.SIGKILL)
        assert "signal 9" in next(line for line in client.stderr if "searching" not in line)
    assert json.loads(client.stdout.read())["state"] == "failed"
    (kept,) = (satctl.home / "satd-failed").iterdir()
    assert (kept / "input").read_bytes() == HARD.read_bytes()
    assert json.loads((kept / "job.json").read_text())["request"]["seed"] == 0
    assert satctl("submit", QUEENS).returncode == 10


def test_an_actor_that_does_not_stop_is_replaced(satctl):
    satctl("daemon", "start", "--cores", 1)
    os.kill(family(satctl)[1], signal.SIGSTOP)
    assert satctl("submit", QUEENS, "--time-limit", 0.1).returncode == 0
    assert satctl("submit", QUEENS).returncode == 10


def test_an_actor_that_cannot_start_fails_the_job(satctl, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('broken')")
    satctl.env["PYTHONPATH"] = str(tmp_path)
    result = satctl("submit", QUEENS)
    assert (result.returncode, "no actor can start" in result.stderr) == (1, True)


def test_run_stays_in_the_foreground_alone_until_interrupted(satctl):
    daemon = satctl.spawn("daemon", "run", "--cores", 1)
    wait_until(lambda: satctl("daemon", "status").returncode == 0)
    assert "already running" in satctl("daemon", "run").stderr
    assert satctl("daemon", "start", "--cores", 2).returncode == 1
    daemon.send_signal(signal.SIGINT)
    assert "Traceback" not in daemon.communicate()[1]
    assert daemon.returncode == 0


def test_an_idle_daemon_ends_when_its_home_is_removed(satctl):
    satctl("daemon", "start", "--cores", 1)
    pids = family(satctl)
    shutil.rmtree(satctl.home)
    wait_until(lambda: have_ended(pids))
    assert satctl("submit", QUEENS).returncode == 10


def test_a_long_home_works_and_is_private(tmp_path):
    satctl = Satctl(tmp_path / ("long" * 40))
    (tmp_path / "satd.py").write_text("raise SystemExit('the wrong satd')")
    assert satctl("submit", QUEENS, cwd=tmp_path).returncode == 10
    modes = {stat.S_IMODE(path.stat().st_mode) for path in (satctl.home, *satctl.home.iterdir())}
    satctl("daemon", "stop")
    assert modes == {0o700, 0o600}


def test_without_satd_home_it_follows_xdg(satctl, tmp_path):
    (runtime := tmp_path / "run").mkdir()
    del satctl.env["SATD_HOME"]
    satctl.env |= {"XDG_STATE_HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(runtime)}
    satctl("daemon", "start", "--cores", 1)
    assert (tmp_path / "satd/satd.sock").resolve().parent == runtime
    del satctl.env["XDG_RUNTIME_DIR"]
    assert satctl("daemon", "status").returncode == 0


@pytest.mark.parametrize(
    "data",
    [
        b"GET / HTTP/1.1\r\n\r\n",
        encode(jobs.EndOfData()),
        encode(jobs.Submit("a", cores=0)),
        encode(jobs.Submit("a", options={"fanout": 99})),
        encode(jobs.Submit("a", preset="picasso")),
        encode(jobs.Submit("a")) + encode(jobs.AskStatus()),
    ],
)
def test_a_bad_request_is_rejected_and_harms_nobody(served, data):
    with open_socket(str(served.home / "satd.sock")) as link:
        link.sendall(data)
        replies = Decoder().feed(link.makefile("rb").read())
    assert isinstance(replies[-1], jobs.Rejected)
    assert served("submit", QUEENS).returncode == 10
