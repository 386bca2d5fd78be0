"""Recovery finds the XORs that were planted, and none that the formula does not imply."""

import random
from itertools import combinations, pairwise

import pytest

from bench.formulas.encodings import xor_clauses
from bench.formulas.structured import shuffled
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.parity.recovery import find_xors
from satd.engine.structure.tidying import tidied
from tests import formulas
from tests.engine.structure.parity.gates import and_gates_of_xor
from tests.engine.structure.problems import budget_of, problem_of
from tests.proofs import numbers_of

pytestmark = [pytest.mark.checked, pytest.mark.parametrize("seed", range(4))]


def recovered(clauses):
    """The XORs as pairs of variables and oddness, and how many clauses spell them."""
    xors = to_the_end(find_xors(problem_of(clauses).clauses, budget_of(slice_ticks=50)))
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


def test_exactly_one_is_an_xor_only_of_three(seed):
    rng = random.Random(seed)
    for size in range(3, 8):
        literals = formulas.random_literals(rng, 20, size)
        clauses = [literals, *([-one, -other] for one, other in combinations(literals, 2))]
        assert len(recovered(clauses)[0]) == (size == 3)


def test_it_finds_an_xor_that_a_binary_clause_has_strengthened(seed):
    rng = random.Random(seed)
    for size in (3, 4, 5, 6, 7) * 3:
        xor = any_xor(rng, 9, size)
        clauses = xor_clauses(*xor)
        clauses.append(rng.sample(rng.choice(clauses), 2))
        found = to_the_end(find_xors(tidied(numbers_of(clauses)), budget_of()))
        assert (tuple(found.variables.numpy), *found.is_odd.numpy) == xor


def test_it_finds_three_and_gates_unless_a_clause_is_missing(seed):
    rng = random.Random(seed)
    for _ in range(20):
        a, b, output, neither, both, other = formulas.random_literals(rng, 9, 6)
        clauses = and_gates_of_xor(a, b, output, neither, both)
        uses = [[both, other]] * rng.randint(0, 1)
        xor = tuple(sorted(map(abs, (a, b, output)))), a * b * output < 0
        assert recovered(clauses + uses) == ([xor], 9)
        fixed = [[x for x in clause if x != output] for clause in clauses if -output not in clause]
        assert recovered(fixed + uses)[0] == [(tuple(sorted(map(abs, (a, b)))), a * b < 0)]
        missing = clauses.pop(rng.randrange(len(clauses)))
        assert recovered([*clauses, [*missing, other], *uses])[0] == []


def test_the_filter_loses_no_xor_of_many(seed):
    rng, gates = random.Random(seed), range(1001, 7001, 3)
    inputs = (formulas.random_literals(rng, 1000, 2) for _ in gates)
    xors = (
        and_gates_of_xor(*pair, *range(n, n + 3)) for pair, n in zip(inputs, gates, strict=True)
    )
    found, _ = recovered(shuffled([clause for xor in xors for clause in xor], rng))
    assert len(found) == len(gates)


def test_gates_whose_output_is_an_input_are_no_xor(seed):
    a, b, neither, both = formulas.random_literals(random.Random(seed), 6, 4)
    for output in (a, -a, b, -b):
        clauses = and_gates_of_xor(a, b, output, neither, both)
        for variables, is_odd in recovered(clauses)[0]:
            assert len(set(variables)) == len(variables)
            assert all(formulas.implies(clauses, each) for each in xor_clauses(variables, is_odd))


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
