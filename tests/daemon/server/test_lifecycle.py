"""The daemon as a process: starting, sharing and stopping."""

import json
import os
import shutil
import signal
import stat
import subprocess

from satd.engine import warm
from satd.protocol.system.machine import python_module
from tests.conftest import EASY, HARD, QUEENS, Satctl, have_ended, processes_with, wait_until


def test_the_first_answer_says_that_it_compiles_and_no_later_one_does(satctl, tmp_path):
    satctl.env["SATD_CACHE"] = str(tmp_path / "cache")
    first = satctl("submit", QUEENS, "--time-limit", 2)
    assert (first.returncode, "compiling" in first.stderr) == (10, True)
    assert len(list(tmp_path.rglob("*.o"))) < len(warm.all_kernels())
    assert satctl("submit", EASY, "--set", "preprocess_conflicts=0").returncode == 20
    satctl("daemon", "stop")
    wait_until(lambda: not processes_with(f"SATD_CACHE={tmp_path / 'cache'}"))
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.o")}
    assert satctl("submit", HARD, "--time-limit", 1).stderr == ""
    assert all(path.stat().st_mtime_ns == time for path, time in stored.items())


def test_stop_leaves_no_process_and_pauses_the_job_of_a_waiting_client(satctl):
    satctl("daemon", "start", "--cores", 3)
    client = satctl.spawn("submit", HARD, "--quiet")
    satctl.wait_for_jobs(running=1)
    pids = satctl.family()
    assert len(pids) == 4
    assert satctl("daemon", "stop").returncode == 0
    assert have_ended(pids)
    assert (client.wait(), "`satctl resume 1`" in client.stderr.read()) == (1, True)
    assert satctl("daemon", "status").returncode == 1
    assert satctl.client.status(1).state == "paused"


def test_actors_end_with_a_killed_daemon_and_the_next_submit_starts_another(satctl):
    satctl("daemon", "start")
    client = satctl.spawn("submit", HARD)
    satctl.wait_for_jobs(running=1)
    satctl.kill_daemon()
    assert (client.wait(), "Job 1 is kept" in client.stderr.read()) == (1, True)
    assert satctl("submit", QUEENS).returncode == 10
    assert satctl.client.status(1).state == "paused"
    satctl.client.resume(1, conflict_limit=10)
    assert satctl.client.wait(1).answer == "UNKNOWN"


def test_sigterm_to_all_its_processes_still_gives_a_checkpoint(satctl):
    client = satctl.start(1)
    satctl.wait_for_conflicts(job := client.submit(HARD))
    for pid in reversed(pids := satctl.family()):
        os.kill(pid, signal.SIGTERM)
    wait_until(lambda: have_ended(pids))
    wait_until(lambda: client.status(job).stats["restored"])


def test_clients_that_start_at_once_share_one_daemon(satctl):
    clients = [satctl.spawn("submit", QUEENS, "--json") for _ in range(5)]
    assert sorted(json.loads(c.communicate()[0])["job"] for c in clients) == [1, 2, 3, 4, 5]
    assert sorted(processes_with(f"SATD_HOME={satctl.home}")) == sorted(satctl.family())


def test_with_no_actor_a_waiting_client_is_told_and_the_queue_stays(satctl, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('broken')")
    satctl.env["PYTHONPATH"] = str(tmp_path)
    result = satctl("submit", QUEENS)
    assert (result.returncode, "no actor can start" in result.stderr) == (1, True)
    assert "ImportError: broken" in result.stderr
    assert satctl.client.status(satctl.detach(QUEENS)).state == "queued"


def test_an_actors_last_words_are_a_whole_line_however_they_were_written(satctl, tmp_path):
    pieces = "os.write(2, b'in two'); time.sleep(0.2); os.write(2, b' pieces')"
    (tmp_path / "numpy.py").write_text(f"import os, time; {pieces}; os._exit(1)")
    satctl.env["PYTHONPATH"] = str(tmp_path)
    assert "status 1: in two pieces" in satctl("submit", QUEENS).stderr


def test_an_actor_of_another_version_refuses_to_start():
    command = [*python_module("actors"), "another dialect"]
    result = subprocess.run(command, input="", capture_output=True, text=True)
    assert (result.returncode, result.stdout, "upgraded" in result.stderr) == (1, "", True)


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
    pids = satctl.family()
    shutil.rmtree(satctl.home)
    wait_until(lambda: have_ended(pids))
    assert satctl("submit", QUEENS).returncode == 10


def test_a_long_home_works_and_is_private(tmp_path):
    satctl = Satctl(tmp_path / ("long" * 40))
    (tmp_path / "satd.py").write_text("raise SystemExit('the wrong satd')")
    assert satctl("submit", QUEENS, cwd=tmp_path).returncode == 10
    satctl("submit", HARD, "--conflict-limit", 100)
    modes = {stat.S_IMODE(path.stat().st_mode) for path in (satctl.home, *satctl.home.rglob("*"))}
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
    runtime.joinpath(os.readlink(tmp_path / "satd/satd.sock")).unlink()
    runtime.rmdir()  # As at a logout.
    wait_until(lambda: satctl("daemon", "status").returncode == 0)


def test_a_home_that_others_can_write_is_refused(satctl):
    satctl.home.mkdir()
    satctl.home.chmod(0o777)
    result = satctl("submit", QUEENS)
    assert (result.returncode, "every user can write" in result.stderr) == (1, True)
    assert not any(satctl.home.iterdir())
