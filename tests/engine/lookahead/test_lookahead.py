"""Lookahead and the splitters, with the worked examples of Irfan's thesis."""

from collections import Counter
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from satd.engine.cdcl import Answer, Cdcl
from satd.engine.cdcl.technique import NEVER
from satd.engine.lookahead import Splitter
from satd.engine.lookahead.choosers import ByLookahead, search
from satd.engine.lookahead.preselect import Preselection
from satd.engine.lookahead.split import cube_size
from satd.protocol.options import resolve
from tests import formulas
from tests.engine.cdcl.test_cdcl import stored_clauses

pytestmark = pytest.mark.checked

EXAMPLE_3_4 = [
    [-1, 2],
    [-1, -2, 3],
    [-1, -3, 4],
    [1, 3, 6],
    [-1, 4, -5],
    [1, -6],
    [4, 5, 6],
    [5, -6],
]
EXAMPLE_3_8 = [[-1, 2], [-1, 4], [1, 5], [-2, 3, -4], [-3, -5, 6], [-5, -6]]
RULES = ("necessary_assignments", "equivalences", "resolvents", "double_lookahead")


def finish(work):
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value


def loaded(clauses, **options):
    solver = Cdcl(options)
    solver.add_clauses(formulas.flatten(clauses))
    return solver


def probed(clauses, variables, rule=None, cube=(), **options):
    """A chooser that has probed these variables with at most one rule, and the clauses it added."""
    options = resolve({name: "on" if name == rule else "off" for name in RULES} | options)
    chooser = ByLookahead(solver := loaded(clauses), options)
    finish(search(solver, conflicts=0))
    chooser.enter(list(cube))
    chooser.look.end = NEVER
    assert finish(chooser.probe(np.array(variables)))
    stored = {frozenset(clause) for clause, _ in stored_clauses(solver.state)}
    return chooser, sorted(map(sorted, stored - set(map(frozenset, clauses))))


@pytest.mark.parametrize(
    ("measure", "true", "false"), [("assigned", 4, 3), ("binaries", 0, 1), ("mixed", 1.2, 1.6)]
)
def test_example_3_4_the_measures(measure, true, false):
    """1 implies 2, 3 and 4. -1 implies -6 and 3, and leaves the new binary clause {4, 5}."""
    chooser, added = probed(EXAMPLE_3_4, [1], lookahead_measure=measure)
    assert chooser.look.differences.numpy[2:4].tolist() == pytest.approx([true, false])
    assert added == []


def test_example_3_6_a_necessary_assignment():
    chooser, added = probed(EXAMPLE_3_4, [1], "necessary_assignments")
    assert added == chooser.take_lemmas() == [[3]]


def test_example_3_8_an_equivalence():
    """Definition 3.7 is misprinted: 1 implies 3, and -1 implies -3."""
    assert probed(EXAMPLE_3_8, [1], "equivalences")[1] == [[-3, 1], [-1, 3]]


def test_a_constraint_resolvent_is_added_only_for_a_long_reason():
    assert probed(EXAMPLE_3_4, [1], "resolvents")[1] == [[-1, 3], [-1, 4], [1, 3]]


def test_a_failed_literal_holds_only_under_the_cube():
    chooser, added = probed([[-1, -2, 3], [-1, -2, -3]], [2], cube=[1])
    assert (added, chooser.take_lemmas()) == ([[-2, -1]], [[-2]])


def test_double_lookahead_finds_a_resolvent_and_then_raises_its_trigger():
    clauses = [[-1, -2, 3], [-1, -2, -3], [-1, 2, 4]]
    assert probed(clauses, [1])[1] == []
    chooser, added = probed(clauses, [1], "double_lookahead")
    assert (added, chooser.look.double.trigger) == ([[-2, -1]], 3)


def test_double_lookahead_shows_a_literal_to_fail():
    clauses = [[-1, a, b] for a, b in product((2, -2), (3, -3))]
    assert probed(clauses, [1], "double_lookahead")[0].take_lemmas() == [[-1]]


def test_example_5_2_a_pure_literal():
    assert probed(EXAMPLE_3_4[:-1], [])[0].pure_literals(NEVER) == [4]


def test_the_weights_are_those_of_the_formula():
    clauses = [clause for n in (2, 3, 5) for clause in combinations((1, -2, 3, 4, -5, 6), n)]
    clauses += formulas.three_sat(Random(0), 6)[:5]
    (solver := loaded(clauses)).run(conflicts=0)
    literals = [sign * variable for variable in range(1, 7) for sign in (1, -1)]
    weights, preselection = dict.fromkeys(literals, 1.0), Preselection(solver.state)
    preselection.reset()
    for _ in range(3):
        sums = Counter()
        for clause, x in ((c, x) for c in clauses for x in c):
            sums[x] += 5.0 ** (5 - len(clause)) * np.prod([weights[-y] for y in clause if y != x])
        weights = {x: max(sums[x] * len(literals) / sums.total(), 1e-3) for x in literals}
        preselection.run_round()
    assert preselection._weights.last.numpy[2:].tolist() == pytest.approx(list(weights.values()))


