"""Each invariant's check can fail. They are compiled only under SATD_CHECK_BOUNDS."""

import pytest

from satd.engine.cdcl import Cdcl
from satd.engine.cdcl.clauses.arena import FIRST_CLAUSE, HEADER_WORDS
from satd.engine.cdcl.invariants import Invariants
from satd.engine.native.cache import CHECK_BOUNDS
from tests import formulas

pytestmark = [
    pytest.mark.checked,
    pytest.mark.skipif(not CHECK_BOUNDS, reason="it needs SATD_CHECK_BOUNDS=1"),
]


def unassign_the_last(state):
    state.values[state.trail.literals[state.trail.size - 1]] = 0


def swap_two_reasons(state):
    implied = [x >> 1 for x in state.trail.literals.numpy[: state.trail.size].tolist()]
    reasons = state.assignments.numpy["reason"]
    first, *_, last = (variable for variable in implied if reasons[variable])
    reasons[first] = reasons[last]


def move_a_watched_literal(state):
    words, first = state.arena.words, FIRST_CLAUSE + HEADER_WORDS
    words[first], words[first + 2] = words[first + 2], words[first]


def drop_a_binary_watch(state):
    lists, pool = state.watches.lists.numpy, state.watches.pool.numpy
    ends_with_one = (lists["size"] > 0) & (pool[lists["start"] + lists["size"] - 1] < 0)
    lists["size"][ends_with_one.argmax()] -= 1


def forget_an_implication(state):
    literal = state.trail.literals[state.trail.size - 1]
    state.values[literal] = state.values[literal ^ 1] = 0
    state.trail.size = state.trail.propagated = state.trail.size - 1


def deepen_a_tag(state):
    state.arena.words[FIRST_CLAUSE] += 1


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (unassign_the_last, "does not match the values"),
        (swap_two_reasons, "does not imply it"),
        (move_a_watched_literal, "first two literals"),
        (drop_a_binary_watch, "lacks its second watch"),
        (forget_an_implication, "missed a unit"),
        (deepen_a_tag, "a tag is deeper"),
    ],
)
def test_a_broken_invariant_is_named(damage, words):
    solver = Cdcl({"lucky": "off", "phase": "true"})
    solver.add_clauses(formulas.flatten(formulas.pigeons(8, 7)))
    solver.run(conflicts=20)
    Invariants().check(solver.state)
    damage(solver.state)
    with pytest.raises(AssertionError, match=words):
        Invariants().check(solver.state)
