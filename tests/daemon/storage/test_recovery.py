"""What a daemon makes of a restart, of damage, and of a full disk."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from satd.client import ClientError
from satd.engine import warm
from satd.engine.native import cache
from tests import formulas
from tests.conftest import EASY, HARD, QUEENS, no_room, wait_until


@pytest.mark.parametrize("how", ["stop", "pause", "limit", "timer"])
def test_a_checkpoint_outlives_the_daemon(satctl, how):
    client = satctl.start(2, checkpoint_seconds=0.2 if how == "timer" else 1000)
    job = client.submit(HARD, conflict_limit=20_000 if how == "limit" else None)
    if how == "limit":
        client.wait(job)
        client.prune(10**6)  # It waits for the files of jobs that have ended.
    else:
        satctl.wait_for_conflicts(job, 5000)
        wait_until(lambda: client.status(job).stats["imported"] > 200)
    if how == "pause":
        client.pause(job)
    elif how == "timer":
        satctl.wait_for_checkpoints(2)
    if how == "stop":
        satctl("daemon", "stop")
    else:
        satctl.kill_daemon()
    assert how == "timer" or client.status(job).stats["conflicts"] >= 5000
    if how in ("pause", "limit"):
        assert client.status(job).state == ("paused" if how == "pause" else "done")
        client.resume(job, conflict_limit=10**9)
    wait_until(lambda: client.status(job).stats["kept"] > 100)


def test_ids_and_answers_outlive_the_daemon_and_wait_does_too(satctl):
    client = satctl.start(1)
    solved, removed = client.solve(QUEENS), client.solve(EASY)
    client.remove(removed.job)
    satctl.kill_daemon()
    assert client.result(solved.job).model == solved.model
    assert client.submit(HARD) == 3
    waiting = satctl.spawn("wait", 3)
    satctl.wait_for_conflicts(3)
    satctl.kill_daemon()
    client.pause(3)
    client.resume(3, conflict_limit=10)
    assert (waiting.communicate()[0].splitlines()[-1], waiting.returncode) == ("s UNKNOWN", 0)


@pytest.mark.parametrize(
    ("pattern", "words"),
    [("checkpoint-2", "from the one before"), ("checkpoint-*", "from its input")],
)
def test_a_cut_off_checkpoint_is_passed_over_with_a_warning(satctl, pattern, words):
    client = satctl.start(1)
    job = client.solve(formulas.clashes(55), conflict_limit=100).job
    client.resume(job, conflict_limit=100)
    client.wait(job)
    satctl("daemon", "stop")
    for path in satctl.job_folders()[0].glob(pattern):
        os.truncate(path, path.stat().st_size // 2)
    client.resume(job, conflict_limit=10**9)
    result = satctl("wait", job)
    assert (result.returncode, words in result.stderr) == (20, True)


def test_a_cut_off_input_fails_its_job_instead_of_changing_the_answer(satctl):
    client = satctl.start(1)
    job = client.solve(EASY, time_limit=0).job
    satctl("daemon", "stop")
    source = satctl.job_folders()[0] / "input"
    source.write_text("".join(source.read_text().splitlines(keepends=True)[:-5]))
    client.resume(job, time_limit=100)
    info = client.wait(job)
    assert (info.state, "its input is damaged" in info.reason) == ("failed", True)
    assert not info.resumable


def test_a_damaged_kernel_cache_is_mended(satctl, tmp_path):
    warm.warm()
    shutil.copytree(source := cache.folders()[-1], copy := tmp_path / "cache" / source.name)
    cut, changed = sorted(copy.glob("*.o"), key=lambda path: path.stat().st_size)[:2]
    os.truncate(cut, 100)
    changed.write_bytes(changed.read_bytes()[::-1])
    satctl.env["SATD_CACHE"] = str(copy.parent)
    result = satctl("submit", QUEENS)
    assert (result.returncode, "Traceback" in result.stderr) == (10, False)
    wait_until(lambda: cut.stat().st_size > 100)


WRONG_MODELS = """
import sys

if "satd.actors" in sys.orig_argv:
    from satd.engine.simplify import SimplifyingCdcl as Cdcl

    model = Cdcl.model
    Cdcl.model = lambda solver: ~model(solver)
