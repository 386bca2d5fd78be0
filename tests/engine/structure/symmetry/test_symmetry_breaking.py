from collections import Counter
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from bench.formulas import structured
from bench.formulas.graphs import random_graph
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.symmetry import fixing, stabiliser
from satd.engine.structure.symmetry.check import WrongStepError
from satd.engine.structure.symmetry.technique import break_symmetry
from satd.engine.structure.tidying import TidyFormula
from tests import formulas, proofs
from tests.engine.structure.problems import (
    PLENTY,
    budget_of,
    findings_of,
    problem_of,
    steps_of,
    unflattened,
)
from tests.engine.structure.symmetry.symmetric import (
    relativized_pigeons,
    symmetric_formula,
    with_twins,
)

pytestmark = pytest.mark.checked


def added_to(clauses, frozen=(), budget=None):
    return findings_of(break_symmetry, problem_of(clauses, frozen), budget).clauses


def after_breaking(clauses):
    """The tidy formula with what is added to it."""
    formula = TidyFormula(formulas.variables_of(clauses), budget_of())
    for batch in (clauses, added_to(clauses)):
        to_the_end(formula.add(np.array(formulas.flatten(batch), np.int32)))
    return formula


def assert_same_answers(clauses, added, frozen):
    for assumed in product(*(([x], [-x]) for x in frozen)):
        asked = [*clauses, *assumed]
        assert formulas.is_satisfiable(asked + added) == formulas.is_satisfiable(asked)


@pytest.mark.parametrize("seed", range(2))
def test_any_values_of_the_frozen_variables_keep_their_answer(seed, depth):
    rng, seen = Random(seed), Counter()
    for _ in range(200 * depth):
        clauses = symmetric_formula(rng)
        frozen = rng.sample(range(1, formulas.variables_of(clauses) + 1), rng.choice((0, 0, 1, 2)))
        added = added_to(clauses, frozen, budget_of(slice_ticks=rng.choice((1, 10**6))))
        assert_same_answers(clauses, added, frozen)
        if formulas.is_satisfiable(clauses):
            seen.update({min(len(clause), 3) for clause in added})
    assert min(seen[1], seen[2]) > 25 and seen[3] > 5


@pytest.mark.parametrize("seed", range(2))
def test_what_is_found_before_the_ticks_run_out_holds(seed):
    rng, sizes = Random(seed), set()
    clauses = structured.shuffled(structured.ramsey(3, 4, 8), rng)
    for ticks in range(0, 3_000_000, 100_000):
        added = added_to(clauses, budget=budget_of(ticks + rng.randrange(100_000)))
        assert formulas.is_satisfiable(clauses + added)
        sizes.add(len(added))
    assert len(sizes) > 4


@pytest.mark.parametrize("seed", range(2))
def test_ties_respect_the_cuts_of_a_move_that_was_broken_off(seed, monkeypatch):
    rng, sizes = Random(seed), set()
    clauses = structured.shuffled(structured.ramsey(3, 4, 8), rng)
    monkeypatch.setattr(fixing, "_ROOM_PER_LITERAL", 0)
    for room in range(0, 1000, 24):
        monkeypatch.setattr(fixing, "_ROOM", room)
        added = added_to(clauses)
        assert formulas.is_satisfiable(clauses + added)
        sizes.add(len(added))
    assert len(sizes) > 10


def test_slices_do_not_change_what_is_found():
    clauses = structured.shuffled(structured.ramsey(3, 4, 8), Random(0))
    assert added_to(clauses, budget=budget_of(slice_ticks=1)) == added_to(clauses) != []


@pytest.mark.parametrize(
    "clauses",
    [
        structured.pigeonhole(13, 12),
        structured.pigeonhole(13, 6, per_hole=2),
        structured.pigeonhole(13, 4, per_hole=3),
        structured.clique_colouring(11, 7, 6),
        structured.parity_principle(13),
        structured.tseitin(16, 3, Random(0)),
    ],
    ids=["pigeons", "two a hole", "three a hole", "clique colouring", "parity", "tseitin"],
)
@pytest.mark.parametrize("seed", range(2))
def test_one_descent_leaves_a_shuffled_family_to_unit_propagation(clauses, seed):
    clauses = structured.shuffled(clauses, Random(seed))
    assert after_breaking(clauses).is_refuted


