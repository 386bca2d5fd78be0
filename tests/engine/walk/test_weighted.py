"""The walks with clause weights: their scores, their rules, and their turns."""

from random import Random

import numpy as np
import pytest

from satd.engine.walk.weighted import ccanr, ddfw
from satd.engine.walk.weighted.turns import RULES
from tests import formulas
from tests.engine.walk.test_walk import held_clauses, loaded, true_literals, unsatisfied, walker_on

pytestmark = pytest.mark.checked

NO_MODEL = [[a, b] for a in (1, -1) for b in (2, -2)]


def weights_of(walker):
    return walker._turns._weighting.weights.numpy


def recount(walker, clauses):
    walk, own = walker.state, walker._turns._weighting
    values, scores = walk.values.numpy.tolist(), np.zeros(len(walk.values), np.int64)
    broken = []
    for index, (clause, weight) in enumerate(zip(clauses, weights_of(walker), strict=True)):
        true = true_literals(clause, values)
        if len(true) == 1:
            scores[abs(true[0])] -= weight
        elif not true:
            scores[np.abs(clause)] += weight
            broken.append(index)
    assert own.variables.numpy["score"].tolist() == scores.tolist()
    assert sorted(walk.broken.clauses.numpy[: walk.broken.count]) == broken
    listed = sorted(own.gaining.numpy[: own.gaining_count])
    assert listed == np.flatnonzero(own.variables.numpy["is_listed"]).tolist()
    assert set(np.flatnonzero(scores > 0)) <= set(listed)
    assert own.total == weights_of(walker).sum()
    assert unsatisfied(clauses, walker.best().tolist()) == walker.fewest <= len(broken)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("pick", RULES)
def test_scores_and_lists_agree_with_a_recount(pick, seed):
    rng = Random(seed)
    for variables in (6, 30, 300):
        sizes = rng.choices((2, 3, 4, 5), k=5 * variables)
        clauses = NO_MODEL + [formulas.random_literals(rng, variables, size) for size in sizes]
        walker = loaded(walker_on(clauses, seed, walk_pick=pick))
        clauses = held_clauses(walker)
        for ticks in (1, 1, 1, 10, 100, 1000, 10**4, 10**5, 10**5, 10**6):
            walker.run(ticks)
            recount(loaded(walker), clauses)
        assert walker.state.flips > 1000


def test_ddfw_only_moves_weight():
    clauses = NO_MODEL + formulas.three_sat(Random(0), 200)
    walker = loaded(walker_on(clauses, walk_pick="ddfw"))
    walker.run(10**5)
    weights = weights_of(walker)
    assert weights.sum() == ddfw.FIRST_WEIGHT * len(clauses)
    assert 0 <= weights.min() < ddfw.FIRST_WEIGHT < weights.max()


def test_ccanr_keeps_the_mean_weight_down():
    walker = loaded(walker_on(NO_MODEL, walk_pick="ccanr"))
    means = []
    for _ in range(3000):
        walker.run(100)
        means.append(weights_of(loaded(walker)).mean())
    assert min(means) == ccanr.FIRST_WEIGHT
    assert 49 < max(means) <= 51.5


def test_the_rules_take_turns_that_grow_whatever_the_slices():
    def turns(ticks):
        walker, seen = loaded(walker_on(formulas.pigeons(5, 4), walk_pick="weighted")), []
        while len(seen) < 5:
            seen.append((weights_of(walker)[0], walker._turns.end - walker.state.ticks))
            while not walker.is_loading:
                walker.run(min(ticks, walker._turns.end - walker.state.ticks))
            loaded(walker)
        return seen, walker.state.flips

    assert turns(50) == turns(10**9)
    weights, lengths = zip(*turns(50)[0], strict=True)
    assert weights[:3] == (ddfw.FIRST_WEIGHT, ccanr.FIRST_WEIGHT, ddfw.FIRST_WEIGHT)
    assert list(lengths) == sorted(set(lengths))


@pytest.mark.parametrize("pick", ["ddfw", "ccanr"])
def test_weights_solve_a_puzzle_that_an_unweighted_walk_does_not(pick):
    clauses = formulas.latin_square_with_holes(Random(1), 16)
    walkers = [loaded(walker_on(clauses, walk_pick=each)) for each in (pick, "average")]
    for walker in walkers:
        for _ in range(10):
            loaded(walker).run(10**6)
    assert [walker.is_satisfied for walker in walkers] == [True, False]
    assert unsatisfied(clauses, walkers[0].best().tolist()) == 0
