"""Solvers with a matrix and a backtracker, against an independent solver."""

from collections import Counter
from itertools import count
from random import Random

import numpy as np
import pytest

from bench.formulas.structured import shuffled
from satd.engine.cdcl import Answer, Cdcl
from satd.engine.cdcl.clauses.blocking import Blocker
from satd.engine.cdcl.invariants import Invariants
from satd.engine.cdcl.matrix.setup import set_matrix
from satd.engine.gauss import GaussCdcl
from satd.engine.gauss.backtracker import Backtracker
from satd.engine.gauss.system import find_system
from satd.engine.native.cache import CHECK_BOUNDS
from satd.engine.simplify import SimplifyingCdcl
from satd.engine.structure.budget import UNLIMITED, Budget, to_the_end
from satd.protocol.messages.tasks import SolveNode, WorkReport
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_soundness import check_answer, check_claims, tree_options
from tests.engine.cdcl.test_cdcl import check_tags, finish, literals_of
from tests.engine.gauss.xor_formulas import hashed, long_xor, noisy_parities, quadratic, xor_formula
from tests.formulas import flatten, implies, is_satisfiable, random_literals, satisfies
from tests.proofs import Recording

pytestmark = pytest.mark.checked

NONE = np.zeros(0, np.int32)
EAGER = {"gauss_effort": 1000, "clean_interval": 1, "lucky": "off"}


def eager_options(rng):
    backtracks = rng.choice((0, 0, 0.2, 100))
    return formulas.hurried_options(rng) | EAGER | {"backtrack_effort": backtracks}


def system_of(clauses, kept=NONE):
    numbers, variables = np.array(flatten(clauses), np.int32), formulas.variables_of(clauses)
    return to_the_end(find_system(numbers, variables, kept, Budget(limit=UNLIMITED)))


def backtracked(clauses, assumed=NONE):
    """A backtracker that has its answer, if the clauses have a consistent system."""
    system = system_of(clauses, np.abs(assumed))
    if not (system and system.equations.is_consistent):
        return None
    backtracker = Backtracker(system, formulas.variables_of(clauses), assumed, seed=0)
    while backtracker.answer is Answer.UNKNOWN:
        backtracker.run(3000)
    return backtracker


@pytest.mark.parametrize("seed", range(6))
def test_answers_agree_with_the_oracle_as_clauses_and_assumptions_come(seed, depth):
    rng, seen = Random(seed), Counter()
    for _ in range(25 * depth):
        clauses = xor_formula(rng)
        variables = formulas.variables_of(clauses)
        solver = SimplifyingCdcl(eager_options(rng), rng.randrange(9))
        solver.keep_eliminated()
        solver.add_clauses(flatten(clauses))
        for _ in range(3):
            assumed = random_literals(rng, variables, rng.choice((0, 1, 3)))
            solver.assume(assumed)
            answer = finish(solver, rng)
            if answer is Answer.SAT:
                assert satisfies(literals_of(solver.model()), clauses + [[x] for x in assumed])
            else:
                core = [] if answer is Answer.UNSAT else solver.unsat_core()
                assert set(core) <= set(assumed)
                assert implies(clauses, [-literal for literal in core])
            seen[answer] += solver.state.matrix.reasons > 0
            clauses.append(random_literals(rng, variables, 2))
            solver.add_clauses([*clauses[-1], 0])
    assert min(seen[answer] for answer in Answer if answer is not Answer.UNKNOWN) > 1


