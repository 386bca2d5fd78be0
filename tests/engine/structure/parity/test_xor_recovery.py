"""Recovery finds the XORs that were planted, and none that the formula does not imply."""

import random
from itertools import pairwise

import pytest

from bench.formulas.encodings import xor_clauses
from satd.engine.structure.parity.recovery import find_xors
from tests import formulas
from tests.engine.structure.problems import budget_of, finished, problem_of

pytestmark = [pytest.mark.checked, pytest.mark.parametrize("seed", range(4))]


def recovered(clauses):
    """The XORs as pairs of variables and oddness, and how many clauses spell them."""
    xors = finished(find_xors(problem_of(clauses).clauses, budget_of(slice_ticks=50)))
    variables = xors.variables.numpy.tolist()
    sets = [tuple(variables[start:end]) for start, end in pairwise(xors.starts.numpy)]
    return list(zip(sets, map(bool, xors.is_odd.numpy), strict=True)), xors.spelling_clauses


def any_xor(rng, variables, size):
    return tuple(sorted(rng.sample(range(1, variables + 1), size))), rng.random() < 0.5


def test_it_finds_each_whole_xor_once(seed):
    rng = random.Random(seed)
    planted = {any_xor(rng, 300, size) for size in (*range(2, 12), *rng.choices((2, 3, 4), k=30))}
    clauses = [clause for xor in planted for clause in xor_clauses(*xor)]
    spelling = sum(len(clause) > 2 for clause in clauses)
    clauses += [formulas.random_literals(rng, 300, rng.randint(3, 25)) for _ in range(100)]
    rng.shuffle(clauses)
    found, spelling_found = recovered(clauses)
    assert sorted(found) == sorted(planted)
    assert spelling_found == spelling


def test_a_shorter_clause_stands_for_those_that_it_subsumes(seed):
    rng = random.Random(seed)
    for size in (3, 4, 5, 6, 7) * 4:
        xor = any_xor(rng, 9, size)
        clauses = xor_clauses(*xor)
        shorter = set(rng.sample(rng.choice(clauses), rng.randint(2, size - 1)))
        clauses = [clause for clause in clauses if not shorter <= set(clause)] + [shorter]
        assert xor in recovered(clauses)[0]


def test_it_finds_none_that_lacks_a_clause(seed):
    rng = random.Random(seed)
    for size in range(2, 10):
        clauses = xor_clauses(*any_xor(rng, 12, size))
        rng.shuffle(clauses)
        assert recovered(clauses[1:]) == ([], 0)


def test_all_clauses_of_what_it_finds_are_subsumed(seed):
    rng, total = random.Random(seed), 0
    for _ in range(30):
        sizes = rng.choices((2, 3, 4, 5), (1, 4, 6, 4), k=60)
        clauses = [set(formulas.random_literals(rng, 5, size)) for size in sizes]
        found, _ = recovered(clauses)
        total += len(found)
        for needed in (clause for xor in found for clause in xor_clauses(*xor)):
            assert any(clause <= set(needed) for clause in clauses)
    assert total > 30
