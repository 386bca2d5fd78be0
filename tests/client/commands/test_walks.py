"""Local search as users meet it."""

import re
from random import Random

import pytest

from tests import formulas
from tests.conftest import EASY, wait_until
from tests.formulas import NO_STRUCTURE


@pytest.mark.parametrize("preset", ["swpsat", "probsat", "walksat"])
def test_each_preset_satisfies_a_formula_beyond_cdcl(served, preset):
    clauses = formulas.three_sat(Random(1), 5000)[: 4 * 5000]
    info = served.client.solve(clauses, preset=preset, cores=2, time_limit=60)
    assert formulas.satisfies(info.model, clauses)
    assert info.stats["flips"] > info.stats["conflicts"] == info.stats["fewest_unsatisfied"] == 0


def test_a_walk_that_finds_nothing_says_how_near_it_came_and_can_go_on(served):
    job = served.client.submit(EASY, mode="walk", cores=2, options=NO_STRUCTURE)
    wait_until(lambda: served.client.status(job).stats["fewest_unsatisfied"] == 1)
    assert re.search(r"\nflips +[\d,]+\nbest +1 clause unsatisfied", served("status", job).stdout)
    served.client.pause(job)
    refused = served("resume", job, "--conflict-limit", 5)
    assert (refused.returncode, "makes no conflicts" in refused.stderr) == (1, True)
    served.client.resume(job)
    wait_until(lambda: served.client.status(job).stats["restored"] > 0)
    served.client.pause(job)
    served.client.resume(job, time_limit=0.1)
    result = served("wait", job)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, "s UNKNOWN")
    assert re.search(r"of CPU, [\d,]+ flips, 1 clause unsatisfied at best\n", result.stdout)


def test_a_walk_refuses_a_conflict_limit(served):
    result = served("submit", EASY, "--preset=probsat", "--conflict-limit=5")
    assert (result.returncode, "makes no conflicts" in result.stderr) == (1, True)