@pytest.mark.parametrize("seed", range(6))
def test_what_rests_on_the_matrix_follows_from_the_layers_up_to_its_tag(seed):
    rng, tags = Random(seed), Counter()
    for _ in range(25):
        variables = rng.randint(14, 20)
        layers = [hashed(rng, variables, variables // 2 - 1, ratio=1.5)]
        fresh = count(formulas.variables_of(layers[0]) + 1)
        for _ in range(3):
            layers.append(long_xor(random_literals(rng, variables, rng.choice((1, 6))), fresh))
        solver = GaussCdcl(eager_options(rng))
        for tag, layer in enumerate(layers):
            solver.add_clauses(flatten(layer), tag)
            solver.run(conflicts=rng.choice((0, 3, 10)))
        solver.run(conflicts=rng.choice((5, 30, 1000)))
        found = check_tags(solver, layers)
        tags += found if solver.state.matrix.reasons else Counter()
    assert min(tags[depth] for depth in range(4)) > 10


@pytest.mark.parametrize("seed", range(4))
def test_in_a_tree_every_shared_clause_follows_from_its_node(seed, depth, tmp_path):
    rng, depths, rows = Random(seed), Counter(), 0
    for _ in range(3 * depth):
        clauses = hashed(rng, 32, rng.randint(14, 17), ratio=2.5)
        options = tree_options(rng) | EAGER | formulas.NO_STRUCTURE
        options |= {"backtrack_effort": rng.choice((0, 0.3)), "slice_ticks": 20_000}
        cluster = Cluster(4, rng)
        check_answer(clauses, cluster.run(tmp_path, clauses, options))
        depths += check_claims(clauses, cluster.log, [])
        reports = (each for _, each in cluster.log if isinstance(each, WorkReport))
        rows += sum(report.levels.get("xors", 0) for report in reports)
    assert rows
    assert min(depths[0], depths[1]) > 0


@pytest.mark.parametrize("seed", range(4))
def test_blocking_clauses_count_the_models(seed):
    rng, reasons = Random(seed), 0
    for _ in range(6):
        clauses = hashed(rng, 16, 9, ratio=1)
        counted = np.arange(1, 17, dtype=np.int32)
        solver = SimplifyingCdcl(eager_options(rng))
        solver.add_clauses(flatten(clauses))
        solver.freeze(counted)
        blocker, models = Blocker(solver.state, counted), []
        while solver.run() is Answer.SAT:
            model = literals_of(solver.model())
            assert satisfies(model, clauses)
            models.append(tuple(model[:16]))
            solver.add_clauses(blocker.clause())
        assert len(set(models)) == len(models)
        assert not is_satisfiable(clauses + [[-x for x in model] for model in models])
        reasons += solver.state.matrix.reasons
    assert reasons


@pytest.mark.parametrize("seed", range(4))
def test_the_matrix_implies_all_that_its_rows_do(seed):
    """So with no other constraint, no decision meets a conflict."""
    rng = np.random.default_rng(seed)
    for columns in (5, 63, 64, 65, 200):
        rows = columns // 2
        table = np.hstack((rng.random((rows, 1 + columns - rows)) < 0.5, np.tri(rows, dtype=bool)))
        variables = rng.permutation(columns) + 1
        solver = Cdcl({"lucky": "off", "phase": "random"}, seed)
        solver.freeze(variables)
        set_matrix(solver.state, variables, table, 0)
        assert solver.run() is Answer.SAT
        counters = solver.state.counters
        assert (counters.conflicts, counters.decisions) == (0, columns - rows)
        assert not (table @ np.append(1, solver.model()[variables - 1]) % 2).any()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("copies", [2, 128])
def test_the_backtracker_agrees_with_the_oracle(seed, copies, monkeypatch):
    rng, seen = Random(seed), Counter()
    monkeypatch.setattr("satd.engine.gauss.backtracker._MOST_COPIES", copies)
    monkeypatch.setattr("satd.engine.gauss.backtracker._PATHS", 2)
    for _ in range(50):
        clauses = xor_formula(rng)
        assumed = random_literals(rng, formulas.variables_of(clauses), rng.choice((0, 2)))
        if backtracker := backtracked(clauses, np.array(assumed, np.int32)):
            clauses += [[literal] for literal in assumed]
            assert (backtracker.answer is Answer.SAT) == is_satisfiable(clauses)
            if backtracker.answer is Answer.SAT:
                assert satisfies(literals_of(backtracker.model()[1:]), clauses)
            seen[backtracker.answer] += backtracker.walked > 0
    assert min(seen[Answer.SAT], seen[Answer.UNSAT]) > 0


def test_substitution_makes_quadratic_equations_linear_and_the_sample_foretells_the_work(
    monkeypatch,
):
    clauses = shuffled(quadratic(Random(0), 14), Random(1))
    backtracker = backtracked(clauses)
    assert backtracker.answer is Answer.UNSAT
    assert 0.5 < backtracker.estimate / backtracker.walked < 2
    monkeypatch.setattr("satd.engine.gauss.backtracker._MOST_COPIES", 0)
    assert backtracked(clauses).walked > 4 * backtracker.walked


def test_long_xors_are_joined_and_a_tree_of_xors_is_left_to_the_clauses():
    equations = system_of(noisy_parities(Random(0), 10, 2)).equations
    assert equations.outer.tolist() == list(range(11, 31))
    assert len(equations.table()) == 10
    assert not system_of(long_xor(list(range(1, 40)), count(40)))


def test_noisy_parities_are_refuted_by_default_and_not_simplified_first():
    solver = SimplifyingCdcl()
    solver.add_clauses(flatten(shuffled(noisy_parities(Random(0), 30, 5), Random(1))))
    assert to_the_end(solver.simplify(10**8)) is Answer.UNKNOWN
    assert solver.removed_variables == 0
    assert solver.gauss.figures() == {"xors": 30}
    assert solver.run(conflicts=40_000) is Answer.UNSAT
    assert solver.gauss.figures()["backtracked"] > 0


def test_a_backtracker_outlasts_short_cubes():
    rng, solver = Random(0), GaussCdcl({"gauss_effort": 1000})
    solver.add_clauses(flatten(quadratic(rng, 16)))
    for _ in range(60):
        solver.assume(random_literals(rng, 16, 2))
        if (answer := solver.run(conflicts=200)) is Answer.UNSAT:
            break
    assert answer is Answer.UNSAT
    assert solver.gauss.figures()["backtracked"] > 0


@pytest.mark.parametrize("seed", range(4))
def test_a_backtracker_takes_over_assumptions_and_refutes_no_more_than_those(seed, monkeypatch):
    rng, sizes = Random(seed), Counter()
    monkeypatch.setattr("satd.engine.gauss.turns._START_SHARE", 1e9)
    for _ in range(8):
        clauses = hashed(rng, 30, 17)
        solver = GaussCdcl(EAGER | {"backtrack_effort": 1000})
        solver.add_clauses(flatten(clauses))
        assumed = []
        for _ in range(8):
            assumed = assumed[: rng.randrange(4)] + random_literals(rng, 40, 2)
            solver.assume(assumed)
            answer = solver.run(conflicts=rng.choice((10, 1000)))
            if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                assert set(solver.unsat_core()) <= set(assumed)
            sizes[len(solver.gauss.turns._assumed) if solver.gauss.turns else 0] += 1
        check_tags(solver, [clauses])
    assert len(sizes) > 2


def test_a_matrix_that_no_conflict_needs_is_removed():
    rng = Random(0)
    xors = [long_xor(random_literals(rng, 40, 3), count()) for _ in range(30)]
    beside = [[x + 72 * np.sign(x) for x in clause] for xor in xors for clause in xor]
    solver = GaussCdcl({"gauss_effort": 1000, "backtrack_effort": 0, "clean_interval": 100})
    solver.add_clauses(flatten(formulas.pigeons(9, 8) + beside + [list(range(73, 113))]))
    solver.run(conflicts=200)
    assert solver.gauss.figures()["xors"] > 20
    solver.run(conflicts=1000)
    assert not solver.gauss.figures()


def test_a_solver_that_finds_no_xors_searches_as_if_it_had_not_looked():
    def course(effort):
        solver = SimplifyingCdcl({"gauss_effort": effort, "simplify_interval": 1000})
        solver.add_clauses(flatten(formulas.three_sat(Random(0), 200)))
        return solver.run(conflicts=3000), solver.statistics()

    assert course(1000) == course(0)


def test_a_solver_with_a_proof_has_no_matrix():
    clauses = hashed(Random(0), 30, 20)
    recording = Recording(clauses)
    solver = SimplifyingCdcl(EAGER, proof=recording.proof_log)
    solver.add_clauses(flatten(clauses))
    solver.run(conflicts=100)
    recording.finish()
    assert solver.state.counters.conflicts >= 100
    assert not solver.gauss.figures()


def test_only_the_first_solver_of_a_node_backtracks_and_every_other_has_no_matrix(tmp_path):
    cluster, options = Cluster(4, Random(0)), {"mode": "portfolio", "preprocess": "off"}
    cluster.run(tmp_path, formulas.pigeons(5, 4), options | formulas.NO_STRUCTURE)
    given = {order.rank: order.options for _, order in cluster.sent(SolveNode)}
    assert [rank for rank in range(4) if given[rank]["gauss_effort"]] == [0, 2]
    assert [rank for rank in (0, 2) if given[rank]["backtrack_effort"]] == [0]


@pytest.mark.skipif(not CHECK_BOUNDS, reason="it needs SATD_CHECK_BOUNDS=1")
def test_a_basic_column_in_two_rows_breaks_an_invariant():
    solver = GaussCdcl(EAGER | {"backtrack_effort": 0})
    solver.add_clauses(flatten(hashed(Random(0), 40, 28)))
    solver.run(conflicts=50)
    Invariants().check(solver.state)
    basics = solver.state.matrix.rows.numpy["basic"]
    basics[0] = basics[1]
    with pytest.raises(AssertionError, match="basic column"):
        Invariants().check(solver.state)