def test_the_weights_of_very_long_clauses_stay_finite_and_positive():
    (solver := loaded([list(range(1, 2000)), list(range(-1999, 0))])).run(conflicts=0)
    preselection = Preselection(solver.state)
    preselection.reset()
    for _ in range(5):
        preselection.run_round()
    assert preselection._weights.last.numpy[2:].tolist() == pytest.approx([1] * 3998)


def children_of(clauses, parts, **options):
    splitter = Splitter(solver := loaded(clauses, **options), resolve(options), depth=0)
    return finish(splitter.split(parts)), splitter.children, solver


def test_examples_4_6_and_4_7_scattering_makes_equal_parts():
    assert [cube_size(parts) for parts in (4, 3, 2, 1)] == [2, 2, 1, 0]
    options = {"splitting": "scatter", "sort_children": "off", "pure_literals": "off"}
    _, children, _ = children_of(formulas.pigeons(9, 8), 4, **options)
    assert [len(child.cube) for child in children] == [2, 2, 1, 0]
    assert [child.share for child in children] == [1 / 4, 3 / 16, 9 / 32, 9 / 32]
    for index, child in enumerate(children):
        assert all([-x for x in other.cube] in child.constraints for other in children[:index])


def test_example_4_5_simple_splitting_is_a_binary_tree():
    _, children, _ = children_of(formulas.pigeons(9, 8), 4, splitting="simple", sort_children="off")
    (a, b), (again,), (c,), () = (child.cube for child in children)
    assert again == a
    for child, leaf in zip(children, ([a, b], [a, -b], [-a, c], [-a, -c]), strict=True):
        assert all(formulas.implies(child.constraints, [literal]) for literal in leaf)
        assert child.share == 1 / 4


@pytest.mark.parametrize(("parts", "same", "other"), [(8, "tabu", "simple"), (9, "simple", "tabu")])
def test_by_default_only_a_wide_split_is_a_binary_tree(parts, same, other):
    def cubes(**options):
        return [child.cube for child in children_of(formulas.pigeons(9, 8), parts, **options)[1]]

    assert cubes() == cubes(splitting=same) != cubes(splitting=other)


def test_example_5_3_the_child_with_the_fewest_propagated_literals_comes_first():
    clauses = formulas.three_sat(Random(3), 150)
    unsorted, in_order = (children_of(clauses, 6, sort_children=s)[1] for s in ("off", "on"))
    assert in_order == sorted(unsorted, key=lambda child: child.propagated) != unsorted


def test_a_split_keeps_to_its_ticks():
    clauses = formulas.three_sat(Random(0), 20_000)
    loading = loaded(clauses)
    loading.run(conflicts=0)
    ticks = children_of(clauses, 16, lookahead_ticks=100_000)[2].state.counters.ticks
    assert (
        ticks < 3 * loading.state.counters.ticks < children_of(clauses, 16)[2].state.counters.ticks
    )


def check_cover(clauses, children):
    """No model lies outside all children, or in two of them."""
    name = formulas.variables_of(clauses)
    outside = list(clauses)
    for child in children:  # One of its constraints is false.
        names = range(name + 1, name + 1 + len(child.constraints))
        outside += [[-n, -x] for n, c in zip(names, child.constraints, strict=True) for x in c]
        outside.append(list(names))
        name += len(names)
    assert not formulas.is_satisfiable(outside)
    for one, other in combinations(children, 2):
        assert not formulas.is_satisfiable(one.constraints + other.constraints)


@pytest.mark.parametrize("split_by", ["lookahead", "vsids"])
@pytest.mark.parametrize("splitting", ["simple", "scatter", "tabu"])
def test_children_cover_their_parent(splitting, split_by):
    rng, seen = Random(splitting + split_by), Counter()
    for _ in range(250):
        clauses, parts = formulas.any_formula(rng), rng.randint(2, 9)
        options = formulas.hurried_options(rng) | formulas.splitting_options(rng)
        options |= {"splitting": splitting, "split_by": split_by}
        answer, children, _ = children_of(clauses, parts, **options)
        if answer is not Answer.UNKNOWN:
            assert (answer is Answer.SAT) == formulas.is_satisfiable(clauses)
            continue
        assert 1 <= len(children) <= parts
        assert sum(child.share for child in children) <= 1 + 1e-9
        if splitting == "tabu":
            variables = [abs(literal) for child in children for literal in child.cube]
            assert len(variables) == len(set(variables))
        if has_pure := any(child.has_pure_literals for child in children):
            kept = any(formulas.is_satisfiable(clauses + child.constraints) for child in children)
            assert kept == formulas.is_satisfiable(clauses)
        else:
            check_cover(clauses, children)
        seen[has_pure] += 1
    assert seen[False] > 60
    assert (seen[True] > 20) == (split_by == "lookahead")
