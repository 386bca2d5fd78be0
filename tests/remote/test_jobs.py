"""Jobs on a real cluster."""

import os
import signal

import pytest

from tests import formulas, proofs
from tests.client.commands.test_explaining import GUARDED
from tests.client.commands.test_optimising import OPEN_HARD, OPEN_SOFT
from tests.client.session.test_session import ENDLESS, in_a_hard_call
from tests.conftest import EASY, HARD, QUEENS, have_ended, wait_until

LASTING = formulas.clashes(70)


def searching(satctl):
    """The numbers of the remote cores that make conflicts."""
    cores = satctl.cores_in_view()
    return [core.core for core in cores if core.host and core.figures.get("conflicts")]


def written(tmp_path, clauses):
    (path := tmp_path / "formula.cnf").write_text(formulas.dimacs(clauses))
    return path


def start(satctl, dask, **config):
    satctl.start(1, cluster=dask.address, **config)
    return satctl.client


@pytest.mark.long
def test_a_proof_holds_after_one_worker_is_killed_and_another_is_added(satctl, dask, tmp_path):
    client = start(satctl, dask := dask(2))
    path, proof = written(tmp_path, LASTING), tmp_path / "proof"
    options = {"factor_effort": 0, "lookahead_ticks": 100_000}
    options["slice_ticks"] = 100  # So it takes long, and yet its proof is short.
    job = client.submit(path, mode="tree", proof=proof, options=options)
    wait_until(lambda: len(searching(satctl)) == 2)
    held = [satctl.family()[1], *dask.actor_pids()]
    for pid in held:  # So that the job lasts through it all.
        os.kill(pid, signal.SIGSTOP)
    dask.kill_worker()
    dask.cluster.scale(3)
    wait_until(lambda: client.status(job).stats["lost_actors"] and len(searching(satctl)) >= 2)
    for pid in held:
        if not have_ended([pid]):
            os.kill(pid, signal.SIGCONT)
    assert client.wait(job).answer == "UNSAT"
    assert satctl("verify", path, proof).returncode == 0


@pytest.mark.parametrize("mode", ["portfolio", "tree", "cube"])
def test_remote_actors_add_to_a_proof_and_take_the_course_of_local_ones(
    mode, joined, served, tmp_path
):
    satctl, _ = joined
    path, proof = written(tmp_path, clauses := formulas.clashes(55)), tmp_path / "proof"
    flags = (path, "--deterministic", "--cores=3", f"--mode={mode}", "--proof", proof)
    flags += ("--set=preprocess_conflicts=10", "--set=slice_ticks=20000", "--set=share_ticks=0")
    flags += ("--set=epoch_ticks=40000", "--set=lookahead_ticks=20000", "--set=cube_count=30")
    remote = satctl.report(*flags)["stats"]
    assert proofs.dratify_accepts(clauses, proof.read_text())
    local = served.report(*flags)["stats"]
    assert remote["busy_ticks"] > 1.5 * remote["elapsed_ticks"]
    for name in ("conflicts", "nodes", "exported", "elapsed_ticks"):
        assert remote[name] == local[name]


def test_remote_solvers_are_in_a_checkpoint_and_each_file_comes_once(joined):
    satctl, dask = joined
    client = satctl.client
    job = client.submit(HARD)
    satctl.wait_for_conflicts(job, 20_000)
    wait_until(lambda: len(searching(satctl)) == 2)
    (file_cache,) = dask.file_caches()
    wait_until(lambda: len(list(file_cache.glob("actor-*/*/simplified"))) == 2)
    assert len({path.stat().st_ino for path in file_cache.glob("actor-*/*/simplified")}) == 1
    wait_until(lambda: all(core.figures.get("memory") for core in satctl.cores_in_view()))
    client.pause(job)
    assert len(list(satctl.home.glob("satd-spool/*/solver-*"))) == 3
    client.resume(job)
    wait_until(lambda: client.status(job).stats["restored"] == 3)
    client.cancel(job)
    wait_until(lambda: not list(file_cache.iterdir()))


def test_a_new_job_gets_the_daemons_own_core_to_read_on(joined, tmp_path):
    satctl, _ = joined
    client = satctl.client
    job = client.submit(HARD, cores=1)
    satctl.wait_for_conflicts(job)
    assert not searching(satctl)
    assert satctl("submit", QUEENS).returncode == 10
    wait_until(lambda: searching(satctl))
    client.cancel(job)


def test_the_spare_actor_of_a_deterministic_job_does_not_stand_in_for_a_remote_one(joined):
    satctl, _ = joined
    client = satctl.client
    job = client.submit(HARD, deterministic=True)
    wait_until(lambda: [core.activity for core in satctl.cores_in_view()].count("idle") == 1)
    wait_until(lambda: len(searching(satctl)) == 2)
    client.cancel(job)
    job = client.submit(HARD)
    wait_until(lambda: [core.job for core in satctl.cores_in_view() if core.host] == [job, job])
    client.cancel(job)


