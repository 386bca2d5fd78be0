from itertools import permutations
from random import Random

import numpy as np
import pytest

from bench.formulas import structured
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.clause_set import as_dimacs
from satd.engine.structure.symmetry.lines import lines_through
from satd.engine.structure.symmetry.partition import members_of
from satd.engine.structure.symmetry.screening import stable_colours
from satd.engine.structure.symmetry.stabiliser import Stabiliser
from tests.engine.structure.problems import budget_of, problem_of
from tests.engine.structure.symmetry.symmetric import symmetric_formula

pytestmark = pytest.mark.checked


def group_of(clauses):
    problem = problem_of(clauses)
    colours = to_the_end(stable_colours(problem, budget_of()))
    return colours is not None and Stabiliser(problem.clauses, colours, budget_of(slice_ticks=50))


def classes_of(colours):
    return {frozenset(x for x in colours if colours[x] == colour) for colour in colours.values()}


def naively_refined(clauses, kept):
    clauses = set(map(frozenset, clauses))
    colours = {sign * x: sign * x == kept for clause in clauses for x in clause for sign in (1, -1)}
    for _ in colours:
        of_clause = {clause: sorted(map(colours.get, clause)) for clause in clauses}
        around = {x: sorted(of_clause[c] for c in clauses if x in c) for x in colours}
        refined = {x: hash(repr((colours[x], colours[-x], around[x]))) for x in colours}
        if len(set(refined.values())) == len(set(colours.values())):
            break
        colours = refined
    return classes_of(colours)


def dimacs(literals):
    return as_dimacs(np.array(literals)).tolist()


@pytest.mark.parametrize("seed", range(2))
def test_the_cells_are_those_of_a_naive_refinement_and_searches_leave_them_so(seed, depth):
    rng, found = Random(seed), 0
    for _ in range(40 * depth):
        clauses = symmetric_formula(rng)
        if not (group := group_of(clauses)):
            continue
        literals = sorted(
            {x ^ sign for x in group.clauses.literals.numpy.tolist() for sign in (0, 1)}
        )
        kept, pivot = rng.sample(literals, 2)
        to_the_end(group.keep([kept]))
        for image in set(members_of(group.left, group.left.cell_of[pivot]).tolist()) - {pivot}:
            if symmetry := to_the_end(group.symmetry(pivot, image)):
                mapping = dict(zip(*map(dimacs, symmetry), strict=True))
                images = {frozenset(mapping.get(x, x) for x in clause) for clause in clauses}
                assert images == set(map(frozenset, clauses))
                assert [mapping[dimacs(pivot)]] == dimacs([image]) and kept not in symmetry.moved
                found += 1
        for side in (group.left, group.right):
            cells = dict(zip(dimacs(literals), side.cell_of.numpy[literals], strict=True))
            assert classes_of(cells) == naively_refined(clauses, dimacs(kept))
    assert found > 30


def test_two_seats_of_a_pigeon_or_a_hole_are_exchanged_by_a_swap_that_moves_no_more():
    renaming = structured.random_renaming(20, Random(0))
    group = group_of(structured.shuffled(structured.pigeonhole(5, 4), Random(0), renaming))
    for seats, moved in (((1, 2, 3, 4), 2 * 5), ((1, 5, 9, 13, 17), 2 * 4)):
        literals = [2 * abs(renaming[x]) + (renaming[x] < 0) for x in seats]
        for pair in permutations(literals, 2):
            assert len(to_the_end(group.symmetry(*pair)).moved) == 2 * moved


@pytest.mark.parametrize(
    "clauses, lengths",
    [(structured.pigeonhole(7, 5), {7, 5}), (structured.ramsey(3, 4, 9), {8})],
    ids=["rows and columns", "the edges at a vertex"],
)
def test_the_lines_through_a_literal_are_found(clauses, lengths):
    group = group_of(structured.shuffled(clauses, Random(0)))
    cell = members_of(group.left, group.left.cell_of[2])
    assert set(map(len, to_the_end(lines_through(group, cell)))) - {2} == lengths
