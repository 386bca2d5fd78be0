"""The walk that takes turns with CDCL in the automatic mode, among real actors in this process."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from satd.actors.tasks import trial_walking
from satd.engine.walk import Walker
from satd.protocol.messages import tasks
from satd.protocol.options import resolve
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_soundness import check_answer
from tests.daemon.search.test_walking import for_steps

MOSTLY_WALKING = formulas.NO_STRUCTURE | {
    "trial_walk": 0.8,
    "slice_ticks": 2000,
    "lucky": "off",
    "preprocess_conflicts": 0,
}


@pytest.fixture
def ends(monkeypatch):
    """Counts the walks that found a model, and those that gave up."""
    seen, run = Counter(), trial_walking.TrialWalking.run

    def watched(self):
        for message in run(self):
            seen["model"] += isinstance(message, tasks.Satisfied)
            yield message
        seen["gave up"] += 1

    monkeypatch.setattr(trial_walking.TrialWalking, "run", watched)
    return seen


@pytest.mark.parametrize("most_growth", [2, 0], ids=["on the base", "on the raw formula"])
def test_its_models_satisfy_the_input_and_the_assumptions(most_growth, ends, tmp_path, monkeypatch):
    monkeypatch.setattr(trial_walking, "_MOST_GROWTH", most_growth)
    rng = Random(1)
    for _ in range(6):
        clauses = formulas.three_sat(rng, 300)[:1140] + [[x, -x - 1] for x in range(301, 600)]
        assume = formulas.random_literals(rng, 300, rng.choice((0, 2)))
        report = Cluster(rng.randint(1, 2), rng).run(
            tmp_path, clauses, MOSTLY_WALKING, assume=assume
        )
        check_answer(clauses + [[x] for x in assume], report)
    assert ends["model"] >= 3


def test_it_gives_up_far_from_a_model_and_the_search_goes_on(ends, tmp_path):
    rng = Random(1)
    clauses = [formulas.random_literals(rng, 500, 3) for _ in range(4000)]
    clauses += [[x, -x - 1] for x in range(501, 2000)]
    options = MOSTLY_WALKING | {"slice_ticks": 200_000}
    report = Cluster(1, rng).run(tmp_path, clauses, options, watch=for_steps(300))
    assert +ends == {"gave up": 1}
    assert report.state != "failed"


def test_it_does_not_give_up_for_what_its_random_start_breaks():
    rng = Random(1)
    clauses = [formulas.random_literals(rng, 12_000, 3) for _ in range(40_000)]
    options = resolve({"walk_pick": "weighted", "walk_start": "random"})
    walker = Walker(np.array(formulas.flatten(clauses), np.int32), 12_000, options, 0)
    while walker.is_loading:
        walker.run(1000)
    assert walker.fewest > 4000
    while not walker.is_satisfied:
        assert not trial_walking._is_hopeless(walker)
        walker.run(100_000)
