"""Jobs beside each other in a real daemon: growing, shrinking, and their limits."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from satd.daemon.workers.health import resident_bytes
from tests.conftest import HARD, QUEENS, have_ended, wait_until


def cores_of(client, *jobs):
    return [client.status(job).cores for job in jobs]


def wait_for_seconds(client, job, seconds):
    """Until it has run so much longer."""
    wanted = client.status(job).stats["wall_s"] + seconds
    wait_until(lambda: client.status(job).stats["wall_s"] >= wanted)


def test_jobs_grow_and_shrink_by_priority_and_keep_what_they_learnt(satctl):
    client = satctl.start(4)
    first = client.submit(HARD)
    wait_until(lambda: cores_of(client, first) == [4])
    satctl.wait_for_conflicts(first, 20_000)
    second = client.submit(HARD, mode="tree")
    wait_until(lambda: cores_of(client, first, second) == [2, 2])
    client.set_priority(second, 1)
    wait_until(lambda: cores_of(client, first, second) == [0, 4])
    assert client.status(first).state == "queued"
    stopped = client.status(first).stats
    client.cancel(second)
    wait_until(lambda: client.status(first).stats["restored"] > stopped["restored"])
    wait_until(lambda: cores_of(client, first) == [4])


def test_a_short_job_does_not_wait_behind_long_ones_and_they_all_get_turns(satctl):
    client = satctl.start(1)
    long = [client.submit(HARD) for _ in range(3)]
    assert satctl("submit", QUEENS).returncode == 10
    assert client.wait(client.submit(QUEENS)).answer == "SAT"
    for job in long:
        wait_until(lambda job=job: client.status(job).stats["restored"])


def test_a_pause_returns_when_a_resume_overtakes_it(satctl):
    client = satctl.start(1)
    job = client.submit(HARD)
    with ThreadPoolExecutor(1) as pool:
        try:
            for step in range(40):
                client.pause(job), client.resume(job)
                pausing = pool.submit(client.pause, job)
                time.sleep(step / 20_000)
                client.resume(job)
                assert pausing.result(timeout=30).state in ("paused", "queued", "running")
        finally:
            client.cancel(job)


def test_the_clock_of_a_job_stands_while_it_waits(satctl):
    client = satctl.start(1)
    first = client.submit(HARD, priority=1)
    second = client.submit(HARD, time_limit=0.5)
    wait_for_seconds(client, first, 1)
    waiting = client.status(second)
    assert (waiting.state, waiting.stats["wall_s"]) == ("queued", 0)
    client.cancel(first)
    info = client.wait(second)
    assert "time limit" in info.reason and info.stats["wall_s"] >= 0.5


def test_near_its_memory_limit_a_job_runs_on_fewer_actors(satctl):
    client = satctl.start(4)
    satctl.wait_for_conflicts(alone := client.submit(HARD, cores=1), 10_000)
    one = client.cancel(alone).stats["peak_memory"]
    job = client.submit(HARD, memory_limit=int(2.9 * one))
    wait_until(lambda: client.status(job).stats["peak_memory"] > 1.5 * one)
    satctl.wait_for_conflicts(job, 20_000)
    info = client.status(job)
    assert (info.state, info.cores) == ("running", 2)
    assert info.stats["peak_memory"] < 2.9 * one


def test_an_actor_gives_the_memory_of_a_job_back(satctl, tmp_path):
    client = satctl.start(1)
    client.solve(QUEENS)
    idle = resident_bytes(actor := satctl.family()[1])
    chain = "".join(f"{v} -{v + 1} {v + 2} 0\n" for v in range(1000, 400_000))
    (path := tmp_path / "wide.cnf").write_text(HARD.read_text() + chain)
    assert client.solve(path, conflict_limit=30_000).stats["peak_memory"] > idle + (40 << 20)
    wait_until(lambda: resident_bytes(actor) < idle + (8 << 20))


def test_a_job_that_does_not_fit_on_one_actor_says_so_and_goes_on_with_more(served):
    info = served.client.solve(HARD, memory_limit="20M")
    assert (info.state, info.answer) == ("done", "UNKNOWN")
    assert info.reason.startswith("the memory limit of 20 MiB was reached")
    served.client.resume(info.job, memory_limit="1G", time_limit=0.3)
    assert "time limit" in served.client.wait(info.job).reason


@pytest.mark.parametrize(
    ("number", "losses", "cause"),
    [(signal.SIGSEGV, 3, "signal 11 (Segmentation fault)"), (signal.SIGKILL, 6, "signal 9")],
)
def test_a_job_that_keeps_losing_actors_fails_alone_with_the_cause(satctl, number, losses, cause):
    client = satctl.start(1)
    job, other = client.submit(HARD, priority=1), client.submit(QUEENS)
    for lost in range(1, losses + 1):
        wait_until(lambda: client.status(job).cores)
        os.kill(satctl.family()[1], number)
        wait_until(lambda lost=lost: client.status(job).stats["lost_actors"] == lost)
    result = satctl("wait", job)
    assert (result.returncode, result.stdout) == (1, "")
    assert f"lost {losses} actors" in result.stderr
    assert cause in result.stderr
    assert client.wait(other).answer == "SAT"
    client.resume(job, conflict_limit=10)
    assert client.wait(job).answer == "UNKNOWN"


@pytest.mark.parametrize("is_searching", [False, True])
def test_a_hung_actor_is_replaced_and_its_node_runs_again(satctl, is_searching):
    client = satctl.start(1, hang_seconds=2, checkpoint_seconds=0.1)
    if is_searching:
        satctl.wait_for_conflicts(job := client.submit(HARD))
        satctl.wait_for_checkpoints(2)
    os.kill(hung := satctl.family()[1], signal.SIGSTOP)
    job = job if is_searching else client.submit(HARD)
    notice = next(event.text for event in client.events(job) if event.kind == "notice")
    assert notice == "an actor hung, and was killed; its work starts again"
    assert have_ended([hung])
    satctl.wait_for_conflicts(job)
    assert client.status(job).stats["restored"] == is_searching


def test_a_job_that_is_put_off_again_and_again_while_it_simplifies_gets_through(satctl):
    client = satctl.start(1)
    job = client.submit(HARD, options={"preprocess_conflicts": 10**9, "preprocess_ticks": 10**9})

    def has_a_base():
        wait_for_seconds(client, job, 0.2)
        client.solve(QUEENS, priority=9)
        return bool(list(satctl.home.glob("satd-spool/*/checkpoint-[0-9]*")))

    wait_until(has_a_base)
    assert client.status(job).stats["conflicts"] > 0
