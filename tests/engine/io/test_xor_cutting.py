"""XORs as clauses, and the check of a model against XORs."""

from itertools import product
from random import Random

import numpy as np
import pytest

from satd.engine.formula import first_unsatisfied_xor, pack_model
from satd.engine.io import xor_cutting
from satd.engine.io.xor_cutting import CutXors
from satd.protocol.records import clauses_in
from tests import formulas
from tests.engine.io import xor_formulas
from tests.proofs import numbers_of

pytestmark = pytest.mark.checked


def clauses_of(cut):
    return [list(clause) for batch in cut.clauses() for clause in clauses_in(batch.tobytes())]


def test_the_clauses_have_one_model_for_each_of_the_xors(monkeypatch):
    monkeypatch.setattr(xor_cutting, "_PIECES_PER_BATCH", 3)
    rng, links = Random(0), 0
    for _ in range(40):
        variables = rng.randint(1, 9)
        xors = xor_formulas.random_xors(rng, variables, rng.randint(1, 4))
        cut = CutXors(numbers_of(xors), variables + 1)
        clauses = clauses_of(cut)
        found = formulas.all_models(clauses, variables + cut.links)
        shown = [list(model[:variables]) for model in found]
        assert shown == xor_formulas.models_of([], xors, variables)
        assert cut.literals == sum(map(len, clauses))
        links += cut.links
    assert links > 5


@pytest.mark.parametrize(
    ("xor", "clauses"),
    [
        ([], [[]]),
        ([-3], [[-3]]),
        ([2, 2], [[]]),
        ([2, -2], []),
        ([2, 1, -2, 2, 2], [[-1]]),
        ([2, 1], [[1, 2], [-1, -2]]),
    ],
)
def test_equal_variables_cancel(xor, clauses):
    assert clauses_of(CutXors(numbers_of([xor]), 9)) == clauses


@pytest.mark.parametrize("size", [4, 5, 6, 7, 8, 1001])
def test_a_piece_has_four_or_five_variables(size):
    cut = CutXors(numbers_of([range(1, size + 1)]), size + 1)
    assert {len(clause) for clause in clauses_of(cut)} <= {4, 5}
    assert cut.literals <= 16 * size


def test_a_model_must_give_each_xor_its_values_and_an_odd_sum():
    xors = xor_formulas.random_xors(Random(1), 4, 30)
    for signs in product((1, 0, -1), repeat=4):
        model = np.array(signs) * (1, 2, 3, 4)
        true, false = pack_model(model[model > 0]), pack_model(-model[model < 0])
        for xor in xors:
            holds = all(signs[abs(x) - 1] for x in xor) and xor_formulas.is_odd(xor, set(model))
            index = first_unsatisfied_xor(numbers_of([xor, []]), true, false)
            assert index == (1 if holds else 0)
