"""Each method of optimising by itself, against brute force and RC2."""

from itertools import islice
from random import Random

import numpy as np
import pytest

from satd.engine.formula import pack_model
from satd.engine.maxsat.bounds import Bounds
from satd.engine.maxsat.cores.search import CoreGuided
from satd.engine.maxsat.problem import MaxSatProblem
from satd.engine.maxsat.turns import METHODS, MethodTurns
from satd.engine.soft_clauses import SoftClauses
from satd.protocol.options import OPTIONS, resolve
from tests import formulas, weighted

pytestmark = pytest.mark.checked

BRIEF = resolve({"slice_ticks": 3000})


def soft_clauses(soft):
    numbers = np.array(formulas.flatten([clause for _, clause in soft]), np.int32)
    return SoftClauses(numbers, np.array([weight for weight, _ in soft], np.uint64))


def problem_of(hard, soft):
    variables = formulas.variables_of([*hard, *(clause for _, clause in soft)])
    return MaxSatProblem(np.array(formulas.flatten(hard), np.int32), soft_clauses(soft), variables)


def literals_of(values):
    return [name if is_true else -name for name, is_true in enumerate(values, 1)]


def graph(seed, vertices=40):
    rng = Random(seed)
    hard, clauses = weighted.independent_set(rng, vertices, density=0.2)
    return hard, [[rng.randint(1, 3), clause] for clause in clauses]


def test_the_option_names_every_method():
    assert set(OPTIONS["optimise_by"].choices) == {"all", *METHODS}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", METHODS)
def test_a_method_reaches_the_optimum_and_no_bound_passes_it(name, seed, depth):
    rng, kind, reached = Random(seed), METHODS[name], []
    while len(reached) < 25 * depth:
        hard, soft = weighted.any_problem(rng)
        problem, least = problem_of(hard, soft), weighted.optimum(hard, soft)
        if not kind.suits(problem):
            continue
        bounds = Bounds(problem)
        options = resolve(formulas.hurried_options(rng) | {"slice_ticks": 20_000})
        for _ in islice(
            kind(problem, bounds, options, seed).run(), None if kind.is_complete else 60
        ):
            assert least is None or bounds.lower <= least <= bounds.upper
            if bounds.upper == least and not kind.is_complete:
                break
        assert bounds.have_met or not kind.is_complete
        reached.append((None if bounds.best is None else bounds.upper) == least)
        if bounds.best is not None:
            model = literals_of(bounds.best)
            assert formulas.satisfies(model, hard) and weighted.cost_of(model, soft) == bounds.upper
    assert sum(reached) >= len(reached) * (1 if kind.is_complete else 0.7)


@pytest.mark.parametrize("seed", range(2))
def test_the_lookahead_spares_branch_and_bound_most_conflicts(seed):
    hard, soft = graph(seed, 50)
    problem, conflicts, optima = problem_of(hard, soft), {}, set()
    for name in ("branching", "linear"):
        method = METHODS[name](problem, bounds := Bounds(problem), resolve({}), 0)
        list(method.run())
        conflicts[name] = method.counters.conflicts
        optima.add(bounds.lower)
    assert optima == {weighted.optimum(hard, soft)}
    assert 0 < 5 * conflicts["branching"] < conflicts["linear"]


def test_saved_cores_give_their_bound_again_but_only_with_their_model(tmp_path):
    hard, soft = graph(0)
    problem, least = problem_of(hard, soft), weighted.optimum(hard, soft)
    first = CoreGuided(problem, before := Bounds(problem), BRIEF, 0)
    for _ in first.run():
        if before.lower >= least - 1:
            break
    first.save(tmp_path / "cores")
    second = CoreGuided(problem, after := Bounds(problem), BRIEF, 1)
    assert not second.restore(tmp_path / "cores") and not second.restore(tmp_path / "missing")
    after.offer(before.best)
    assert second.restore(tmp_path / "cores")
    slices = second.run()
    while after.lower < before.lower:
        next(slices)
    assert second.counters.conflicts < first.counters.conflicts / 4
    list(slices)
    assert after.lower == after.upper == least


def test_methods_that_prove_nothing_lose_their_share():
    hard, clauses = weighted.independent_set(Random(0), 250, density=0.2)
    turns = MethodTurns(problem_of(hard, [[1, clause] for clause in clauses]), resolve({}), 0)
    turns.use(["walk", "branching"])
    walks = []
    for _ in range(160):
        walks.append(not turns.next_method.is_complete)
        turns.run_slice()
    assert 0 < 2 * sum(walks[-60:]) < sum(walks[:60])


def test_a_core_whose_methods_do_not_suit_searches_for_unsat_cores():
    turns = MethodTurns(problem_of([], [[2**63 - 1, [1]], [2**62, [2]]]), BRIEF, 0)
    turns.use(["branching"])
    assert list(map(type, turns.methods)) == [CoreGuided]


def test_a_cost_is_exact_and_a_partial_model_pays_for_what_it_leaves_open():
    soft = soft_clauses([[2**63 - 1, [1]], [2**63 - 2, [1, 1]], [1, []], [1, [-20, 2]]])
    assert soft.cost_of(b"") == 2**64 - 2
    assert soft.cost_of(pack_model(np.array([1, 20]))) == 2
    assert soft.cost_of(b"\1", b"") == 2
