"""Sessions on a real daemon. The fuzzer compares their answers with an oracle's."""

import asyncio
import gc
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from pysat.formula import CNF

from satd.client import AsyncClient, ClientError
from satd.client.session import blocking, link
from satd.engine import Solver
from satd.engine.formula import WrongModelError
from satd.engine.incremental.companion import Companion, Verdict
from tests import formulas, proofs
from tests.conftest import HARD, HARD_CLAUSES, ROOT, wait_until

GUARD = 9999  # Under it, no call ends within a test.
ENDLESS = [[*clause, -GUARD] for clause in HARD_CLAUSES]
PIGEONS = formulas.pigeons(7, 6)
AT_ONCE = {"session_ticks": 0, "slice_ticks": 300}


class Idle(Companion):
    """Has the caller search no further, so that a helper must answer."""

    def after_slice(self, backend):
        verdicts = []
        wait_until(
            lambda: verdicts.append(backend.companions[0].after_slice(backend)) or any(verdicts)
        )
        return verdicts[-1]


def helped(client, clauses, **settings):
    session = client.session(bootstrap_with=clauses, options=AT_ONCE, **settings)
    session._backend.companions.append(Idle())
    return session


@contextmanager
def in_a_hard_call(session):
    answers = []
    thread = threading.Thread(target=lambda: answers.append(session.solve_limited([GUARD])))
    thread.start()
    try:
        yield
    finally:
        session.interrupt()
        thread.join()
    assert answers == [None]


def cores_of(client, *jobs):
    return [client.status(job).cores for job in jobs]


def test_helpers_answer_and_keep_what_they_learnt(served):
    client = served.client
    with helped(client, [[*clause, -99] for clause in PIGEONS], cores=2) as session:
        assert (session.solve([50, 99]), session.get_core()) == (False, [99])
        assert session._backend.is_answer_adopted
        first = client.status(session.job).stats["conflicts"]
        session.append_formula([[*clause, -98] for clause in PIGEONS[1:]])
        session.set_phases([60, -61])
        assert session.solve([98]) and session._backend.is_answer_adopted
        assert formulas.satisfies(session.get_model(), [*PIGEONS[1:], [60], [-61]])
        assert (session.solve([99]), session.get_core()) == (False, [99])
    stats = client.status(session.job).stats
    assert stats["conflicts"] < 1.5 * first and stats["calls"] == 3 > stats["hard_calls"] - 1


def test_a_helpers_wrong_model_is_never_given():
    class Liar(Companion):
        def after_slice(self, backend):
            return Verdict(b"\xff" * 6, [])

    solver = Solver(bootstrap_with=PIGEONS, options=AT_ONCE)
    solver._backend.companions.append(Liar())
    with pytest.raises(WrongModelError):
        solver.solve()
    assert solver.get_model() is None


def test_it_is_listed_with_its_calls_and_ends_when_it_is_closed(served):
    client = served.client
    with client.session(label="a\x1b[31m") as session:
        assert all(session.solve([n]) for n in range(1, 1201))
        wait_until(lambda: client.status(session.job).stats["calls"] == 1200)
        rows = served("list").stdout.splitlines()
        (row,) = (row for row in rows if row.split()[0] == str(session.job))
        assert "running" in row and row.endswith(f"[{os.getpid()}], 1,200 calls")
        assert "a\\x1b[31m" in row and cores_of(client, session.job) == [0]
    assert client.status(session.job).state == "done"
    result = served("wait", session.job)
    assert (result.returncode, result.stderr) == (0, "") and "1,200 calls (0 hard)" in result.stdout
    assert "1,200 calls" in served("report", session.job).stdout
    with pytest.raises(RuntimeError, match="deleted"):
        session.solve()
    forgotten = client.session().job
    gc.collect()
    assert client.wait(forgotten, timeout=60).state == "done"


