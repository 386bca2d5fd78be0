from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from bench.formulas import structured
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.symmetry.check import WrongStepError, accepted_steps
from satd.engine.structure.symmetry.proof import derive_steps
from tests import formulas, proofs
from tests.engine.structure.problems import PLENTY, budget_of, problem_of, steps_of
from tests.engine.structure.symmetry.breaking import (
    image_of,
    pigeon_steps,
    renamed_step,
    symmetric_case,
)

pytestmark = pytest.mark.checked


def derived(clauses, steps, room=PLENTY, budget=None):
    """The steps that were derived, and the derivation."""
    problem = problem_of(clauses, proof_room=room)
    derivation = problem.new_derivation()
    return to_the_end(derive_steps(problem, steps, derivation, budget or budget_of())), derivation


def right_ones(clauses, candidates):
    problem, steps = problem_of(clauses), []
    for step in candidates:
        with suppress(WrongStepError):
            steps = to_the_end(accepted_steps(problem, [*steps, step], budget_of()))
    return steps


def held_after(clauses, proof):
    held = Counter(map(frozenset, clauses))
    for is_deletion, literals in proof:
        assert len(set(literals)) == len(literals)
        assert not is_deletion or (len(literals) > 1 and held[frozenset(literals)] == 1)
        held[frozenset(literals)] += -1 if is_deletion else 1
    return set(+held)


def assert_derives(clauses, steps, derivation):
    """Each lemma is right, and the proof ends with the renamed formula and steps."""
    proof, last = steps_of(derivation), derivation.last_variable
    # To have a refutation to check, add a contradiction that propagation does not see.
    contradiction = [[a, b] for a in (last + 1, -last - 1) for b in (last + 2, -last - 2)]
    whole = [*proof, (False, [last + 1]), (False, [])]
    assert proofs.satd_accepts(clauses + contradiction, proofs.as_text(whole), every_step=True)
    assert proofs.is_right_without_deletions(clauses + contradiction, whole)
    held = held_after(clauses, proof)
    for clause in (*clauses, *(step.clause for step in steps)):
        image = image_of(clause, derivation.renamed)
        is_held = frozenset(image) in held or any(frozenset([x]) in held for x in image)
        assert is_held or proofs.satd_accepts(list(held), "0\n")


@pytest.mark.parametrize("seed", range(2))
def test_the_checkers_accept_the_derivation_of_any_accepted_steps(seed, depth):
    rng, renamed = Random(seed), 0
    for _ in range(40 * depth):
        clauses, candidates = symmetric_case(rng)
        steps = right_ones(clauses, candidates)
        done, derivation = derived(clauses, steps, budget=budget_of(slice_ticks=1))
        assert len(done) == len(steps)
        assert_derives(clauses, steps, derivation)
        renamed += bool(derivation.renamed)
    assert renamed > 20


def test_fixing_refutes_shuffled_pigeons():
    rng = Random(0)
    renaming = structured.random_renaming(8 * 7, rng)
    clauses = structured.shuffled(formulas.pigeons(8, 7), rng, renaming)
    steps = [renamed_step(step, renaming) for step in pigeon_steps(8, 7)]
    _, derivation = derived(clauses, steps)
    proofs.assert_refutes(clauses, proofs.as_text([*steps_of(derivation), (False, [])]))


@pytest.mark.parametrize("limit", ["room", "ticks"])
def test_at_a_limit_it_stops_after_a_whole_step(limit):
    clauses, steps, budget = formulas.pigeons(5, 5), pigeon_steps(5, 5), budget_of()
    words = len(derived(clauses, steps, budget=budget)[1].words())
    counts = []
    for share in range(5):
        room = words * share // 5 if limit == "room" else PLENTY
        ticks = budget.ticks * share // 5 if limit == "ticks" else PLENTY
        done, derivation = derived(clauses, steps, room, budget_of(ticks, slice_ticks=1))
        assert_derives(clauses, done, derivation)
        counts.append(len(done))
    assert counts == sorted(counts) and 0 == counts[0] < counts[-1] < len(steps)
