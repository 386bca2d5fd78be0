"""Cubing, with the worked example of Heule, Kullmann, Wieringa and Biere."""

from array import array
from collections import Counter
from itertools import product
from random import Random

import numpy as np
import pytest

from bench.formulas import waerden
from satd.engine.cdcl import Cdcl
from satd.engine.cdcl.clauses.arena import FIRST_CLAUSE
from satd.engine.cdcl.technique import NEVER
from satd.engine.lookahead import Cuber, SolvedError
from satd.engine.lookahead.choosers import search
from satd.engine.lookahead.cube_chooser import CubeChooser
from satd.engine.lookahead.cutoffs import CUTOFFS
from satd.engine.lookahead.facts import forget_since
from satd.protocol.cubes import CUBE, REFUTED, Branch, closing_clauses
from satd.protocol.options import resolve
from tests import formulas
from tests.engine.lookahead.test_lookahead import EXAMPLE_3_4, finish, loaded
from tests.proofs import Recording

pytestmark = pytest.mark.checked

PAPERS_FORMULA = [
    *([-1, -3, 4], [-1, -2, -3], [-1, 2], [1, 3, 6]),
    *([-1, 4, -5], [1, -6], [4, 5, 6], [5, -6]),
]


def chooser_of(clauses, **options):
    finish(search(solver := loaded(clauses, lucky="off"), conflicts=0))
    return CubeChooser(solver, resolve(options))


def measured(clauses, literal, **options):
    chooser = chooser_of(clauses, **options)
    chooser.enter([])
    chooser.look.end = NEVER
    assert finish(chooser.probe(np.array([abs(literal)])))
    return chooser.look.differences[2 * abs(literal) + (literal < 0)]


def divided(clauses, most=1000, assumptions=(), invented=(), **options):
    settings = resolve(options | {"lucky": "off"})
    cuber = Cuber(loaded(clauses, **settings), settings, list(assumptions), invented)
    finish(cuber.divide([], settings["cube_cutoff"], most, most, cuber.threshold))
    return cuber


def leaves_of(root):
    return [branch for branch in root.preorder() if not branch.children]


def negated(cube):
    return [-literal for literal in cube]


@pytest.mark.parametrize(
    ("measure", "literal", "value"),
    [("eval_var", -6, 1), ("eval_cls", -6, 2), ("eval_cls", -2, 1), ("eval_var", -2, 4)],
)
def test_the_papers_example_has_its_printed_measures(measure, literal, value):
    assert measured(PAPERS_FORMULA, literal, cube_measure=measure, cube_clause_factor=5) == value


def test_a_new_clause_counts_five_times_less_for_each_further_literal():
    clauses = [[-1, 2, 3], [-1, 2, 4, 5], [-1, 3, 4, 5, 6], [1, 2, 6]]
    assert measured(clauses, 1, cube_clause_factor=5) == pytest.approx(1 + 1 / 5 + 1 / 25)


def test_auto_counts_variables_where_many_clauses_are_binary():
    assert measured(EXAMPLE_3_4, -6) == measured(EXAMPLE_3_4, -6, cube_measure="eval_var") == 1


def test_the_product_ranks_before_the_sum_and_the_less_constrained_side_goes_first():
    def implying(literal, count, first):
        return [[-literal, first + index] for index in range(count - 1)]

    def first_decision(sizes):
        clauses = [
            clause
            for place, (literal, size) in enumerate(sizes.items(), 1)
            for clause in implying(literal, size, 20 * place)
        ]
        cuber = divided(clauses, cube_cutoff="depth", cube_depth=1, cube_candidates=200)
        return cuber.root.children[0].literal

    assert first_decision({1: 11, -1: 2, 2: 6, -2: 4}) == -2
    assert first_decision({1: 2, -1: 12, 2: 6, -2: 4}) == 1


def test_invented_variables_are_neither_decided_nor_counted():
    left, right, invented = range(1, 7), range(7, 13), 13
    clauses = [[-x, invented] for x in left] + [[-x, -invented] for x in right]
    clauses += [[x, x + 6, x % 6 + 1] for x in left]
    assert abs(divided(clauses, most=2).root.children[0].literal) == invented
    leaves = leaves_of(divided(clauses, most=20, invented=[invented]).root)
    assert len(leaves) > 2 and not any(invented in map(abs, leaf.path()) for leaf in leaves)

    chain = [[-1, 2], [1, 3], [4, 5, 6], [4, -5, 6]]  # Either value of 1 assigns two variables.
    options = {"cube_cutoff": "assigned", "cube_assigned": 2}
    assert len(leaves_of(divided(chain, **options).root)) == 2
    assert len(leaves_of(divided(chain, invented=[2, 3], **options).root)) > 2


def test_the_threshold_follows_the_papers_rules():
    rule = CUTOFFS["dynamic"](resolve({}), 100, variables=1, threshold=1000)
    assert not rule.cuts_at_once(20, 10**6)
    assert (rule.cuts(20, 52), rule.cuts(20, 53), rule.threshold) == (False, True, 1050)
    rule.note_refutation()
    rule.cuts(21, 1)
    assert rule.threshold == pytest.approx(1050 * 0.7 * 0.7)