def test_a_finaliser_may_delete_it_in_the_middle_of_a_report(served, monkeypatch):
    monkeypatch.setattr(link, "_CLOSING_PATIENCE", 0.01)
    sessions = [served.client.session()]
    job = sessions[0].job
    sessions[0]._connector.link._take_report = lambda: sessions.pop().delete() if sessions else None
    assert served.client.wait(job, timeout=60).ended


def test_it_shares_the_cores_by_priority_and_holds_none_while_idle(satctl):
    client = satctl.start(3)
    with client.session(bootstrap_with=ENDLESS, priority=1) as session:
        with in_a_hard_call(session):
            wait_until(lambda: cores_of(client, session.job) == [3])
        wait_until(lambda: cores_of(client, session.job) == [0])
        shown = sorted((core.role, core.activity, core.job) for core in satctl.cores_in_view())
        assert shown == [("", "idle", None), ("parked", "idle", None), ("parked", "idle", None)]
        other = client.submit(HARD, mode="portfolio")
        wait_until(lambda: cores_of(client, session.job, other) == [0, 3])
        with in_a_hard_call(session):
            wait_until(lambda: cores_of(client, session.job, other) == [2, 1])  # One on trial.
            client.set_priority(session.job, -1)
            wait_until(lambda: client.status(other).cores >= 2)
            client.cancel(other)
            assert client.pause(session.job).state == "paused"
            assert cores_of(client, session.job) == [0]
            client.resume(session.job)
            wait_until(lambda: cores_of(client, session.job) == [3])
        assert session.solve([-GUARD])


def test_it_outlasts_its_actors_its_daemon_and_its_job(satctl, caplog):
    client = satctl.start(2)
    with client.session(bootstrap_with=ENDLESS) as session, in_a_hard_call(session):
        first = session.job
        wait_until(lambda: cores_of(client, first) == [2])
        for actor in satctl.family()[1:]:
            os.kill(actor, signal.SIGKILL)
        wait_until(lambda: client.status(first).stats["lost_actors"])
        satctl.kill_daemon()
        wait_until(lambda: session.job != first)  # It has started a daemon by itself.
        wait_until(lambda: cores_of(client, session.job) == [2])
        assert client.status(first).state == "cancelled"

        second, lost = session.job, session._connector.link
        satctl("daemon", "stop")
        wait_until(lambda: lost.ending and session._connector._retry_after > 0.3)
        assert satctl("daemon", "status").returncode == 1
        satctl("daemon", "start")
        wait_until(lambda: session.job != second)

        client.cancel(session.job)
        wait_until(lambda: "goes on without the daemon: job 3 was cancelled" in caplog.text)


def test_a_daemon_that_stands_still_holds_no_call_up(satctl):
    client = satctl.start(2)
    padding = [[1000 + n, 1001 + n] for n in range(100_000)]  # More than the socket holds.
    with client.session(bootstrap_with=PIGEONS + padding, options={"session_ticks": 0}) as session:
        os.kill(daemon := satctl.family()[0], signal.SIGSTOP)
        session._backend.cdcl.options["slice_ticks"] = 20_000
        try:
            assert session.solve() is False and session._connector.link.is_behind
        finally:
            os.kill(daemon, signal.SIGCONT)


PROGRAM = """
import os, sys
from satd.client import Client
from tests.conftest import HARD_CLAUSES
session = Client().session(bootstrap_with=HARD_CLAUSES)
if not os.fork():
    assert session.solve([1, -1]) is False
    sys.stdin.read()
    os._exit(0)
print(session.job, flush=True)
session.solve()
"""


