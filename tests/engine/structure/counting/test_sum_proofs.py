from collections import Counter
from itertools import combinations, count
from random import Random

import pytest

from bench.formulas import encodings, graphs, structured
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.counting.proof import derive_contradiction
from satd.engine.structure.counting.sums import (
    AtMost,
    Sum,
    WrongSumError,
    inequality_of,
    is_contradiction,
    parts_of,
)
from satd.engine.structure.derivation import ProofTooLargeError
from tests import formulas, proofs
from tests.engine.structure.problems import PLENTY, budget_of, problem_of, steps_of

pytestmark = pytest.mark.checked


def at_most(literals, bound, rng):
    return AtMost(tuple(rng.sample(literals, len(literals))), bound)


def at_least(literals, bound, rng):
    return at_most([-literal for literal in literals], len(literals) - bound, rng)


def sum_of(constraints, divisor=1):
    return Sum(tuple((1, constraint) for constraint in constraints), divisor)


def encoded(whole, encoding):
    """Clauses for the sum's constraints, with each literal in the order of its variable.

    Under "hidden", too many literals lead to a conflict, but fewer propagate nothing.
    """
    constraints = [part for part in parts_of(whole) if isinstance(part, AtMost)]
    fresh = count(formulas.variables_of([each.literals for each in constraints]) + 1)
    clauses = [[next(fresh), next(fresh)]]
    for each in constraints:
        literals = sorted(each.literals, key=abs)
        if encoding == "hidden" or each.bound in (0, len(literals) - 1):
            switch = next(fresh)
            for clause in encodings.at_most(literals, each.bound):
                clauses += [[*clause, switch], [*clause, -switch]]
        else:
            clauses += encodings.at_most(literals, each.bound, encoding, fresh)
    while units := {clause[0] for clause in clauses if len(clause) == 1}:
        clauses = [[x for x in c if -x not in units] for c in clauses if units.isdisjoint(c)]
    return clauses


def derivation_of(clauses, whole, room=PLENTY, slice_ticks=800_000):
    problem = problem_of(clauses, proof_room=room)
    derivation = problem.new_derivation()
    to_the_end(derive_contradiction(problem, whole, derivation, budget_of(slice_ticks=slice_ticks)))
    return derivation


def assert_proves(clauses, whole, **settings):
    """Every lemma is right, and only lemmas are deleted: once, and no units."""
    assert is_contradiction(whole)
    steps, held = steps_of(derivation_of(clauses, whole, **settings)), Counter()
    for is_deletion, literals in steps:
        assert not is_deletion or (len(literals) > 1 and held[frozenset(literals)])
        held[frozenset(literals)] += -1 if is_deletion else 1
    assert steps[-1] == (False, [])
    text = proofs.as_text(steps)
    assert proofs.satd_accepts(clauses, text, every_step=True)
    proofs.assert_refutes(clauses, text)


def any_sum(rng, earlier):
    """With factors, axioms, shared parts and a division."""
    lists = [formulas.random_literals(rng, 10, rng.randint(2, 6)) for _ in range(rng.randint(1, 3))]
    parts = [at_most(each, rng.randint(1, len(each)), rng) for each in lists]
    parts += rng.sample(earlier, rng.randint(0, len(earlier)))
    terms, divisor = [(rng.choice((1, 1, 2, 3)), part) for part in parts], rng.randint(1, 3)
    for literal, weight in inequality_of(Sum(tuple(terms))).weights.items():
        if weight % divisor:
            terms.append((weight % divisor, AtMost((-literal,), 1)))
    return Sum(tuple(terms), divisor)


def any_contradiction(rng):
    sums = []
    for _ in range(rng.randint(1, 3)):
        sums.append(any_sum(rng, sums))
    whole = sums[-1]
    while (inequality := inequality_of(whole)).bound >= 0:
        if sum(inequality.weights.values()) <= inequality.bound:
            return any_contradiction(rng)
        chosen = rng.sample(list(inequality.weights), min(len(inequality.weights), 4))
        cut = at_least(chosen, max(len(chosen) - rng.randint(1, 2), 1), rng)
        whole = Sum(((1, whole), (rng.choice([inequality.weights[x] for x in chosen]), cut)))
    return whole


def crowded_holes(rng, holes, capacity, density=1.0, seats_each=1):
    """One pigeon too many. A pigeon may take only some of the holes, and the signs are random."""
    names, rows = count(1), []
    for _ in range(holes * capacity // seats_each + 1):
        chosen = rng.sample(range(holes), max(round(holes * density), seats_each + 1))
        rows.append({hole: next(names) * rng.choice((1, -1)) for hole in chosen})
    columns = [[row[hole] for row in rows if hole in row] for hole in range(holes)]
    constraints = [at_least(list(row.values()), seats_each, rng) for row in rows]
    constraints += [at_most(column, min(capacity, len(column)), rng) for column in columns]
    return sum_of(rng.sample(constraints, len(constraints)))


def odd_pairing(rng, elements):
    stars = graphs.stars(list(combinations(range(elements), 2))).values()
    sides = [sum_of([side(star, 1, rng) for star in stars], 2) for side in (at_least, at_most)]
    return sum_of(sides)


@pytest.mark.parametrize("seed", range(2))
def test_any_contradiction_has_a_proof(seed, depth):
    rng = Random(seed)
    for _ in range(20 * depth):
        whole = any_contradiction(rng)
        clauses = encoded(whole, rng.choice(("hidden", "hidden", *encodings.ENCODINGS)))
        assert_proves(clauses, whole, slice_ticks=rng.choice((1, 800_000)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("encoding", ["hidden", *encodings.ENCODINGS])
def test_crowded_holes_have_a_proof_in_each_encoding(seed, encoding, depth):
    rng = Random(seed)
    for _ in range(3 * depth):
        sizes = rng.randint(3, 5), rng.randint(1, 2), rng.uniform(0.4, 1), rng.choice((1, 1, 2))
        whole = crowded_holes(rng, *sizes)
        assert_proves(encoded(whole, encoding), Sum(((rng.randint(1, 3), whole),)))


def test_the_parity_principle_has_a_proof():
    assert_proves(structured.parity_principle(7), odd_pairing(Random(0), 7))


@pytest.mark.parametrize("encoding", ["sequential", "totalizer"])
def test_a_large_bound_is_proved_along_its_encoding(encoding):
    whole = crowded_holes(Random(0), holes=3, capacity=9)
    assert_proves(encoded(whole, encoding), whole, room=150_000)


def test_twenty_holes_take_a_small_proof():
    whole = crowded_holes(Random(0), holes=20, capacity=1)
    derivation = derivation_of(encoded(whole, "sequential"), whole, room=120_000)
    assert derivation.last_variable - derivation.variables < 3000


def test_a_proof_far_too_large_is_not_begun():
    problem = problem_of(structured.parity_principle(15), proof_room=50_000)
    derivation = problem.new_derivation()
    with pytest.raises(ProofTooLargeError):
        to_the_end(
            derive_contradiction(problem, odd_pairing(Random(0), 15), derivation, budget_of())
        )
    assert len(derivation.words()) == 0


def test_a_constraint_that_the_formula_lacks_is_caught():
    clauses = structured.parity_principle(5)
    clauses.remove([-1, -2])
    with pytest.raises(WrongSumError):
        derivation_of(clauses, odd_pairing(Random(0), 5))
