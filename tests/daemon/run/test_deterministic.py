"""`--deterministic` in a real daemon."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from tests import formulas
from tests.conftest import EASY, HARD, QUEENS, wait_until

BRISK = {"slice_ticks": 50_000, "epoch_ticks": 100_000, "share_ticks": 100_000}
BRISK |= {"preprocess_conflicts": 50, "lookahead_ticks": 200_000, "walk_effort": 0, "lucky": "off"}


def course(info):
    names = ("conflicts", "nodes", "height", "exported", "imported", "flips", "elapsed_ticks")
    return tuple(info.model), *(info.stats[name] for name in names)


@pytest.mark.long
def test_ten_runs_on_four_actors_agree_whatever_else_the_daemon_does(satctl, served):
    settings = {"mode": "tree", "cores": 4, "deterministic": True, "options": BRISK}
    for rng in map(Random, range(9, 60)):  # For a model that takes some splitting and sharing.
        clauses = [formulas.random_literals(rng, 200, 3) for _ in range(840)]
        first = served.client.solve(clauses, **settings)
        if first.model and first.stats["nodes"] > 1 and first.stats["imported"]:
            break
    client = satctl.start(2, checkpoint_seconds=0.1)
    runs = [first, *(each.solve(clauses, **settings) for each in (client, served.client, client))]
    rival = client.submit(HARD)
    runs += [client.solve(clauses, **settings) for _ in range(2)]
    client.cancel(rival)
    with ThreadPoolExecutor(4) as pool:
        runs += pool.map(lambda _: client.solve(clauses, **settings), range(4))
    assert len(set(map(course, runs))) == 1 and not any(run.warnings for run in runs)
    assert first.stats["nodes"] > 1 and first.stats["imported"]
    assert 0 < first.stats["elapsed_s"] < first.stats["wall_s"]
    assert course(client.solve(clauses, seed=1, **settings)) != course(first)


def test_a_job_keeps_its_actors_and_its_clock_stands_while_others_have_its_cores(satctl):
    client = satctl.start(1)
    job = satctl.detach("--deterministic", HARD)
    satctl.wait_for_conflicts(job)
    assert satctl("submit", QUEENS).returncode == 10
    rival = client.submit(HARD, priority=1)
    wait_until(lambda: client.status(rival).stats["wall_s"] > 0.3)
    wait_until(lambda: client.status(job).state == "queued")
    seconds = client.status(job).stats["wall_s"]
    satctl.wait_for_conflicts(rival)
    assert client.status(job).stats["wall_s"] == seconds
    client.cancel(rival)
    satctl.wait_for_conflicts(job)
    info = client.status(job)
    assert not info.warnings and not info.stats["restored"]
    assert satctl("daemon", "stop").returncode == 0 and list(satctl.home.glob("*/*/solver-*"))


@pytest.mark.parametrize("cause", ["pause", "kill"])
def test_an_interrupted_job_goes_on_and_says_that_it_is_out_of_step(cause, satctl):
    client = satctl.start(2)
    job = client.submit(HARD, deterministic=True)
    satctl.wait_for_conflicts(job, 5000)
    if cause == "pause":
        client.pause(job), client.resume(job)
    else:
        os.kill(satctl.family()[1], signal.SIGKILL)
    wait_until(lambda: client.status(job).stats["restored"])
    assert "not deterministic" in client.status(job).warnings[0]


def test_limits_and_flags_that_cannot_hold_in_lockstep_are_named(served, tmp_path):
    flags = ("--deterministic", "--cores=3")
    report = served.report(*flags, "--memory-limit=150M", HARD)
    assert report["reason"].endswith("on actors that must all stay")
    flags += ("--mode=tree", "--set=tagging=assumption", "--proof", tmp_path / "proof")
    assert "cannot be deterministic" in served("submit", *flags, EASY).stderr
