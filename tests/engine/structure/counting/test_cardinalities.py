"""The recovery of constraints, and their check, against the unit propagation of another solver."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
from pysat.solvers import Minisat22

from bench.formulas.structured import random_renaming, shuffled
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.counting.check import ConstraintChecker
from satd.engine.structure.counting.recovery import recover
from satd.engine.structure.counting.sums import AtMost
from tests import formulas
from tests.engine.structure.counting.encoders import ANY_BOUND, ENCODERS, encoded, tidy_problem
from tests.engine.structure.problems import budget_of


def one_constraint(name, size, bound, rng, units=()):
    """Its clauses and a demand for its literals, all shuffled, and the free literals."""
    inputs = range(1, size + 1)
    free = [x for x in inputs if x not in units and -x not in units]
    clauses = [*encoded([(inputs, bound)], lambda _: ENCODERS[name]), free, *([x] for x in units)]
    renaming = random_renaming(formulas.variables_of(clauses), rng)
    return shuffled(clauses, rng, renaming), {renaming[x] for x in free}


def recovered(problem):
    """Each constraint of both views, with its tally if it has one."""
    recovery = to_the_end(recover(problem.clauses, budget_of()))
    counters = recovery.counters
    tallies = {counters.constraints.at_most(i): tally for i, tally in enumerate(counters.tallies)}
    views = (
        to_the_end(view(budget_of())) for view in (recovery.through_auxiliaries, recovery.as_spelt)
    )
    found = (view.at_most(index) for view in views if view for index in range(len(view)))
    return dict.fromkeys(found) | tallies


def has_constraint(clauses, literals, bound):
    found = recovered(tidy_problem(clauses)[0])
    return (literals, bound) in [(set(each.literals), each.bound) for each in found]


def keeps_promise(clauses, constraint):
    with Minisat22(bootstrap_with=clauses) as oracle:
        subsets = combinations(constraint.literals, constraint.bound + 1)
        return not any(oracle.propagate(subset)[0] for subset in subsets)


def is_accepted(problem, constraint, tally=None):
    return to_the_end(ConstraintChecker(problem.clauses, budget_of()).holds(constraint, tally))


@pytest.mark.parametrize("name", ENCODERS)
def test_each_encoding_gives_its_constraint_back(name):
    rng = Random(0)
    shapes = [(4, 2), (9, 2), (11, 5), (12, 10)] if name in ANY_BOUND else []
    # With a bound of 1, the unused outputs of these two hide the demand. They come back in pieces.
    shapes += [] if name in ("pysat-totalizer", "pysat-sortnetwrk") else [(5, 1), (19, 1)]
    for size, bound in shapes:
        assert has_constraint(*one_constraint(name, size, bound, rng), bound)


@pytest.mark.parametrize("name", ["sequential", "totalizer", "pysat-seqcounter", "pysat-totalizer"])
def test_a_counter_may_be_large_and_cut_by_units(name):
    clauses, literals = one_constraint(name, 60, 25, Random(0), units=(-7, 22, -41))
    assert has_constraint(clauses, literals, 24)


def test_a_totalizer_may_have_both_directions():
    def total(part):
        if len(part) == 1:
            return part
        left, right = total(part[: len(part) // 2]), total(part[len(part) // 2 :])
        bits = [next(fresh) for _ in part]
        for i in range(len(left) + 1):
            for j in range(len(right) + 1):
                if i + j:
                    clauses.append([-x for x in left[:i][-1:] + right[:j][-1:]] + [bits[i + j - 1]])
                if i + j < len(part):
                    clauses.append([*left[i : i + 1], *right[j : j + 1], -bits[i + j]])
        return bits

    inputs, fresh = list(range(1, 14)), iter(range(14, 1000))
    clauses = [inputs, [-x for x in inputs]]
    bits = total(inputs)
    clauses += [[bits[4]], [-bits[5]]]
    assert has_constraint(clauses, set(inputs), 5)
    assert has_constraint(clauses, {-x for x in inputs}, 8)


@pytest.mark.checked
@pytest.mark.parametrize("seed", [0, 1])
def test_what_is_found_and_what_is_accepted_holds_in_a_damaged_encoding(seed, depth):
    rng, rejected = Random(seed), 0
    for _ in range(40 * depth):
        name, size = rng.choice(list(ENCODERS)), rng.randint(5, 9)
        bound = rng.randint(1, size - 2) if name in ANY_BOUND else 1
        whole, clauses = tidy_problem(one_constraint(name, size, bound, rng)[0])
        del clauses[rng.randrange(len(clauses))]
        damaged, clauses = tidy_problem(clauses)
        for constraint, tally in recovered(damaged).items():
            assert keeps_promise(clauses, constraint)
            assert is_accepted(damaged, constraint, tally)
        if damaged.clauses.variables == whole.clauses.variables:
            for constraint, tally in recovered(whole).items():
                is_sound = is_accepted(damaged, constraint, tally)
                assert not is_sound or keeps_promise(clauses, constraint)
                rejected += not is_sound
    assert rejected >= 15 * depth


def test_a_counter_is_not_accepted_for_more_than_it_shows():
    problem, _ = tidy_problem(one_constraint("sequential", 8, 3, Random(0))[0])
    [(constraint, tally)] = [(each, tally) for each, tally in recovered(problem).items() if tally]
    first, *rest = constraint.literals
    assert is_accepted(problem, constraint, tally)
    assert not is_accepted(problem, AtMost((-first, *rest), 3), tally)
    assert not is_accepted(problem, AtMost(constraint.literals, 2), tally)
    cut_short = replace(tally, levels=tally.levels[:-1])
    assert not is_accepted(problem, AtMost(constraint.literals, 2), cut_short)
