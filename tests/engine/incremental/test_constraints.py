"""Cardinality, pseudo-Boolean and XOR constraints of `Solver`, against brute force."""

import copy
from itertools import product
from random import Random

import pytest
from pysat.formula import CNF, CNFPlus

from satd.engine import Solver
from satd.engine.formula import WrongModelError
from satd.engine.incremental.constraints import encoder, unary
from tests import formulas

pytestmark = pytest.mark.checked


def assignments(variables):
    return [set(each) for each in product(*((-v, v) for v in range(1, variables + 1)))]


def weight_in(true, literals, weights):
    return sum(w for x, w in zip(literals, weights, strict=True) if x in true)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("encoding", ["subsets", "totalizer", "network"])
def test_the_models_are_those_of_brute_force(seed, encoding, monkeypatch):
    if encoding != "subsets":
        monkeypatch.setattr(encoder, "_MOST_SPELT_OUT", 0)
    if encoding == "network":
        monkeypatch.setattr(unary, "_MOST_DIRECT", 2)
    rng, total = Random(seed), 0
    for _ in range(25):
        solver, variables, rules = Solver(options=formulas.HURRIED), 0, []
        for _ in range(3):  # Later variables come after the hidden ones.
            variables += rng.randint(1, 3)
            solver.add_clause([variables, -variables])
            count = rng.randint(0, 9)
            literals = [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(count)]
            weights = rng.choice(([1] * count, [rng.randint(-3, 12) for _ in literals]))
            bound = round(sum(weights) * rng.uniform(0.3, 0.9))
            solver.add_atmost(literals, bound, weights)
            rules.append((literals, weights, bound))
            solver.solve()
        xor, is_odd = formulas.random_literals(rng, variables, variables - 1), rng.random() < 0.5
        solver.add_xor_clause(xor, is_odd)
        wanted = [
            sorted(true, key=abs)
            for true in assignments(variables)
            if all(weight_in(true, literals, weights) <= most for literals, weights, most in rules)
            and len(true.intersection(xor)) % 2 == is_odd
        ]
        assert (solver.nof_vars(), solver.nof_clauses()) == (variables, 7)
        assert sorted(copy.copy(solver).enum_models()) == sorted(wanted)
        total += len(wanted)
    assert total > 100


def test_cores_and_propagation_name_only_the_callers_variables():
    solver = Solver()
    solver.add_atmost(range(1, 31), 2)
    solver.add_clause([-31, 3])
    assert (solver.solve([40, 1, 2, 31]), sorted(solver.get_core())) == (False, [1, 2, 31])
    is_consistent, implied = solver.propagate([1, 31])
    assert is_consistent and set(implied) == {1, 31, 3, -2, *range(-30, -3)}
    solver.set_phases([35])
    assert solver.solve([1]) and 35 in solver.get_model()
    assert list(map(abs, solver.get_model())) == list(range(1, 41))


def test_it_takes_a_cnfplus_and_writes_its_clauses(tmp_path):
    formula = CNFPlus()
    formula.extend([[1, 2], [3, 4], [5, 6]])
    formula.append([list(range(1, 21)), 3], is_atmost=True)
    solver = Solver(bootstrap_with=formula)
    solver.add_clause([[21, 22], 1])
    assert solver.supports_atmost()
    assert (solver.solve([21]), solver.solve([7]), solver.solve([21, 22])) == (True, False, False)
    solver.write_dimacs(tmp_path / "f.cnf")
    clauses = CNF(from_file=tmp_path / "f.cnf").clauses
    answers = [formulas.is_satisfiable(clauses + units) for units in ([[21]], [[7]], [[21], [22]])]
    assert answers == [True, False, False]


def test_a_further_bound_on_the_same_literals_adds_little():
    """As RC2 states its bounds: with a selector that is repeated to outweigh the rest."""
    solver, inputs = Solver(), list(range(1, 201))
    sizes = []
    for bound in (5, 6):
        solver.add_atmost([300 + bound] * (200 - bound) + inputs, 200)
        sizes.append(len(solver._backend.pending))
    assert sizes[1] < 1.2 * sizes[0] < 30_000
    assert (solver.solve([306, *inputs[:6]]), solver.solve([305, *inputs[:6]])) == (True, False)


@pytest.mark.parametrize("heaviest", [1, 100])
def test_a_large_constraint_is_near_linear_and_needs_no_search(heaviest):
    rng, solver = Random(0), Solver()
    weights = [rng.randint(1, heaviest) for _ in range(600)]
    chosen = rng.sample(range(1, 601), 300)
    solver.add_atmost(range(1, 601), sum(weights[x - 1] for x in chosen[1:]), weights)
    assert solver._backend.pending.count(0) < 70 * 600 * heaviest.bit_length()
    assert (solver.propagate(chosen[1:])[0], solver.propagate(chosen)[0]) == (True, False)


def test_huge_weights_stay_exact():
    solver = Solver()
    solver.add_atmost([1, 2, 3], 2**61, [2**60, 2**60, 1])
    assert (solver.solve([1, 2]), solver.solve([1, 2, 3])) == (True, False)


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        (([1, 0], 1), ValueError, "holds 0"),
        (([1, 2], 1.5), TypeError, "must be integers"),
        (([1, 2], 1, [1]), ValueError, "2 literals, but 1 weights"),
        (([1, 2], 1, [2**62, 1]), ValueError, r"2\^62"),
    ],
)
def test_a_wrong_constraint_changes_nothing(arguments, error, text):
    solver = Solver()
    with pytest.raises(error, match=text):
        solver.append_formula([[], arguments])
    with pytest.raises(error, match=text):
        solver.add_atmost(*arguments)
    assert (solver.solve([1, 2]), solver.nof_clauses()) == (True, 0)


@pytest.mark.parametrize("kind", ["add_atmost", "add_xor_clause"])
def test_a_model_that_breaks_a_constraint_is_never_given(kind, monkeypatch):
    monkeypatch.setattr(encoder.ClauseSink, "add", lambda *_: None)
    solver = Solver()
    getattr(solver, kind)([1, 2], 1)
    with pytest.raises(WrongModelError):
        solver.solve([1, 2])
    assert solver.get_model() is None
