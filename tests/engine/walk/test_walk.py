"""The walker's counts, its loading, and its use by CDCL."""

from itertools import product
from random import Random

import numpy as np
import pytest

from satd.engine.cdcl import Cdcl
from satd.engine.cdcl.heuristics.rephase import warm_phases
from satd.engine.walk import FineInit, Walker, snapshot
from satd.engine.walk import load as loading
from satd.engine.walk import walker as module
from satd.engine.walk.halves import cut_by_graph, cut_by_index
from satd.engine.walk.weighted.turns import RULES
from satd.protocol.limits import MAX_SEED
from satd.protocol.options import OPTIONS, resolve
from tests import formulas

pytestmark = pytest.mark.checked

PICKS = [pick for pick in OPTIONS["walk_pick"].choices if pick not in RULES]


def numbers_of(clauses):
    return np.array(formulas.flatten(clauses), np.int32)


def walker_on(clauses, seed=0, **options):
    return Walker(numbers_of(clauses), formulas.variables_of(clauses), resolve(options), seed)


def loaded(walker):
    while walker.is_loading:
        walker.run(ticks=1)
    return walker


def true_literals(clause, values):
    return [literal for literal in clause if literal * values[abs(literal)] > 0]


def unsatisfied(clauses, values):
    return sum(not true_literals(clause, values) for clause in clauses)


def held_clauses(walker):
    formula = walker.state.formula
    numbers = [x >> 1 if x % 2 == 0 else -(x >> 1) for x in formula.literals.numpy.tolist()]
    return [numbers[formula.starts[c] : formula.starts[c + 1]] for c in range(formula.clauses)]


def recount(walker, clauses):
    """Returns how many are broken."""
    walk, values = walker.state, walker.state.values.numpy.tolist()
    true = [true_literals(clause, values) for clause in clauses]
    broken = walk.broken.clauses.numpy[: walk.broken.count]
    assert sorted(broken) == [index for index, each in enumerate(true) if not each]
    assert walk.broken.places.numpy[broken].tolist() == list(range(len(broken)))
    if not walk.keeps_breaks:
        assert walk.true_counts.numpy.tolist() == list(map(len, true))
        return len(broken)
    assert (walk.tallies.numpy % 2**32).tolist() == list(map(len, true))
    alone = [abs(each[0]) for each in true if len(each) == 1]
    assert walk.breaks.numpy.tolist() == np.bincount(alone, minlength=len(values)).tolist()
    return len(broken)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("breaks", ["counted", "kept"])
def test_the_counts_and_the_best_assignment_agree_with_a_recount(breaks, seed, monkeypatch):
    rng = Random(seed)
    for pick, cached in product(PICKS, (0, 10**6)):
        monkeypatch.setattr(module, "_CACHED_CLAUSES", cached)
        clauses = [formulas.random_literals(rng, 12, rng.randint(2, 9)) for _ in range(130)]
        clauses += [[a, b] for a in (1, -1) for b in (2, -2)]
        walker = loaded(walker_on(clauses, seed, walk_pick=pick, walk_breaks=breaks))
        walk, fewest, flips = (
            walker.state,
            walker.fewest,
            walker.state.flip_counts.by_variable.numpy.copy(),
        )
        assert walk.keeps_breaks == (breaks == "kept")
        for _ in range(60):
            fewest = min(fewest, recount(walker, clauses))
            assert unsatisfied(clauses, walker.best().tolist()) == walker.fewest == fewest
            before = walk.values.numpy.copy()
            walker.run(ticks=1)
            flips += before != walk.values.numpy
        assert walk.flip_counts.by_variable.numpy.tolist() == flips.tolist()
        walker.run(ticks=50_000)
        assert recount(walker, clauses) >= unsatisfied(clauses, walker.best().tolist())
        assert (
            walk.flip_counts.total == walk.flip_counts.by_variable.numpy.sum() == walk.flips > 200
        )


def propagated(clauses, true):
    """The clauses that unit propagation leaves, or None."""
    while True:
        open_ones = (c for c in clauses if not true & set(c) and not any(-x in c for x in c))
        clauses = [[x for x in dict.fromkeys(c) if -x not in true] for c in open_ones]
        if [] in clauses:
            return None
        if not (unit := next((c for c in clauses if len(c) == 1), None)):
            return clauses
        true.update(unit)


@pytest.mark.parametrize("seed", range(3))
def test_it_walks_on_what_unit_propagation_leaves_of_untidy_clauses(seed, monkeypatch):
    monkeypatch.setattr(loading, "_NUMBERS_PER_PART", 7)
    rng, stuck = Random(seed), 0
    for _ in range(100):
        clauses = formulas.untidy(rng, 12) + [[12, -12]] + [[]] * (rng.random() < 0.05)
        walker, true = walker_on(clauses), set()
        for _ in range(2):
            left = propagated(clauses, true)
            assert loaded(walker).is_stuck == (left is None)
            if left is None:
                stuck += 1
                assert not walker.is_satisfied
                break
            assert held_clauses(walker) == left
            walker.run(ticks=300)
            recount(walker, left)
            assert true_literals(true, walker.best()) == list(true)
            fresh = [x for x in formulas.random_literals(rng, 12, 2) if -x not in true]
            walker.fix(np.array(fresh, np.int32))
            true.update(fresh)
    assert 10 < stuck < 90


