import shutil
from collections import Counter

import numpy as np
import pytest

from bench.experiments import walking
from bench.formulas.uniform import Shape, combine, shuffled, text_of, uniform, write
from bench.harness import baseline
from bench.harness.runs import Run
from tests import formulas

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler here")


def rows_of(blocks):
    return [row for block in blocks for row in block.tolist()]


def test_a_uniform_formula_has_distinct_variables_and_each_literal_as_often():
    block = uniform(Shape(7, 10, 500), 1)
    assert {len(set(map(abs, row))) for row in block.tolist()} == {7}
    counts = Counter(block[:, -1].tolist())
    assert len(counts) == 20 and all(190 < count < 310 for count in counts.values())
    assert "".join(text_of([block])) == formulas.dimacs(block.tolist())


def test_a_combined_formula_holds_under_both_models_and_is_joined_as_asked():
    models = [np.arange(101) % 2 == 0, np.arange(51) % 3 == 0]
    parts = [uniform(Shape(3, 100, 5), 1), uniform(Shape(5, 50, 9), 2)]
    parts = [p[(m[abs(p)] == (p > 0)).any(axis=1)] for p, m in zip(parts, models, strict=True)]
    blocks = combine(parts, models, 0.2, 0.25, 1)
    values = [*models[0][1:], *models[1][1:]]
    assert formulas.satisfies([v if x else -v for v, x in enumerate(values, 1)], rows_of(blocks))
    joints = abs(blocks[2])
    assert len(joints) / len(rows_of(blocks)) == pytest.approx(0.25, abs=0.001)
    assert (joints.min(axis=1) <= 100).all() and (joints.max(axis=1) > 100).all()
    assert len(np.unique(joints)) == 20 + 10
    assert formulas.is_satisfiable(mixed := rows_of(shuffled(blocks, 1)))
    assert max(map(abs, formulas.flatten(mixed[:50]))) > 100


@needs_cc
def test_the_baseline_finds_models_and_keeps_to_its_limit():
    with baseline.compiled() as peer:
        for shape in (Shape(3, 300, 4), Shape(5, 200, 18), Shape(7, 100, 60)):
            model = peer.model_of(block := uniform(shape, 1), 1, 10**7)
            assert (model[abs(block)] == (block > 0)).any(axis=1).all()
        hopeless = write(peer.folder / "f", [uniform(Shape(3, 20, 20), 1)])
        assert peer.run(hopeless, 1, 1000)[::2] == (1000, None)


def test_a_row_counts_an_unsolved_run_twice_and_shows_partitioning_apart():
    found = [Run("f", solver, 0, 10, "SAT", 2, 0) for solver in walking._SOLVERS]
    found.append(Run("f", "WalkSAT", 1, 10, "UNKNOWN", 10, 0))
    found.append(Run("f", "Partitioning", 0, 10, "UNKNOWN", 0.5, 0))
    assert walking.row("x", found) == ["x", "11.00 (1)", *["2.00"] * 6, "0.50"]


def test_a_speed_up_weighs_each_formula_the_same():
    times = {("f", "a"): (1, 3), ("f", "b"): (8, 8), ("g", "a"): (0.1, 0.1), ("g", "b"): (0.1, 0.1)}
    found = [Run(*key, 0, 10, "SAT", each, 0) for key, both in times.items() for each in both]
    assert walking.speed_up("a", "b", found) == "2.00 ± 69%"
