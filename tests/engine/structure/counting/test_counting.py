"""The whole technique, on principles under many encodings and on random constraints."""

from collections import Counter
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from pysat.solvers import Cadical153

from bench.formulas.structured import shuffled
from satd.engine.structure.counting import technique
from satd.engine.structure.counting.constraints import Constraints
from satd.engine.structure.counting.recovery import Recovery
from satd.engine.structure.counting.technique import reason_by_counting
from tests import formulas, proofs
from tests.engine.structure.counting.encoders import (
    ANY_BOUND,
    ENCODERS,
    at_least,
    encoded,
    exactly,
    factor,
    seating,
    stars_of,
    tidy_problem,
)
from tests.engine.structure.problems import PLENTY, budget_of, findings_of, problem_of, steps_of

COUNTERS = [name for name in ANY_BOUND if name != "pairwise"]


def board(side, is_mutilated):
    squares = set(product(range(side), repeat=2))
    squares -= {(0, 0), (side - 1, side - 1)} if is_mutilated else set()
    pairs = combinations(sorted(squares), 2)
    return factor([(a, b) for a, b in pairs if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1])


def halves(side, has_extra_edge):
    """At least half of the edges on the left, and at most half on the right."""
    edges = [(left, side + (left + step) % side) for left in range(side) for step in (0, 1, 3, 7)]
    stars = stars_of(edges + [(0, side + 2)] * has_extra_edge)
    return [
        at_least(star, (len(star) + 1) // 2) if vertex < side else (star, len(star) // 2)
        for vertex, star in stars.items()
    ]


def ring(vertices, reach):
    return [(v, (v + step) % vertices) for v in range(vertices) for step in range(1, reach + 1)]


def matching_of_size(edges, size):
    """An independent set of the line graph. Each clique counts only by half."""
    stars = stars_of(edges).values()
    pairs = [(list(pair), 1) for star in stars for pair in combinations(star, 2)]
    return [*pairs, at_least(range(1, len(edges) + 1), size)]


def groups_of(elements, size):
    return factor(list(combinations(range(elements), size)))


def verdict(clauses, budget=None):
    """True for a model, which is checked, False for a refutation, and otherwise None."""
    problem, left = tidy_problem(clauses)
    findings = findings_of(reason_by_counting, problem, budget)
    if findings.guess is not None:
        true = set(findings.guess.tolist())
        assert all(any((abs(x) in true) == (x > 0) for x in clause) for clause in left)
        return True
    assert findings.clauses in ([], [[]])
    return False if findings.clauses else None


def spelt(constraints, name, seed=0):
    return shuffled(encoded(constraints, lambda _: ENCODERS[name]), Random(seed))


@pytest.mark.parametrize("name", ENCODERS)
def test_principles_are_decided_under_each_at_most_one(name):
    assert verdict(spelt(seating(12, 11), name)) is False
    assert verdict(spelt(seating(11, 11), name)) is True
    assert verdict(spelt(board(6, is_mutilated=True), name)) is False
    assert verdict(spelt(groups_of(9, 2), name)) is False


@pytest.mark.parametrize("name", ANY_BOUND)
def test_principles_are_decided_under_each_at_most_k(name):
    assert verdict(spelt(seating(13, 4, per_hole=3), name)) is False
    assert verdict(spelt(seating(12, 4, per_hole=3), name)) is True
    assert verdict(spelt(halves(9, has_extra_edge=True), name)) is False
    assert verdict(spelt(halves(9, has_extra_edge=False), name)) is True
    assert verdict(spelt(factor(ring(9, 3), degree=3), name)) is False


@pytest.mark.parametrize("name", COUNTERS)
def test_a_large_counter_is_set_against_cliques(name):
    assert verdict(spelt(matching_of_size(ring(15, 2), 8), name)) is False
    assert verdict(spelt(matching_of_size(ring(15, 2), 7), name)) is True


def test_encodings_may_be_mixed():
    rng = Random(0)
    clauses = encoded(seating(16, 15), lambda _: rng.choice(list(ENCODERS.values())))
    assert verdict(shuffled(clauses, rng)) is False


@pytest.mark.parametrize("shuffle", range(4))
def test_either_colour_of_a_board_may_be_short(shuffle):
    assert verdict(spelt(board(8, is_mutilated=True), "pairwise", shuffle)) is False
    assert verdict(spelt(board(8, is_mutilated=False), "pairwise", shuffle)) is True


@pytest.mark.parametrize(("elements", "size"), [(8, 3), (9, 4)])
def test_any_divisor_may_leave_a_remainder(elements, size):
    assert verdict(spelt(groups_of(elements, size), "pairwise")) is False


def test_one_odd_part_is_enough():
    edges = [*combinations(range(6), 2), *combinations(range(6, 13), 2)]
    loose = exactly([1, 20, len(edges) + 1], 1)
    assert verdict(spelt(factor(edges) + loose, "pairwise")) is False


def test_the_largest_cap_of_a_cube_is_found():
    """No three of its 20 points lie on a line, in four dimensions over three numbers."""
    points = {point: name for name, point in enumerate(product(range(3), repeat=4), start=1)}
    lines = {
        frozenset(points[p] for p in (a, b, tuple((-x - y) % 3 for x, y in zip(a, b, strict=True))))
        for a, b in combinations(points, 2)
    }
    constraints = [*((sorted(line), 2) for line in lines), at_least(points.values(), 20)]
    assert verdict(spelt(constraints, "pysat-seqcounter")) is True


def random_constraints(rng):
    """A principle that may be slack, with some constraints loosened and some added."""
    holes, per_hole = rng.randint(2, 4), rng.randint(1, 2)
    vertices = rng.randint(5, 8)
    edges = rng.sample(list(combinations(range(vertices), 2)), rng.randint(vertices + 2, 10))
    constraints = rng.choice(
        [
            seating(holes * per_hole + rng.randint(0, 1), holes, per_hole),
            factor(edges),
            factor(ring(7 + vertices % 2, 3), degree=rng.randint(2, 3)),
            matching_of_size(edges, vertices // 2 + rng.randint(0, 1)),
        ]
    )
    variables = formulas.variables_of([literals for literals, _ in constraints])
    for _ in range(rng.randint(0, 2)):
        literals = formulas.random_literals(rng, variables, rng.randint(3, 4))
        constraints.append((literals, rng.randint(1, len(literals) - 1)))
    return [(literals, k + (rng.random() < 0.03)) for literals, k in constraints]


def random_formula(rng):
    """Its encodings may lack a clause, or have a wrong sign. Propagation does not refute it."""
    while True:
        encoders = rng.sample(list(ANY_BOUND.values()), 2), rng.sample(list(ENCODERS.values()), 2)
        clauses = encoded(random_constraints(rng), lambda k, e=encoders: rng.choice(e[k == 1]))
        for _ in range(rng.choice((0, 0, 1, 2))):
            first, *rest = clauses.pop(rng.randrange(len(clauses)))
            clauses += [[-first, *rest]] * rng.randint(0, 1)
        with Cadical153(bootstrap_with=clauses) as oracle:
            if oracle.solve() or oracle.accum_stats()["conflicts"] > 1:
                return shuffled(clauses, rng)


@pytest.mark.checked
@pytest.mark.parametrize("seed", [0, 1])
def test_no_satisfiable_formula_is_refuted(seed, depth):
    rng, verdicts = Random(seed), Counter()
    for _ in range(70 * depth):
        clauses = random_formula(rng)
        answer = verdict(clauses)
        assert answer in (None, formulas.is_satisfiable(clauses))
        verdicts[answer] += 1
    assert min(verdicts[True], verdicts[False]) >= 7 * depth


@pytest.mark.checked
@pytest.mark.parametrize("seed", [0, 1])
def test_slices_change_nothing(seed):
    rng = Random(seed)
    for _ in range(10):
        problem, _ = tidy_problem(random_formula(rng))
        budgets = budget_of(), budget_of(slice_ticks=50)
        whole, sliced = (findings_of(reason_by_counting, problem, each) for each in budgets)
        assert (whole.counts, whole.clauses) == (sliced.counts, sliced.clauses)
        assert np.array_equal(whole.guess, sliced.guess)


@pytest.mark.parametrize("name", ["pairwise", "sequential", "pysat-totalizer"])
def test_a_refutation_comes_with_its_proof(name):
    for constraints in (seating(7, 3, 2), groups_of(7, 2), matching_of_size(ring(7, 2), 4)):
        problem, left = tidy_problem(spelt(constraints, name), proof_room=PLENTY)
        findings = findings_of(reason_by_counting, problem)
        assert findings.clauses == [[]]
        assert proofs.dratify_accepts(left, proofs.as_text(steps_of(findings.derivation)))


def test_a_refutation_without_room_for_its_proof_is_left_out():
    problem, _ = tidy_problem(spelt(seating(8, 7), "pairwise"), proof_room=50)
    findings = findings_of(reason_by_counting, problem)
    assert (findings.clauses, findings.counts) == ([], {"cardinalities": 7})


def test_a_planted_wrong_bound_refutes_nothing(monkeypatch):
    def too_strict(recovery, budget):
        found = yield from as_spelt(recovery, budget)
        return Constraints(found.literals, found.sizes, np.where(found.sizes == 8, 1, found.bounds))

    def counted(*arguments):
        checks.append((yield from is_refutation(*arguments)))
        return checks[-1]

    as_spelt, is_refutation, checks = Recovery.as_spelt, technique.is_refutation, []
    monkeypatch.setattr(Recovery, "through_auxiliaries", too_strict)
    monkeypatch.setattr(technique, "is_refutation", counted)
    assert verdict(spelt(seating(8, 4, per_hole=2), "pairwise")) is True
    assert checks == [False]


def test_it_gives_up_early_where_there_is_nothing():
    rng = Random(0)
    for clauses in (formulas.three_sat(rng, 3000), formulas.miter(rng, 1500)):
        problem, budget = tidy_problem(clauses)[0], budget_of()
        assert findings_of(reason_by_counting, problem, budget).clauses == []
        assert budget.ticks < 1_000_000 + 10 * len(problem.clauses.literals)


def test_a_formula_without_constraints_has_none_counted():
    findings = findings_of(reason_by_counting, problem_of([[1, 2]]))
    assert (findings.counts, findings.clauses) == ({"cardinalities": 0}, [])