"""


def test_a_wrong_model_fails_its_job_and_leaves_what_is_needed_to_repeat_it(satctl):
    satctl.patch(WRONG_MODELS)
    report = satctl.report(QUEENS, "--seed", 7, "--cores", 1)
    assert (report["state"], report["model"], report["resumable"]) == ("failed", None, False)
    satctl("daemon", "stop")
    assert "fails clause" in satctl.client.status(report["job"]).reason
    (kept,) = satctl.job_folders()
    assert str(kept) in report["reason"]
    assert (kept / "input").read_bytes() == QUEENS.read_bytes()
    assert json.loads((kept / "job.json").read_text())["request"]["seed"] == 7


@pytest.mark.parametrize(("size", "words"), [(0, "the spool"), (2000, "the job store")])
def test_on_a_full_disk_a_job_is_refused_and_gets_no_id(satctl, size, words):
    client = satctl.start(1)
    with no_room(satctl.family(), size):
        result = satctl("submit", "--detach", EASY)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert f"cannot use {words}" in result.stderr
    assert (client.jobs(), satctl.job_folders()) == ([], [])
    assert client.solve(EASY).answer == "UNSAT"


def test_on_a_full_disk_prune_still_frees_the_spool(satctl):
    client = satctl.start(1)
    client.solve(HARD, conflict_limit=100)
    client.pause(job := client.submit(HARD))
    with no_room(satctl.family()):
        assert "the change holds" in satctl("cancel", job).stderr
        satctl("prune", "--older-than", 0)
        assert not satctl.job_folders()


def test_a_job_with_no_room_for_its_base_fails_clearly_and_can_be_resumed(satctl):
    client = satctl.start(1)
    with no_room(satctl.family()[1:]):
        info = client.solve(EASY)
    assert (info.state, info.resumable) == ("failed", True)
    assert "cannot use the spool" in info.reason
    client.resume(info.job)
    assert client.wait(info.job).answer == "UNSAT"


def test_on_a_full_disk_a_job_runs_on_and_its_end_is_stored_later(satctl):
    client = satctl.start(1, checkpoint_seconds=0.1)
    satctl.wait_for_conflicts(job := client.submit(HARD))
    with no_room(satctl.family()):
        wait_until(lambda: client.status(job).warnings)
        assert "checkpoint could not be written" in " ".join(client.status(job).warnings)
        satctl.wait_for_conflicts(job)
        with pytest.raises(ClientError, match="job store"):
            client.cancel(job)
        assert client.wait(job).state == "cancelled"
        assert satctl.job_folders()
    wait_until(lambda: not satctl.job_folders())
    satctl.kill_daemon()
    assert client.status(job).state == "cancelled"


@pytest.mark.parametrize(
    ("words", "version"),
    [("a newer satd", 1000), ("an older satd", 4), ("is damaged", 0), ("is empty or missing", 0)],
)
def test_a_store_that_it_cannot_read_is_left_as_it_is(satctl, words, version):
    satctl.home.mkdir()
    store = satctl.home / "satd.db"
    store.write_text("this is no database" * 100 * ("damaged" in words))
    if version:
        with closing(sqlite3.connect(store)) as database:
            database.execute(f"PRAGMA user_version = {version}")
    (satctl.home / "satd-spool/job-1").mkdir(parents=True)
    before, result = store.read_bytes(), satctl("submit", QUEENS)
    assert (result.returncode, result.stderr.count("\n"), words in result.stderr) == (1, 1, True)
    assert (store.read_bytes(), len(satctl.job_folders())) == (before, 1)


def test_a_checkpoint_that_fails_is_reported_and_its_work_is_kept_meanwhile(satctl):
    client = satctl.start(1)
    satctl.wait_for_conflicts(job := client.submit(HARD))
    (satctl.job_folders()[0] / "checkpoint-new").symlink_to("/dev/full")
    result = satctl("pause", job)
    assert result.returncode == 1
    assert "is paused, but a checkpoint could not be written: No space left" in result.stderr
    client.resume(job)
    wait_until(lambda: client.status(job).stats["restored"])
    assert "warning: job 1: a checkpoint could not be written" in satctl("daemon", "stop").stderr


# The strategy fails at an event, in mid-change, for as long as the file BROKEN is there.
BROKEN_STRATEGY = """
import os, sys

if "satd.daemon" in sys.orig_argv:
    from satd.daemon.search.strategy import Strategy

    def handle(strategy, event, real=Strategy.handle):
        if os.path.exists(os.environ["BROKEN"]):
            strategy.tree.open.clear()
            raise KeyError("planted")
        return real(strategy, event)

    Strategy.handle = handle
"""


@pytest.mark.parametrize("deterministic", [False, True])
def test_an_error_of_the_daemon_fails_its_job_and_blames_no_actor(satctl, tmp_path, deterministic):
    satctl.patch(BROKEN_STRATEGY, BROKEN=str(broken := tmp_path / "broken"))
    client = satctl.start(2, checkpoint_seconds=0.1)
    job, pids = client.submit(HARD, deterministic=deterministic), satctl.family()
    satctl.wait_for_checkpoints(2)
    broken.touch()
    info = client.wait(job, timeout=60)
    assert (info.state, info.resumable, info.stats["lost_actors"]) == ("failed", True, 0)
    assert info.reason.startswith("internal error in the daemon: KeyError('planted')")
    broken.unlink()
    assert client.solve(EASY).answer == "UNSAT"
    client.resume(job, conflict_limit=100)
    info = client.wait(job)
    assert (info.answer, info.stats["restored"] > 0) == ("UNKNOWN", True)
    assert set(pids) <= set(satctl.family())