@pytest.mark.long
def test_nothing_is_left_of_many_sessions_or_of_a_killed_program(satctl):
    client = satctl.start(2)
    daemon = psutil.Process(satctl.family()[0])

    def use(sessions):
        for number in range(sessions):
            with helped(client, PIGEONS) if number % 10 == 0 else client.session() as session:
                session.solve()
        return daemon.num_fds(), daemon.memory_info().rss

    descriptors, memory = use(30)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM], cwd=ROOT, env=satctl.env, **pipes
    ) as program:
        job = int(program.stdout.readline())
        wait_until(lambda: cores_of(client, job) == [2])
        program.kill()  # Its child lives on.
        assert client.wait(job, timeout=60).reason == "its program went away"
    with client.session(
        bootstrap_with=np.ones((500_000, 7), int),
        options={"session_ticks": 0, "slice_ticks": 100_000},
    ) as large:
        large.append_formula(
            [[x + 1 if x > 0 else x - 1 for x in clause] for clause in formulas.pigeons(8, 7)]
        )
        large._backend.companions.append(Idle())
        assert large.solve() is False and daemon.memory_info().rss > memory + (10 << 20)
    use(60)
    wait_until(lambda: daemon.memory_info().rss < memory + (3 << 20))
    wait_until(lambda: daemon.num_fds() <= descriptors)
    assert satctl.job_folders() == []


def test_a_proof_is_made_by_a_job_or_else_in_the_program(satctl, tmp_path, monkeypatch):
    client = satctl.start(2)
    with client.session(bootstrap_with=[[*clause, -99] for clause in PIGEONS]) as session:
        session.add_atmost(range(50, 70), 3)
        assert session.solve([99, 80]) is False and session.certify()
        session.write_dimacs(tmp_path / "f.cnf", [99, 80])
        session.write_proof(tmp_path / "1.drat")
        assert [job.certified for job in client.jobs()] == [False, True, True]

        def refuse(*_):
            raise ClientError("no daemon")

        monkeypatch.setattr(blocking, "call", refuse)
        session.write_proof(tmp_path / "2.drat")
    for name in ("1.drat", "2.drat"):
        clauses = CNF(from_file=tmp_path / "f.cnf").clauses
        assert proofs.dratify_accepts(clauses, (tmp_path / name).read_text())


def test_wrong_settings_and_another_version_are_refused(served, monkeypatch):
    for settings, error in (({"cores": 0}, ValueError), ({"label": 5}, TypeError)):
        with pytest.raises(error, match=next(iter(settings))):
            served.client.session(**settings)
    monkeypatch.setattr(blocking, "_own_dialect", lambda: "other")
    with pytest.raises(ClientError, match="satctl daemon stop"):
        served.client.session()


def test_past_its_memory_limit_it_goes_on_alone(served):
    client = served.client
    with client.session(bootstrap_with=ENDLESS, memory_limit="1M") as session:
        with in_a_hard_call(session):
            assert "memory limit" in client.wait(session.job, timeout=60).reason
        assert session.solve([-GUARD])


async def test_the_async_session_leaves_the_loop_free_and_can_be_cancelled(served):
    client = AsyncClient(served.home)
    async with client.session(cores=2, bootstrap_with=ENDLESS) as session:
        search = asyncio.create_task(session.solve([GUARD]))
        while (await client.status(session.job)).cores < 2:
            await asyncio.sleep(0.01)
        with pytest.raises(RuntimeError, match="middle of a call"):
            session.add_clause([1])
        search.cancel()
        with pytest.raises(asyncio.CancelledError):
            await search
        session.add_clause([-GUARD])
        assert await session.solve_limited([GUARD]) is False and await session.certify()
        models = [model async for model in session.enum_models(project=[1, 2])]
        assert len(models) == 4
    assert (await client.status(session.job)).state == "done"
    awaited = await client.session()
    assert await awaited.solve()
    await awaited.delete()
    names = [name for name in dir(Solver) if not name.startswith("_")]
    assert all(hasattr(awaited, name) for name in names)


def test_the_example_of_model_checking(served):
    command = [sys.executable, ROOT / "examples/bmc.py"]
    lines = subprocess.check_output(command, env=served.env, text=True).splitlines()
    assert lines[:-1] == [f"step {n}: shut, by a checked proof" for n in range(1, 8)]
    assert lines[-1].startswith("step 8: open") and lines[-1].endswith("1 0 1 1 0 1")