def test_each_fixed_cutoff_cuts_where_it_should():
    clauses = waerden.plain(4, 5, 55)
    by_depth = leaves_of(divided(clauses, cube_cutoff="depth", cube_depth=4).root)
    assert [len(leaf.cube()) for leaf in by_depth] == [4] * 16
    assert len(leaves_of(divided(clauses, most=37).root)) == 37
    chooser, root = (
        chooser_of(clauses),
        divided(clauses, cube_cutoff="assigned", cube_assigned=7).root,
    )
    for branch in root.preorder():
        assert chooser.enter(branch.path())
        assert (chooser._state.trail.size >= 7) == (not branch.children)


def test_forgetting_more_lemmas_than_the_proofs_log_holds_asks_for_room():
    rng, recording = Random(0), Recording([[12]])
    solver = Cdcl({"lucky": "off"}, proof=recording.proof_log)
    solver.add_clauses(formulas.flatten(formulas.random_literals(rng, 12, 9) for _ in range(500)))
    solver.run(conflicts=0)
    state, sizes = solver.state, []

    def forget():
        status = forget_since(state, FIRST_CLAUSE)
        sizes.append(state.proof.size)
        return status

    solver.with_room(forget)
    assert max(sizes) <= len(state.proof.words) < sum(sizes) == 500 * (9 + 1)
    assert not state.watches.lists.numpy["size"].any()
    recording.proof_log.close()


def cubing_options(rng):
    return {
        **formulas.any_choices(rng, "cube_cutoff", "cube_measure", "cube_reasoning", "cube_order"),
        "conquer": rng.choice(("incremental", "incremental", "fresh")),
        "cube_count": rng.choice((1, 5, 30)),
        "cube_threshold": rng.choice((1, 3)),
        "cube_depth": rng.randint(0, 4),
        "cube_assigned": rng.choice((3, 12)),
        "cube_limit": rng.choice((7, 40)),
        "cube_candidates": rng.choice((1, 4, 100)),
        "cube_ticks": rng.choice((0, 300, 100_000)),
    }


def replayed(findings):
    """The paths of the cubes and of the refuted branches."""
    branches, words, ends = [Branch()], array("i", findings), {CUBE: [], REFUTED: []}
    for number, word in zip(words[::2], words[1::2], strict=True):
        if word in ends:
            ends[word].append(branches[number].path())
        else:
            branches += branches[number].split(word)
    return ends[CUBE], ends[REFUTED]


@pytest.mark.parametrize("seed", range(3))
def test_cubes_and_refuted_branches_cover_the_formula(seed):
    rng, seen = Random(seed), Counter()
    for _ in range(150):
        clauses, options = formulas.any_formula(rng), cubing_options(rng)
        try:
            cuber = divided(clauses, options["cube_limit"], **options)
        except SolvedError:
            assert not formulas.is_satisfiable(clauses)
            continue
        cubes, refuted = replayed(cuber.take_findings())
        assert sum(2 ** -len(path) for path in cubes + refuted) == 1
        assert not formulas.is_satisfiable(list(map(negated, cubes + refuted)))
        learnt = cuber.take_clauses()
        with formulas.Cadical153(bootstrap_with=clauses) as oracle:
            assert not any(map(oracle.solve, refuted + list(map(negated, learnt))))
        still_open = [leaf for leaf in leaves_of(cuber.root) if not leaf.is_closed]
        shortened = [leaf.cube() for leaf in still_open]
        assert not shortened or not formulas.is_satisfiable(list(map(negated, shortened)))
        for cube, whole in ((leaf.cube(), leaf.path()) for leaf in still_open):
            given = learnt + [[literal] for literal in cube]
            assert all(formulas.implies(given, [literal]) for literal in set(whole) - set(cube))
            seen["shortened"] += len(whole) > len(cube)
        seen.update(cubes=len(cubes), refuted=len(refuted))
    assert min(seen.values()) > 50


def test_under_assumptions_no_branch_is_refuted():
    clauses = formulas.pigeons(6, 5)
    assert replayed(divided(clauses, 500).take_findings())[1]
    assert not replayed(divided(clauses, 500, [-1]).take_findings())[1]


def test_closing_clauses_lead_from_the_leaves_to_the_empty_clause():
    root = Branch()
    left, right = root.split(1)
    right.split(-3)[0].split(2)
    for leaf in (left, *leaves_of(right)):
        leaf.highest_with().close(keeps_cover=True)
    assert list(closing_clauses(root.cover)) == [[1, 3], [1], []]


@pytest.mark.parametrize(("j", "k", "number"), [(3, 3, 9), (3, 5, 22), (4, 4, 35)])
def test_the_generator_has_the_known_van_der_waerden_numbers(j, k, number):
    assert formulas.is_satisfiable(waerden.plain(j, k, number - 1))
    assert not formulas.is_satisfiable(waerden.plain(j, k, number))


def test_a_palindromic_formula_has_the_symmetric_models_of_the_plain_one():
    for n in (13, 14):
        plain, folded, count = waerden.plain(3, 4, n), waerden.palindromic(3, 4, n), 0
        for signs in product((1, -1), repeat=7):
            model = [signs[min(i, n + 1 - i) - 1] * i for i in range(1, n + 1)]
            assert formulas.satisfies(model[:7], folded) == formulas.satisfies(model, plain)
            count += formulas.satisfies(model, plain)
        assert count


def test_the_auto_cutoff_is_dynamic_where_many_clauses_are_binary():
    few, many = waerden.plain(4, 4, 35), formulas.pigeons(5, 4)
    assert [divided(each, cube_cutoff="auto").cutoff for each in (few, many)] == [
        "count",
        "dynamic",
    ]
