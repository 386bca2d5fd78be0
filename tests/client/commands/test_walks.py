"""Local search as users meet it."""

import re
from random import Random

import pytest

from satd.protocol import requests
from satd.protocol.messages.jobs import Submit
from satd.protocol.options import OptionError
from tests import formulas
from tests.conftest import EASY, unpack_home, wait_until


@pytest.mark.parametrize("preset", ["swpsat", "probsat", "walksat"])
def test_each_preset_satisfies_a_formula_beyond_cdcl(served, preset):
    clauses = formulas.three_sat(Random(1), 5000)[: 4 * 5000]
    info = served.client.solve(clauses, preset=preset, cores=2, time_limit=60)
    assert formulas.satisfies(info.model, clauses)
    assert info.stats["flips"] > info.stats["conflicts"] == info.stats["fewest_unsatisfied"] == 0


def test_a_walk_that_finds_nothing_says_how_near_it_came_and_can_go_on(served):
    job = served.client.submit(EASY, mode="walk", cores=2)
    wait_until(lambda: served.client.status(job).stats["fewest_unsatisfied"] == 1)
    assert re.search(r"\nflips +[\d,]+\nbest +1 clause unsatisfied", served("status", job).stdout)
    served.client.pause(job)
    refused = served("resume", job, "--conflict-limit", 5)
    assert (refused.returncode, "makes no conflicts" in refused.stderr) == (1, True)
    served.client.resume(job, time_limit=0.5)
    result = served("wait", job)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, "s UNKNOWN")
    assert re.search(r"of CPU, [\d,]+ flips, 1 clause unsatisfied at best\n", result.stdout)
    assert served.client.status(job).stats["restored"] > 0


def test_a_walk_refuses_a_conflict_limit(served):
    result = served("submit", EASY, "--preset=probsat", "--conflict-limit=5")
    assert (result.returncode, "makes no conflicts" in result.stderr) == (1, True)


@pytest.mark.parametrize(("cores", "halves"), [(1, "off"), (2, "index")])
def test_swpsat_solves_halves_first_only_on_several_cores(cores, halves):
    assert requests.job_options(Submit("f", preset="swpsat"), cores)["walk_halves"] == halves


def test_the_partitioner_is_asked_for_before_the_upload(monkeypatch):
    request = Submit("f", options={"mode": "walk", "walk_halves": "graph"})
    requests.check_options(request)
    monkeypatch.setattr(requests, "find_spec", lambda name: None)
    with pytest.raises(OptionError, match="extra `partition`"):
        requests.check_options(request)


def test_a_home_with_walkers_opens_whole(satctl):
    """Its checkpoints have format 5. The archive must never be made again."""
    unpack_home(satctl, 6)
    client = satctl.start(2)
    assert len(client.result(1).model) == 1600
    for job, answer, limit, solvers in ((2, "SAT", "time", 1), (3, "UNSAT", "conflict", 2)):
        before = client.status(job).stats
        client.resume(job, **{f"{limit}_limit": 10**9 - 1})
        info = client.wait(job)
        assert (info.answer, info.warnings) == (answer, [])
        assert info.stats["flips"] >= before["flips"] > 0
        assert info.stats["restored"] == solvers
        assert info.stats["split_s"] == before["split_s"]
