"""How often the flip loop makes each choice, against the formulas of docs/internals/walk.md."""

from itertools import product
from random import Random

import numpy as np
import pytest

from satd.engine.walk import walker as module
from satd.engine.walk.flip import flip_until
from tests import formulas
from tests.engine.walk.test_walk import loaded, walker_on

SAMPLES = 2500
FLIPS = (3, 40, 9, 1, 0, 25, 7)  # Of the clause's variables so far. Each other has had 10.
BROKEN = 2


def situation(breaks, **options):
    """All is false. The first clause has these breaks, and one other clause is broken too."""
    size = len(breaks)
    fillers = list(range(size + 1, 2 * size))
    clauses = [list(range(1, size + 1)), list(range(2 * size, 3 * size))]
    clauses += [[-v, *fillers] for v, count in enumerate(breaks, start=1) for _ in range(count)]
    walker = walker_on(clauses, **options)
    walker.assign(-1)
    walker.state.flip_counts.by_variable.numpy[1:] = [*FLIPS[:size], *[10] * (2 * size - 1)]
    return loaded(walker)


def frequencies(walker, size):
    """Of the variables of the first clause, in first flips."""
    walk, counts = walker.state, np.zeros(size)
    arrays = [
        walk.values,
        walk.true_counts,
        walk.tallies,
        walk.breaks,
        walk.flip_counts.by_variable,
    ]
    arrays = [each.numpy for each in (*arrays, walk.broken.clauses, walk.broken.places)]
    before, total = [each.copy() for each in arrays], walk.flip_counts.total
    assert walk.broken.count == BROKEN
    for _ in range(BROKEN * SAMPLES):
        flip_until(walk, walk.ticks + 1)
        counts += walk.values.numpy[1 : size + 1] > 0
        for array, old in zip(arrays, before, strict=True):
            array[:] = old
        walk.broken.count, walk.flip_counts.total = BROKEN, total
    assert abs(counts.sum() - SAMPLES) < 4 * (SAMPLES / 2) ** 0.5
    return counts / counts.sum()


def assert_near(seen, expected):
    expected = np.array(expected) / sum(expected)
    assert (abs(seen - expected) <= 4 * np.sqrt(expected * (1 - expected) / SAMPLES)).all()


def by_weight(breaks):
    base = {3: None, 5: 3.7, 7: 5.4}[len(breaks)]
    weights = np.array([base**-b if base else (0.9 + b) ** -2.06 for b in breaks])
    return weights / weights.sum()


@pytest.mark.parametrize("kept", ["counted", "kept"])
@pytest.mark.parametrize("breaks", [(0, 1, 3), (2, 1, 1, 3, 2), (0, 1, 1, 1, 2, 1, 1)])
def test_probsat_goes_by_the_weights_for_the_length(breaks, kept):
    walker = situation(breaks, walk_pick="probsat", walk_breaks=kept)
    assert_near(frequencies(walker, len(breaks)), by_weight(breaks))


def test_weights_keep_their_ratios_where_they_are_too_small_for_a_float():
    walker = situation((601, 600, 602, 601, 900), walk_pick="probsat")
    assert_near(frequencies(walker, 5), by_weight((1, 0, 2, 1, 300)))


@pytest.mark.parametrize(
    ("breaks", "expected"), [((0, 1, 0), (0.5, 0, 0.5)), ((2, 3, 2), (0.45, 0.1, 0.45))]
)
def test_walksat_has_noise_only_where_every_flip_breaks_something(breaks, expected):
    assert_near(frequencies(situation(breaks, walk_pick="walksat", walk_noise=0.3), 3), expected)


