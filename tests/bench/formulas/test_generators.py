import shutil
from collections import Counter

import numpy as np
import pytest

from bench.formulas.combine import Family, find_model, join, shuffled
from bench.formulas.generate import commuting, factoring
from bench.formulas.uniform import UniformShape, text_of, uniform
from tests import formulas

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler here")


def rows_of(blocks):
    return [row for block in blocks for row in block.tolist()]


def test_a_uniform_formula_has_distinct_variables_and_each_literal_as_often():
    block = uniform(UniformShape(7, 10, 500), 1)
    assert {len(set(map(abs, row))) for row in block.tolist()} == {7}
    counts = Counter(block[:, -1].tolist())
    assert len(counts) == 20 and all(190 < count < 310 for count in counts.values())
    assert "".join(text_of([block])) == formulas.dimacs(block.tolist())


def test_a_combined_formula_holds_under_both_models_and_is_joined_as_asked():
    models = [np.arange(101) % 2 == 0, np.arange(51) % 3 == 0]
    parts = [uniform(UniformShape(3, 100, 5), 1), uniform(UniformShape(5, 50, 9), 2)]
    parts = [p[(m[abs(p)] == (p > 0)).any(axis=1)] for p, m in zip(parts, models, strict=True)]
    blocks = join(parts, models, Family([], border=0.2, joint=0.25), 1)
    values = [*models[0][1:], *models[1][1:]]
    assert formulas.satisfies([v if x else -v for v, x in enumerate(values, 1)], rows_of(blocks))
    joints = abs(blocks[2])
    assert len(joints) / len(rows_of(blocks)) == pytest.approx(0.25, abs=0.001)
    assert (joints.min(axis=1) <= 100).all() and (joints.max(axis=1) > 100).all()
    assert len(np.unique(joints)) == 20 + 10
    assert formulas.is_satisfiable(mixed := rows_of(shuffled(blocks, 1)))
    assert max(map(abs, formulas.flatten(mixed[:50]))) > 100


@needs_cc
def test_the_c_walker_finds_models_and_keeps_to_its_limit():
    for shape in (UniformShape(3, 300, 4), UniformShape(5, 200, 18), UniformShape(7, 100, 60)):
        block = uniform(shape, 1)
        model = find_model(block, 1, 10**7)
        assert (model[abs(block)] == (block > 0)).any(axis=1).all()
    assert find_model(uniform(UniformShape(3, 20, 20), 1), 1, 1000) is None


def test_the_generated_circuits_mean_what_they_say():
    products = {a * b for a in range(8) for b in range(8)}
    assert {n for n in range(64) if formulas.is_satisfiable(factoring(n, 3))} == products
    assert not formulas.is_satisfiable(commuting(3))


def test_the_commands_print_dimacs(bench):
    assert bench("uniform", "3,10,4").startswith("p cnf 10 40\n")
    assert bench("waerden", 3, 3, 3) == "p cnf 3 2\n1 2 3 0\n-1 -2 -3 0\n"
    assert bench("waerden", 3, 3, 3, "--palindromic") == "p cnf 2 2\n1 2 0\n-1 -2 0\n"
