from random import Random

import pytest

from satd.engine.structure.counting.sums import AtMost, Sum, inequality_of, is_contradiction
from tests import formulas


def holds(inequality, model):
    return sum(inequality.weights.get(literal, 0) for literal in model) <= inequality.bound


@pytest.mark.parametrize("seed", range(2))
def test_a_sum_has_the_slack_of_its_terms(seed):
    rng = Random(seed)
    for _ in range(50):
        lists = [formulas.random_literals(rng, 5, rng.randint(1, 5)) for _ in range(4)]
        terms = [(rng.randint(1, 3), AtMost(tuple(x), rng.randint(0, len(x)))) for x in lists]
        total = inequality_of(Sum(((2, Sum(tuple(terms))),), divisor=2))
        for model in formulas.all_models([], 5):
            slack = sum(f * (term.bound - len({*model} & {*term.literals})) for f, term in terms)
            assert holds(total, model) == (slack >= 0)


def test_an_odd_cycle_needs_the_division():
    edges = [(1, 2), (2, 3), (1, 3)]
    at_most = tuple((1, AtMost(edge, 1)) for edge in edges)
    at_least = tuple((1, AtMost((-a, -b), 1)) for a, b in edges)
    assert not is_contradiction(Sum(at_most + at_least))
    assert is_contradiction(Sum(((1, Sum(at_most, 2)), (1, Sum(at_least, 2)))))


@pytest.mark.parametrize(
    "wrong",
    [
        Sum(((-1, AtMost((1,), 2)),)),
        Sum(((1, Sum(((1, AtMost((1,), 1)),), divisor=2)), (1, AtMost((-1,), 0)))),
        Sum(((1, AtMost((1,), 1)),), divisor=-1),
        Sum(((1, AtMost((1, -1), -1)),)),
    ],
)
def test_a_sum_that_breaks_a_rule_is_no_contradiction(wrong):
    assert not is_contradiction(wrong)


def test_sums_may_nest_deeply_and_share_their_parts():
    total = Sum(((1, AtMost((1,), 0)), (1, AtMost((-1,), 0))))
    for _ in range(3000):
        total = Sum(((1, total), (1, total)), divisor=2)
    assert is_contradiction(total)
