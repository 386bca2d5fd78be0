from random import Random

import numpy as np
import pytest

from satd.engine.cdcl import Cdcl
from satd.engine.cdcl.warmup import warm_phases
from satd.engine.walk import Walker
from satd.protocol.limits import MAX_SEED
from tests import formulas


def walker_on(clauses, seed):
    start = np.full(formulas.variables_of(clauses) + 1, -1, np.int8)
    return Walker(np.array(formulas.flatten(clauses), np.int32), start, seed)


def true_counts(clauses, values):
    return [sum(literal * int(values[abs(literal)]) > 0 for literal in c) for c in clauses]


@pytest.mark.parametrize("seed", range(5))
def test_the_counts_and_the_best_assignment_agree_with_a_recount(seed):
    rng = Random(seed)
    clauses = [formulas.random_literals(rng, 30, rng.randint(1, 6)) for _ in range(300)]
    walker, fewest = walker_on(clauses, seed), len(clauses)
    walk = walker.state
    for _ in range(300):
        counts = true_counts(clauses, walk.values.numpy)
        assert walk.true_counts.numpy.tolist() == counts
        broken = [index for index, count in enumerate(counts) if count == 0]
        assert sorted(walk.broken.numpy[: walk.broken_count]) == broken
        fewest = min(fewest, len(broken))
        assert true_counts(clauses, walker.best()).count(0) == fewest
        walker.run(ticks=1)
    assert walk.flips == 300


def test_it_satisfies_a_large_random_formula():
    clauses = formulas.three_sat(Random(1), 3000)[: 4 * 3000]
    walker = walker_on(clauses, 1)
    walker.run(ticks=10**9)
    assert walker.is_satisfied
    assert all(true_counts(clauses, walker.best()))


@pytest.mark.parametrize(("effort", "is_solved"), [(0, False), (20, True)])
def test_the_search_takes_its_phases_from_the_walk(effort, is_solved):
    solver = Cdcl({"walk_effort": effort, "restarts": "luby"}, seed=MAX_SEED)
    solver.add_clauses(formulas.flatten(formulas.three_sat(Random(1), 3000)[: 4 * 3000]))
    assert (solver.run(conflicts=3000).name == "SAT") == is_solved


def test_warming_up_follows_implications_and_goes_on_past_conflicts():
    solver = Cdcl({"lucky": "off"})
    chain = [[-variable, variable + 1] for variable in range(4, 50)]
    solver.add_clauses(formulas.flatten([[1, 2], [1, -2], [3, 4], *chain]))
    solver.run(conflicts=0)
    solver.with_room(lambda: warm_phases(solver.state))
    assert solver.state.phases.saved.numpy[3:].tolist() == [-1] + [1] * 47
    assert (solver.state.trail.size, solver.state.counters.conflicts) == (0, 0)
