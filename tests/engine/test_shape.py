"""Classifying formulas by their clauses."""

from random import Random

import numpy as np
import pytest

from bench.formulas import uniform, waerden
from satd.engine.shape import shape_of
from satd.protocol.shapes import COMBINATORIAL, RANDOM, STRUCTURED, Shape
from tests import formulas


def shape(clauses):
    return shape_of(np.array(formulas.flatten(clauses), np.int32))


def drawn(*sizes):
    return uniform.uniform(uniform.UniformShape(*sizes), seed=1)


@pytest.mark.parametrize("sizes", [(3, 300, 4.26), (5, 100, 21), (7, 2000, 20)], ids=str)
def test_a_random_formula_is_known_in_any_order(sizes):
    clauses = drawn(*sizes).tolist()
    for order in (clauses, sorted(map(sorted, clauses))):
        assert shape(order) == Shape(RANDOM, len(clauses))


def test_a_large_formula_is_judged_by_all_its_parts():
    rows = drawn(3, 100_000, 4.2)
    numbers = np.pad(rows, ((0, 0), (0, 1))).ravel()
    assert shape_of(numbers) == Shape(RANDOM, len(rows))
    binaries = np.pad(rows[:, :2], ((0, 0), (0, 1))).ravel()
    kind, clauses, _ = shape_of(np.concatenate((numbers, binaries)))
    assert kind == STRUCTURED and clauses == pytest.approx(2 * len(rows), rel=0.02)


@pytest.mark.parametrize("sizes", [(3, 9, 77), (4, 7, 109), (5, 5, 178)], ids=str)
def test_progressions_are_combinatorial_also_where_their_signs_are_balanced(sizes):
    clauses, flips = waerden.plain(*sizes), Random(1).choices((1, -1), k=200)
    assert shape(clauses).kind == COMBINATORIAL
    assert shape([[x * flips[abs(x)] for x in each] for each in clauses]).kind != STRUCTURED


def test_gates_and_many_variables_mean_an_application():
    rng = Random(1)
    for clauses in (formulas.miter(rng, 200), formulas.colouring(rng, 50)):
        assert shape(clauses).kind == STRUCTURED
    signs = [(1, 1, 1), (1, -1, -1)]  # Half of a parity gate, so that they look tossed.
    twins = [(row * sign).tolist() for row in drawn(3, 300, 1) for sign in signs]
    assert shape(twins).kind == shape(np.abs(drawn(3, 3000, 4)).tolist()).kind == STRUCTURED


@pytest.mark.parametrize("clauses", [[], [[]], [[1]], [list(range(1, 2_000_000))]], ids=len)
def test_a_degenerate_formula_has_a_shape(clauses):
    assert shape(clauses).kind == STRUCTURED
