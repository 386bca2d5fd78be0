"""Client and AsyncClient. The same tests run on both."""

import asyncio
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest

from satd.client import AsyncClient, Client, ClientError
from tests import formulas
from tests.conftest import EASY, HARD, ROOT, wait_until


class Awaiting:
    """An AsyncClient, called like a Client."""

    def __init__(self, home):
        self._client = AsyncClient(home)

    def __getattr__(self, name):
        return lambda *given, **named: asyncio.run(getattr(self._client, name)(*given, **named))

    def events(self, job):
        async def collect():
            return [event async for event in self._client.events(job)]

        return asyncio.run(collect())


@pytest.fixture(params=[Client, Awaiting])
def client(request, served):
    return request.param(served.home)


def test_both_clients_have_the_same_methods():
    def methods(kind):
        public = {name: each for name, each in vars(kind).items() if not name.startswith("_")}
        return {name: list(inspect.signature(each).parameters) for name, each in public.items()}

    assert methods(Client) == methods(AsyncClient)


@pytest.mark.parametrize(
    ("make", "model"),
    [
        (lambda: [[1, 3], (-1,), {-2}], [-1, -2, 3]),
        (lambda: (iter([literal]) for literal in (1, -2)), [1, -2]),
        (lambda: np.array([[1, 1], [-1, 2]]), [1, 2]),
        (lambda: [], []),
        (lambda: [[1], []], None),
        (lambda: [[v] for v in range(1, 100_001)], list(range(1, 100_001))),
        (lambda: EASY, None),
        (lambda: str(EASY), None),
    ],
)
def test_it_solves_paths_and_clauses(client, make, model):
    info = client.solve(make(), cores=np.int64(1))
    assert (info.answer, info.model) == ("UNSAT" if model is None else "SAT", model)
    assert not info.warnings


@pytest.mark.parametrize(
    ("formula", "settings", "kind", "words"),
    [
        ([[1], [2, 0]], {}, ValueError, "clause 2 holds 0"),
        ([1, 2], {}, TypeError, "clause 1 is not a list"),
        ([[1.5]], {}, TypeError, "clause 1"),
        ([[10**30]], {}, ValueError, "limit is 100 million"),
        ("missing.cnf", {}, FileNotFoundError, "missing.cnf"),
        (EASY, {"timeout": 1}, TypeError, "no argument 'timeout'"),
        (EASY, {"cores": "2"}, TypeError, "cores cannot be '2'"),
        (EASY, {"seed": 10**30}, ValueError, "seed must be"),
        (EASY, {"mode": "fast"}, ValueError, "option mode"),
        (EASY, {"memory_limit": "lots"}, ValueError, "expected a size"),
    ],
)
def test_a_wrong_argument_is_named(client, formula, settings, kind, words):
    with pytest.raises(kind, match=words):
        client.submit(formula, **settings)


def test_a_bad_file_is_a_failed_job_and_a_bad_id_an_error(client):
    info = client.solve(ROOT / "LICENSE")
    assert (info.state, info.answer, "LICENSE:1: " in info.reason) == ("failed", None, True)
    with pytest.raises(ClientError, match="there is no job"):
        client.wait(10**9)


def test_it_controls_a_job(client):
    job = client.submit(HARD, cores=1, label="mine")
    with pytest.raises(TimeoutError):
        client.wait(job, timeout=0.3)
    assert client.pause(job).state == "paused"
    assert client.set_priority(job, 2).priority == 2
    assert (client.jobs()[-1].job, client.jobs()[-1].label) == (job, "mine")
    assert client.resume(job).state in ("queued", "running")
    assert client.cancel(job).state == client.result(job).state == "cancelled"
    assert client.wait(job, timeout=0) == client.wait(job, timeout=float("inf"))
    assert client.prune(older_than=10**6) == 0
    client.remove(job)
    assert job not in [info.job for info in client.jobs()]


def test_the_events_of_a_job_end_with_its_answer(client, tmp_path):
    (path := tmp_path / "bare.cnf").write_text(formulas.dimacs(formulas.pigeons(13, 12))[14:])
    *events, last = client.events(job := client.submit(path, cores=1, time_limit=1.5))
    assert (last.kind, last.job, last.info.answer) == ("state", job, "UNKNOWN")
    assert [event.text for event in events if event.text] == [f"warning: {last.info.warnings[0]}"]
    assert any(event.phase == "searching" and event.stats["wall_s"] for event in events)


def test_the_events_of_all_jobs_show_each_change(served):
    events, states = served.client.events(), []
    job = served.client.submit(EASY, cores=1)
    while "done" not in states:
        if (event := next(events)).job == job:
            states.append(event.info.state)
    assert states == ["queued", "running", "done"]


def test_asyncio_runs_many_at_once_and_a_cancelled_solve_cancels_its_job(served):
    async def main():
        async with AsyncClient(served.home) as client:
            infos = await asyncio.gather(*(client.solve([[v]]) for v in range(1, 41)))
            assert [info.model[-1] for info in infos] == list(range(1, 41))
            solving = asyncio.create_task(client.solve(HARD, cores=1, label="doomed"))
            while (await client.jobs())[-1].label != "doomed":
                await asyncio.sleep(0.02)
            solving.cancel()

    asyncio.run(main())
    wait_until(lambda: served.client.jobs()[-1].state == "cancelled")


def test_asyncio_gathers_more_calls_than_the_process_has_descriptors(served):
    script = f"""if True:
        import asyncio, resource
        from satd.client import AsyncClient

        async def main():
            client = AsyncClient()
            infos = await asyncio.gather(*map(client.solve, [{str(EASY)!r}] * 700))
            print({{info.answer for info in infos}})

        resource.setrlimit(resource.RLIMIT_NOFILE, (640, 640))
        asyncio.run(main())
    """
    output = subprocess.check_output([sys.executable, "-c", script], env=served.env, text=True)
    assert output == "{'UNSAT'}\n"


def test_the_examples_in_the_manual_run(served):
    pages = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("python", "incremental"))
    blocks = re.findall(r"```python\n(.*?)```", pages, re.DOTALL)
    assert len(blocks) >= 3
    for block in blocks:
        command = [sys.executable, "-W", "error", "-c", block]
        result = subprocess.run(command, env=served.env, cwd=ROOT, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")
        for expected in re.findall(r"print\(.*\)  # (.*)", block):
            assert expected in result.stdout.splitlines()