def test_a_deterministic_job_waits_for_a_remote_core_that_is_slow_to_stop(joined):
    satctl, dask = joined
    client = satctl.client
    job = client.submit(HARD, deterministic=True)
    wait_until(lambda: len(searching(satctl)) == 2)
    wait_until(lambda: [core.activity for core in satctl.cores_in_view()].count("idle") == 1)
    os.kill(slow := dask.actor_pids()[0], signal.SIGSTOP)
    client.cancel(job)
    job = client.submit(HARD, deterministic=True)
    wait_until(lambda: [core.job for core in satctl.cores_in_view()].count(job) >= 2)
    held = [core for core in satctl.cores_in_view() if core.job == job and not core.host]
    os.kill(slow, signal.SIGCONT)
    assert len(held) == 1
    wait_until(lambda: [core.job for core in satctl.cores_in_view() if core.host] == [job, job])
    client.cancel(job)


def test_a_new_job_is_read_after_a_worker_joins_a_job_that_holds_a_spare_actor(satctl, dask):
    client = start(satctl, dask := dask(1))
    job = client.submit(HARD, deterministic=True, cores=3)
    satctl.wait_for_conflicts(job)
    dask.cluster.scale(2)
    wait_until(lambda: sum(bool(core.host) for core in satctl.cores_in_view()) == 2)
    assert client.wait(client.submit(QUEENS), 60).answer == "SAT"


def test_with_0_cores_the_daemons_machine_searches_only_while_no_other_does(satctl, dask):
    assert "only with a cluster" in satctl("daemon", "start", "--cores=0").stderr
    satctl("daemon", "start", "--cores=0", "--cluster", (dask := dask(1)).address)
    assert satctl("submit", "--certify", EASY).returncode == 20
    job = satctl.client.submit(HARD)
    wait_until(lambda: [core.job for core in satctl.cores_in_view()] == [None, job])
    dask.cluster.scale(0)
    wait_until(lambda: [core.job for core in satctl.cores_in_view()] == [job])
    satctl.wait_for_conflicts(job, 1000)


def test_a_lost_scheduler_leaves_the_job_running_and_a_new_one_is_joined(satctl, dask):
    client = start(satctl, first := dask(1))
    job = client.submit(HARD)
    wait_until(lambda: searching(satctl))
    actors, port = first.actor_pids(), int(first.address.rpartition(":")[2])
    first.cluster.sync(first.cluster.scheduler.close)
    wait_until(lambda: "the scheduler" in satctl("daemon", "status").stdout)
    wait_until(lambda: have_ended(actors))
    satctl.wait_for_conflicts(job, 1000)
    assert client.status(job).cores == 1
    dask(1, scheduler_port=port)
    wait_until(lambda: searching(satctl))


def test_no_actor_outlives_a_daemon_that_is_frozen_or_killed_and_a_frozen_worker_is_left(
    satctl, dask
):
    client = start(satctl, dask := dask(1), hang_seconds=2)
    job, (daemon, *children) = client.submit(HARD), satctl.family()
    wait_until(lambda: searching(satctl))
    os.kill(worker := dask.worker_pids()[0], signal.SIGSTOP)
    try:
        wait_until(lambda: client.status(job).cores == 1)
    finally:
        os.kill(worker, signal.SIGCONT)
    for frozen in ([daemon], [daemon, *children]):
        wait_until(lambda: searching(satctl))
        actors, frozen = dask.actor_pids(), satctl.family()[: len(frozen)]
        try:
            for pid in frozen:
                os.kill(pid, signal.SIGSTOP)
            wait_until(lambda actors=actors: have_ended(actors))
        finally:
            for pid in frozen:
                os.kill(pid, signal.SIGCONT)
        wait_until(lambda: not searching(satctl))
    wait_until(lambda: searching(satctl))
    actors = dask.actor_pids()
    satctl.kill_daemon()
    wait_until(lambda: have_ended(actors) and not dask.file_caches())


def test_remote_actors_help_a_session(joined):
    satctl, _ = joined
    with satctl.client.session(bootstrap_with=ENDLESS) as session, in_a_hard_call(session):
        wait_until(lambda: searching(satctl))
        wait_until(lambda: satctl.client.status(session.job).stats["imported"])


def test_remote_actors_move_bounds_and_shrink_subsets(joined):
    satctl, _ = joined
    client = satctl.client
    job = client.submit(OPEN_HARD, soft=[clause for _, clause in OPEN_SOFT])
    wait_until(lambda: searching(satctl) and client.status(job).lower_bound)
    assert client.cancel(job).answer == "SAT"
    job = client.submit([*GUARDED[2:], [-9998, 1]], assume=[9998, -1], minimal_core=True)
    wait_until(lambda: searching(satctl) and client.status(job).stats["subset"])
    assert client.cancel(job).core == [9998, -1]