@pytest.mark.parametrize("batches", [[[1, -1]], [[1], [-1]]])
def test_fixing_both_values_leaves_it_stuck(batches):
    walker = walker_on([[1, 2, 3]])
    for literals in batches:
        walker.fix(np.array(literals, np.int32))
    assert loaded(walker).is_stuck


@pytest.mark.parametrize("breaks", ["counted", "kept"])
@pytest.mark.parametrize("pick", PICKS)
def test_a_very_long_clause_and_a_very_frequent_literal_are_no_trouble(pick, breaks):
    """256 true literals would overflow a byte, and 2,000 breaks every exponential weight."""
    many = range(3, 2003)
    clauses = [list(range(3, 259)), [-v for v in many], [1, 2], *([-1, -v] for v in many)]
    clauses += [[-2, -v] for v in many]
    walker = walker_on(clauses, walk_pick=pick, walk_breaks=breaks, walk_weights="exponential")
    walker.assign([-1] * 3 + [1] * len(many))
    recount(loaded(walker), clauses)
    walker.run(ticks=10**6)
    assert recount(walker, clauses) >= unsatisfied(clauses, walker.best().tolist())


@pytest.mark.parametrize("pick", PICKS)
@pytest.mark.parametrize(("length", "ratio"), [(3, 4.0), (5, 17), (7, 55)])
def test_every_pick_satisfies_a_large_random_formula(length, ratio, pick):
    rng, variables = Random(1), int(3000 / ratio)
    clauses = [formulas.random_literals(rng, variables, length) for _ in range(3000)]
    walker = loaded(walker_on(clauses, walk_pick=pick))
    walker.run(ticks=10**9)
    assert walker.is_satisfied
    assert unsatisfied(clauses, walker.best().tolist()) == 0


def two_parts(rng, size):
    """Joined by a few clauses."""
    first, second = (formulas.three_sat(rng, size)[: 3 * size] for _ in range(2))
    second = [[x + size if x > 0 else x - size for x in clause] for clause in second]
    return first, second, [[v, -v - size] for v in range(1, 9)]


def test_fineinit_starts_from_its_own_half_and_anothers_with_their_flips(tmp_path):
    first, second, joints = two_parts(Random(1), 200)
    walkers = [walker_on(first + second + joints, seed) for seed in range(3)]
    own, other, later = (FineInit(walker, rank % 2) for rank, walker in enumerate(walkers))
    for halves, walker, part in zip((own, other), walkers, (first, second), strict=False):
        halves.begin(cut_by_index(400))
        loaded(walker).run(ticks=10**9)
        assert held_clauses(walker) == part
    assert own.finish_half()[0] == 0
    assert held_clauses(loaded(walkers[0])) == second
    own.offer(*other.finish_half())
    assert own.half is None
    mine, theirs = (walker.state for walker in walkers[:2])
    assert unsatisfied(first + second, mine.values.numpy.tolist()) == 0
    assert (
        mine.flip_counts.by_variable.numpy[201:].tolist()
        == theirs.flip_counts.by_variable.numpy[201:].tolist()
    )
    assert held_clauses(loaded(walkers[0])) == first + second + joints
    assert mine.flip_counts.total == mine.flip_counts.by_variable.numpy.sum() > theirs.flips > 0

    snapshot.save(walkers[0], own, tmp_path / "saved")
    assert snapshot.restore(walkers[2], later, tmp_path / "saved")
    later.begin(cut_by_index(400))
    assert later.half is None
    assert walkers[2].state.values.numpy.tolist() == mine.values.numpy.tolist()
    assert walkers[2].state.flip_counts.by_variable.numpy.sum() == mine.flip_counts.total
    assert not snapshot.restore(walkers[2], later, tmp_path / "missing")


def test_the_partitioner_finds_two_parts_under_any_numbering():
    rng = Random(1)
    first, second, joints = two_parts(rng, 300)
    names = [0, *rng.sample(range(1, 1001), 600)]
    clauses = [[names[abs(x)] for x in clause] for clause in first + second + joints]
    cut = cut_by_graph(numbers_of([[], [names[1]] * 2, *clauses, []]), 1000, MAX_SEED)
    assert sum(len(set(cut[clause])) == 2 for clause in clauses) <= len(joints)
    assert sum(cut[clause].all() for clause in clauses[: -len(joints)]) == len(first)


@pytest.mark.parametrize("clauses", [[], [[]], [[1], [2]], [[1, 2]]], ids=str)
def test_the_partitioner_takes_a_trivial_formula(clauses):
    assert len(cut_by_graph(numbers_of(clauses), 2, 0)) == 3


def test_a_hint_becomes_the_phases_of_a_running_search():
    clauses = formulas.three_sat(Random(1), 1000)[:4000]
    (walker := loaded(walker_on(clauses))).run(ticks=10**9)
    solver = Cdcl({"walk_effort": 0})
    solver.add_clauses(formulas.flatten(clauses))
    assert solver.run(conflicts=200).name == "UNKNOWN"
    solver.walker_phases.suggest(walker.best() > 0)
    assert solver.run(conflicts=1).name == "SAT"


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
