from random import Random

import pytest

from satd.engine.structure.budget import to_the_end
from satd.engine.structure.symmetry.check import WrongStepError, accepted_steps
from satd.engine.structure.symmetry.steps import ALWAYS_TRUE
from tests import formulas
from tests.engine.structure.problems import budget_of, problem_of
from tests.engine.structure.symmetry.breaking import (
    image_of,
    pigeon_steps,
    renamed_step,
    step_of,
    symmetric_case,
    witness_of,
)

pytestmark = pytest.mark.checked


def accepted(clauses, steps, frozen=(), budget=None):
    return to_the_end(accepted_steps(problem_of(clauses, frozen), steps, budget or budget_of()))


def is_accepted(clauses, steps, slice_ticks=1):
    try:
        return len(accepted(clauses, steps, budget=budget_of(slice_ticks=slice_ticks))) == len(
            steps
        )
    except WrongStepError as error:
        assert error.index == len(steps) - 1
        return False


def propagated(clauses, assumed):
    """The true literals, or None at a conflict."""
    true, size = {ALWAYS_TRUE, *assumed}, 0
    while size < len(true):
        size = len(true)
        for clause in clauses:
            left = {literal for literal in clause if -literal not in true}
            if len(left) < 2:
                true |= left or {-ALWAYS_TRUE}
    return None if any(-literal in true for literal in true) else true


def is_redundant(clauses, step):
    """The naive twin."""
    fixed, true = propagated(clauses, []), propagated(clauses, [-x for x in step.clause])
    if true is None:
        return True
    witness = {x: y for x, y in witness_of(step).items() if fixed.isdisjoint((x, -x))}
    images = (image_of(clause, witness) for clause in (step.clause, *clauses))
    return all(propagated(clauses, [*true, *(-x for x in image)]) is None for image in images)


@pytest.mark.parametrize("seed", range(2))
def test_it_agrees_with_a_naive_twin_and_keeps_formulas_satisfiable(seed, depth):
    rng, verdicts = Random(seed), []
    for _ in range(50 * depth):
        clauses, candidates = symmetric_case(rng)
        steps, whole = [], list(clauses)
        for step in candidates:
            verdicts.append(is_accepted(clauses, [*steps, step]))
            assert verdicts[-1] == is_redundant(whole, step)
            if verdicts[-1]:
                steps.append(step)
                whole.append(step.clause)
        assert formulas.is_satisfiable(whole) == formulas.is_satisfiable(clauses)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_a_swap_that_is_no_symmetry_is_caught():
    clauses, steps = formulas.pigeons(5, 5), pigeon_steps(5, 5)
    assert len(accepted(clauses, steps)) == len(steps)
    for extra in ([-7, -13], [-7, -13, -25]):
        with pytest.raises(WrongStepError, match=r"step 2 .* \[-3\]: .* another clause"):
            accepted([*clauses, extra], steps)


def test_a_fixing_past_the_triangle_is_caught():
    steps = pigeon_steps(5, 5)
    steps.append(step_of([-9], witness_of(steps[3]) | {4: 5, 5: 4, 9: -ALWAYS_TRUE, 10: 9}))
    assert not is_accepted(formulas.pigeons(5, 5), steps)


@pytest.mark.parametrize(
    "clause, witness, fault",
    [
        ([1, -2], {1: 2, 2: 1, 3: -3}, "frozen"),
        ([1], {1: 2, 2: 1}, "does not make it true"),
        ([], {}, "does not make it true"),
        ([4], {}, "lacks"),
        ([1], {4: 1}, "lacks"),
        ([1], {1: 0}, "lacks"),
    ],
)
def test_a_faulty_step_is_named(clause, witness, fault):
    with pytest.raises(WrongStepError, match=f"step 0 .*{fault}"):
        accepted([[1, 2, 3]], [step_of(clause, witness)], frozen=[3])


def test_without_ticks_enough_it_accepts_only_the_first_steps():
    clauses, steps, whole = formulas.pigeons(8, 8), pigeon_steps(8, 8), budget_of()
    accepted(clauses, steps, budget=whole)
    some = accepted(clauses, steps, budget=budget_of(whole.ticks // 2))
    assert 0 < len(some) < len(steps)
    assert all(a is b for a, b in zip(some, steps, strict=False))


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_large_variables_do_not_pass_for_others(size):
    """Short clauses are looked up as one number, which has less room for these."""
    renaming = {variable: variable + 2**20 for variable in range(1, 8)} | {7: 3}
    step = renamed_step(step_of([1, -2], {1: 2, 2: 1}), renaming)
    rest = [3, 4, 5, 6][: size - 1]
    for other, is_right in ((rest, True), ([7, *rest[1:]], False)):
        clauses = [image_of(clause, renaming) for clause in ([1, *rest], [2, *other])]
        assert is_accepted(clauses, [step], slice_ticks=10**6) == is_right