@pytest.mark.parametrize("is_functional", [True, False])
def test_colours_are_fixed_along_a_large_clique(is_functional):
    rng = Random(0)
    edges = {*random_graph(60, 400, rng), *combinations(range(20, 29), 2)}
    clauses = structured.graph_colouring(60, sorted(edges), 8, is_functional)
    clauses = structured.shuffled(clauses, rng)
    assert after_breaking(clauses).is_refuted


def test_exclusions_uncover_a_symmetry_that_side_conditions_hide():
    rng, pigeons, places = Random(0), 5, 12
    clauses = relativized_pigeons(pigeons, places, pigeons - 1)
    used = pigeons * places + 1
    for i, j in rng.sample(list(combinations(range(places), 2)), 30):
        first = 1 + rng.randrange(pigeons) * places
        clauses.append([-used - i, -used - j, -first - i, -first - j])
    clauses = structured.shuffled(clauses, rng)
    uncovered = unflattened(after_breaking(clauses).numbers())
    assert after_breaking(uncovered).is_refuted


@pytest.mark.parametrize("is_xor", [False, True])
def test_one_of_each_two_twins_is_fixed_and_no_more(is_xor):
    added = added_to(with_twins(structured.pigeonhole(4, 4), is_xor))
    assert sorted((abs(unit) + 1) // 2 for (unit,) in added) == list(range(1, 17))


def test_exclusions_are_not_added_twice():
    clauses = relativized_pigeons(3, 6, 3)
    exclusions = added_to(clauses)
    assert {len(clause) for clause in exclusions} == {2}
    assert not any(clause in exclusions for clause in added_to(clauses + exclusions))


def test_ties_are_broken_so_that_few_copies_of_a_graph_remain():
    """The 12 models are the cycles on five vertices."""
    clauses = structured.ramsey(3, 3, 5)
    assert 1 <= len(formulas.all_models(clauses + added_to(clauses), 10)) <= 2
    clauses = structured.ramsey(4, 4, 10)
    added = added_to(clauses)
    assert max(map(len, added)) == 5 and formulas.is_satisfiable(clauses + added)


def test_a_formula_without_symmetry_costs_a_few_ticks_for_each_literal():
    problem, budget = problem_of(formulas.three_sat(Random(0), 1000)), budget_of()
    findings = findings_of(break_symmetry, problem, budget)
    assert (findings.clauses, findings.counts) == ([], {})
    assert budget.ticks < 3 * len(problem.clauses.literals)


def test_a_wrong_generator_is_caught(monkeypatch):
    """Here the search takes its first guess, which leaves out a part of the symmetry."""

    def believes(*_):
        return True
        yield

    monkeypatch.setattr(stabiliser, "is_symmetry", believes)
    with pytest.raises(WrongStepError):
        added_to(structured.tseitin(16, 3, Random(0), is_odd=False))


@pytest.mark.parametrize(
    "clauses",
    [structured.clique_colouring(5, 4, 3), structured.pigeonhole(7, 3, per_hole=2)],
    ids=["clique colouring", "two a hole"],
)
def test_the_checkers_accept_a_refutation_by_symmetry(clauses):
    clauses = structured.shuffled(clauses, Random(0))
    findings = findings_of(break_symmetry, problem_of(clauses, proof_room=PLENTY))
    proofs.assert_refutes(clauses, proofs.as_text([*steps_of(findings.derivation), (False, [])]))


def test_without_room_for_a_proof_nothing_is_added():
    findings = findings_of(break_symmetry, problem_of(structured.pigeonhole(5, 4), proof_room=10))
    assert (findings.clauses, findings.counts) == ([], {})
