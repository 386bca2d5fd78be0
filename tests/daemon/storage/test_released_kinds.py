"""Each kind of job, as the released daemon stored it. The archive must never be made again."""

import pytest

from bench.formulas.generate import factoring
from tests import formulas
from tests.conftest import unpack_home, wait_until


@pytest.fixture
def jobs(satctl):
    """By label."""
    unpack_home(satctl, "7-kinds")
    return {info.label: satctl.client.result(info.job) for info in satctl.start(2).jobs()}


def finished(client, before):
    client.resume(before.job, conflict_limit=10**9)
    after = client.wait(before.job)
    assert after.warnings == []  # A lost checkpoint would give one.
    return after


def test_answers_are_as_they_were(jobs):
    assert (jobs["model"].model, jobs["core"].core) == ([1, -2, 3], [1, -3])
    assert (len(jobs["models"].models), jobs["models"].complete) == (12, False)
    assert [query.answer for query in jobs["queries"].queries] == ["SAT", "UNKNOWN"]


def test_unfinished_jobs_go_on_from_their_snapshots_answers_and_proof_steps(satctl, jobs):
    labels = ("tree", "cubes", "simplified", "models", "queries")
    tree, cubes, simplified, models, queries = (finished(satctl.client, jobs[x]) for x in labels)
    assert [(info.answer, info.certified) for info in (tree, cubes)] == [("UNSAT", True)] * 2
    assert tree.stats["restored"] and simplified.stats["restored"]
    assert formulas.satisfies(simplified.model, factoring(30_011 * 50_021, 16))
    assert models.models[:12] == jobs["models"].models
    assert len(set(map(tuple, models.models))) == len(models.models) == 92
    assert [query.answer for query in queries.queries] == ["SAT", "UNSAT"]

    walk = satctl.client.resume(jobs["walk"].job).job
    wait_until(lambda: satctl.client.status(walk).stats["restored"])
    assert satctl.client.status(walk).stats["split_s"] == jobs["walk"].stats["split_s"]
