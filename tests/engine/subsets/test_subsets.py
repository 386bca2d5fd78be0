"""Minimal subsets: model rotation, a leader with its helper, and `Solver.minimal_core`."""

from random import Random

import numpy as np
import pytest

from satd.engine import Solver
from satd.engine.formula import WrongModelError
from satd.engine.incremental.companion import Companion
from satd.engine.subsets.grouped import GroupedFormula
from satd.engine.subsets.rotation import ModelRotator
from satd.engine.subsets.search import Finding, SubsetShrinker
from satd.protocol.options import resolve
from tests import formulas

pytestmark = pytest.mark.checked

CHAIN = [[1], [-1, 2], [-2, 3], [-3]]


def grouped(clauses, groups=None):
    groups = np.array(groups or range(1, len(clauses) + 1), np.int32)
    numbers = np.array(formulas.flatten(clauses), np.int32)
    return GroupedFormula(numbers, groups, formulas.variables_of(clauses))


def flags(*bits):
    return np.array([True, *bits], np.bool_)


@pytest.mark.parametrize(
    ("groups", "needed"), [([1, 2, 3, 4], [1, 2, 3, 4]), ([1, 2, 0, 3], [1, 2])]
)
def test_one_model_shows_a_chain_to_be_needed_up_to_the_background(groups, needed):
    subset = np.ones(max(groups) + 1, np.bool_)
    rotator = ModelRotator(grouped(CHAIN, groups), subset)
    assert rotator.needed_groups(subset, 1, np.zeros(3, np.bool_)) == needed
    with pytest.raises(WrongModelError):
        rotator.needed_groups(subset, 1, np.array([False, True, False]))


def test_a_leader_takes_a_helpers_subset_only_if_that_lies_within_its_own():
    search = SubsetShrinker(grouped([[1], [-1], [2], [-2], [1]]), resolve({}), 0)
    search.leads = True
    search.hear(Finding(flags(1, 1, 0, 0, 1), flags(0, 0, 0, 0, 0)))
    search.hear(Finding(flags(0, 0, 1, 1, 0), flags(0, 0, 0, 0, 0)))
    search.hear(Finding(flags(0, 1, 0, 0, 1), flags(0, 1, 0, 0, 0)))
    list(search.run())
    assert [np.flatnonzero(each[1:]).tolist() for each in search.take_finding()] == [[1, 4]] * 2


def test_a_helper_finds_what_is_needed_and_then_waits():
    search = SubsetShrinker(grouped([*CHAIN, [-3]]), resolve({}), 0)
    search.hear(Finding(flags(1, 1, 1, 1, 1), flags(0, 0, 0, 0, 0)))
    next(slices := search.run())
    while not search.is_idle:
        next(slices)
    proposed, needed = search.take_finding()
    assert needed.tolist() == flags(1, 1, 1, 0, 0).tolist() and proposed[4:].sum() == 1


@pytest.mark.parametrize("seed", range(2))
def test_no_assumption_can_be_left_out_of_a_minimal_core(seed):
    rng, shrunk = Random(seed), 0
    for _ in range(40):
        clauses = formulas.three_sat(rng, 30)[:100]
        assumed = formulas.random_literals(rng, 30, 20)
        with Solver(bootstrap_with=clauses) as solver:
            if rng.random() < 0.5:
                solver.add_atmost(range(1, 31), 29)
                clauses.append(list(range(-30, 0)))
            if solver.solve(assumed):
                assert solver.minimal_core() is None and solver.get_status()
                continue
            first, core = solver.get_core(), solver.minimal_core()
            assert (solver.get_status(), solver.get_core(), solver.get_model()) == (
                False,
                core,
                None,
            )
        shrunk += len(core) < len(first)
        assert set(core) <= set(first) and formulas.implies(clauses, [-x for x in core])
        for left_out in core:
            assert not formulas.implies(clauses, [-x for x in core if x != left_out])
    assert shrunk


def test_an_interrupt_leaves_the_smallest_core_so_far_and_its_proof():
    class Interrupting(Companion):
        def after_slice(self, backend):
            solver.interrupt()

    guarded = [[-9998, *clause] for clause in formulas.clashes(180)]
    solver = Solver(bootstrap_with=[*guarded, [-9998, -9999]])
    solver._backend.companions.append(Interrupting())
    assert solver.solve([9998, 9999]) is False and solver.minimal_core() is None
    assert sorted(solver.get_core()) == [9998, 9999] and solver.certify()