def by_swpsat(pick, alpha, breaks):
    size, weights = len(breaks), by_weight(breaks)
    flips, total = np.array(FLIPS[:size]), sum(FLIPS[:size]) + 10 * (2 * size - 1)
    are_greedy, one_of = np.array(breaks) == 0, np.eye(size)

    def under(bound):
        are_allowed = are_greedy & (flips < bound)
        return are_allowed / are_allowed.sum() if are_allowed.any() else weights

    if pick == "average":
        return under(alpha * total / (3 * size - 1))
    if pick == "random-flip":
        return sum(under(alpha * total * share) for share in np.linspace(0, 1, 2000))
    expected = np.zeros(size)
    for greedy, other in product(np.flatnonzero(are_greedy), range(size)):
        chance = min(alpha * flips[greedy] / (flips[greedy] + flips[other]), 1)
        expected += weights[other] * (chance * one_of[other] + (1 - chance) * one_of[greedy])
    return expected


@pytest.mark.parametrize("annealing", ["off", "global", "local"])
@pytest.mark.parametrize(("pick", "tau"), [("walk", 1.5), ("average", 5), ("random-flip", 0.3)])
def test_swpsats_picks_follow_the_flips_so_far_and_the_annealing(pick, tau, annealing):
    """Each annealing has its own alpha here, and under average its own set of allowed flips."""
    breaks, tau = (0, 0, 0, 1, 1), tau * (1 if annealing == "off" else 4)
    alpha = tau * 3.7 ** -{"off": 0, "global": BROKEN, "local": 3}[annealing]
    walker = situation(breaks, walk_pick=pick, walk_annealing=annealing, walk_alpha=tau)
    assert_near(frequencies(walker, 5), by_swpsat(pick, alpha, breaks))


@pytest.mark.parametrize(
    ("breaks", "alpha"), [((0, 0, 1), 1), ((1, 2, 1), 1), ((0, 1, 0, 1, 1, 1, 1), 2 / 5.4**2)]
)
def test_swpsat_anneals_locally_on_longer_clauses_alone(breaks, alpha):
    walker = situation(breaks, walk_pick="average")
    assert_near(frequencies(walker, len(breaks)), by_swpsat("average", alpha, breaks))


def test_a_clause_drawn_early_is_as_likely_as_any(monkeypatch):
    """While the broken ones come and go, a ticket must not slight those that came last."""
    monkeypatch.setattr(module, "_CACHED_CLAUSES", 0)
    pairs = range(1, 400, 2)
    clauses = [[v, v + 1] for v in pairs] + [[-v, -v - 1] for v in pairs]
    rng, walker = Random(1), loaded(walker_on(clauses, walk_pick="probsat"))
    walk, seen, expected = walker.state, np.zeros(6), np.zeros(6)
    for _ in range(6000):
        count = walk.broken.count = rng.randint(1, 6)
        walk.values.numpy[:], walk.true_counts.numpy[:] = -1, [0] * len(pairs) + [2] * len(pairs)
        walk.broken.clauses.numpy[:6] = walk.broken.places.numpy[:6] = range(6)
        flip_until(walk, walk.ticks + 1)
        seen[(walk.values.numpy.argmax() - 1) // 2] += 1
        expected[:count] += 1 / count
    assert len(walk.early_draws)
    assert (abs(seen - expected) < 4 * np.sqrt(expected)).all()


@pytest.mark.parametrize(
    ("start", "length", "shares"),
    [
        ("random", 5, (0.5, 0.5, 0.5)),
        ("biased", 3, (1, 0, 0)),
        ("biased-random", 3, (0.75, 0.5, 0.25)),
        ("auto", 3, (0.5, 0.5, 0.5)),
        ("auto", 5, (1, 0, 0)),
    ],
)
def test_the_start_follows_the_occurrences(start, length, shares):
    """Each variable occurs four times, and in the three groups 3, 2 and 1 of them are positive."""
    size, clauses = 900, []
    for group, first, turn in product(range(3), range(1, size, length), range(4)):
        sign = 1 if turn < 3 - group else -1
        clauses.append([sign * (group * size + v) for v in range(first, first + length)])
    assert formulas.variables_of(clauses) == 3 * size
    are_true = loaded(walker_on(clauses, walk_start=start)).state.values.numpy[1:] > 0
    assert are_true.reshape(3, size).mean(axis=1) == pytest.approx(shares, abs=0.06)
