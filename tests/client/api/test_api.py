"""Client and AsyncClient. The same tests run on both."""

import asyncio
import inspect
import pickle
import subprocess
import sys
from array import array

import numpy as np
import pytest

from satd.client import AsyncClient, Client, ClientError
from tests.conftest import EASY, HARD, QUEENS, ROOT, wait_until


class Blocking:
    """A Client, called like an AsyncClient."""

    def __init__(self, home):
        self._client = Client(home)

    def __getattr__(self, name):
        async def method(*given, **named):
            return getattr(self._client, name)(*given, **named)

        return method

    async def events(self, job):
        for event in self._client.events(job):
            yield event


@pytest.fixture(params=[Blocking, AsyncClient])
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
        (lambda: array("i", [1, 1, 0, -1, 2, 0]), [1, 2]),
        (lambda: [], []),
        (lambda: [[1], []], None),
        (lambda: [[v] for v in range(1, 100_001)], list(range(1, 100_001))),
        (lambda: EASY, None),
        (lambda: str(EASY), None),
    ],
)
async def test_it_solves_paths_and_clauses(client, make, model):
    info = await client.solve(make(), cores=np.int64(1))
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
        (EASY, {"detach": False}, TypeError, "no argument 'detach'"),
        (EASY, {"strict": 1}, TypeError, "strict cannot be 1"),
        (EASY, {"label": None}, TypeError, "label cannot be None"),
        (EASY, {"assume": [1.5]}, TypeError, "assume is not a list of integers"),
        (EASY, {"assume": [0]}, ValueError, "assume holds 0"),
        (EASY, {"models": 0}, ValueError, "from 1 on"),
        (EASY, {"project": [1]}, ValueError, "project needs models"),
        (EASY, {"preset": "picasso"}, ValueError, "no preset"),
        (EASY, {"mode": "walk", "conflict_limit": 1}, ClientError, "makes no conflicts"),
    ],
)
async def test_a_wrong_argument_is_named(client, formula, settings, kind, words):
    with pytest.raises(kind, match=words):
        await client.submit(formula, **settings)


async def test_a_bad_file_is_a_failed_job_and_a_bad_id_an_error(client):
    info = await client.solve(ROOT / "LICENSE")
    assert (info.state, info.answer, "LICENSE:1: " in info.reason) == ("failed", None, True)
    with pytest.raises(ClientError, match="there is no job"):
        await client.wait(10**9)
    with pytest.raises(TypeError, match="job cannot be '1'"):
        await client.status("1")


async def test_it_controls_a_job(client):
    job = await client.submit(HARD, cores=1, label="mine")
    with pytest.raises(TimeoutError):
        await client.wait(job, timeout=0.3)
    assert (await client.pause(job)).state == "paused"
    assert (await client.set_priority(job, 2)).priority == 2
    *_, last = await client.jobs()
    assert (last.job, last.label) == (job, "mine")
    with pytest.raises(TypeError, match="no argument 'cores'"):
        await client.resume(job, cores=2)
    assert (await client.resume(job, memory_limit="4G")).state in ("queued", "running")
    assert (await client.cancel(job)).state == (await client.result(job)).state == "cancelled"
    assert await client.wait(job, timeout=0) == await client.wait(job, timeout=float("inf"))
    assert await client.prune(older_than=10**6) == 0
    await client.remove(job)
    assert job not in [info.job for info in await client.jobs()]


async def test_the_events_of_a_job_end_with_its_answer(client, tmp_path):
    (path := tmp_path / "bare.cnf").write_text(HARD.read_text().partition("\n")[2])
    job = await client.submit(path, cores=1)
    news = client.events(job)
    events = [await anext(news)]
    while events[-1].phase != "searching":
        events.append(await anext(news))
    assert events[-1].stats["wall_s"]
    await client.pause(job)
    await client.resume(job, conflict_limit=1)
    *events, last = events + [event async for event in news]
    assert (last.kind, last.job, last.info.answer) == ("state", job, "UNKNOWN")
    assert [event.text for event in events if event.text] == [f"warning: {last.info.warnings[0]}"]


def test_a_job_info_has_the_json_fields_and_can_be_pickled(served):
    report = served.report(QUEENS)
    info = pickle.loads(pickle.dumps(served.client.result(report["job"])))
    assert {name: getattr(info, name) for name in report} == report
    with pytest.raises(AttributeError):
        info.answer = "UNSAT"


def test_the_events_of_all_jobs_show_each_change(served):
    events, states = served.client.events(), []
    job = served.client.submit(EASY, cores=1)
    while "done" not in states:
        if (event := next(events)).job == job:
            states.append(event.info.state)
    assert states == ["queued", "running", "done"]


async def test_asyncio_runs_many_at_once_and_a_cancelled_solve_cancels_its_job(served):
    async with AsyncClient(served.home) as client:
        infos = await asyncio.gather(*(client.solve([[v]]) for v in range(1, 41)))
        assert [info.model[-1] for info in infos] == list(range(1, 41))
        solving = asyncio.create_task(client.solve(HARD, cores=1, label="doomed"))
        while (await client.jobs())[-1].label != "doomed":
            await asyncio.sleep(0.02)
        solving.cancel()
        await asyncio.wait([solving])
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
