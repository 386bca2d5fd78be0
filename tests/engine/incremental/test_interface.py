"""The rest of PySAT's interface, projections, buffers and proofs."""

import ctypes
import inspect
from array import array
from random import Random

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Glucose4

from satd.engine import CertificationError, Solver
from satd.protocol.messages.jobs import PROOF_FORMATS
from tests import formulas, naive_lrat, proofs

pytestmark = pytest.mark.checked

GUARDED = [[*clause, -99] for clause in formulas.pigeons(6, 5)]
HARD = formulas.pigeons(13, 12)


def test_each_method_of_a_pysat_solver_takes_the_same_arguments():
    lacking = {"new", "set_activities", "get_activities"}
    for name, theirs in inspect.getmembers(Glucose4, inspect.isfunction):
        if not name.startswith("_") and name not in lacking:
            ours = inspect.signature(getattr(Solver, name)).parameters
            assert set(inspect.signature(theirs).parameters) <= set(ours), name
    assert Solver("g4", [[1]], True, incr=True, with_proof=True, warm_start=True).solve()
    with pytest.raises(TypeError, match="bootstrap_with"):
        Solver([[1], [-1]])


@pytest.mark.parametrize("seed", range(2))
def test_propagation_is_that_of_glucose_whatever_was_eliminated(seed):
    rng, compared = Random(seed), 0
    for _ in range(30):
        clauses = [list(dict.fromkeys(clause)) for clause in formulas.any_formula(rng)]
        solver, glucose = Solver(options=formulas.HURRIED), Glucose4()
        for part in (clauses[: len(clauses) // 2], clauses[len(clauses) // 2 :]):
            is_consistent = all([glucose.add_clause(clause, no_return=False) for clause in part])
            assert solver.append_formula(part, no_return=False) == is_consistent
            answer = solver.solve()
            assumed = formulas.random_literals(rng, max(formulas.variables_of(clauses), 3), 3)
            ours, theirs = solver.propagate(assumed), glucose.propagate(assumed)
            assert (ours[0], solver.get_status()) == (theirs[0], answer)
            if ours[0]:
                assert set(ours[1]) == set(theirs[1])
                compared += len(ours[1]) > len(assumed)
            if not is_consistent:
                break
    assert compared > 5


def test_no_return():
    solver = Solver()
    assert solver.add_clause([1]) is None
    assert solver.add_atmost([1, 2], 1, no_return=False) is True
    assert solver.add_clause([2], no_return=False) is False


def test_timers_and_budgets():
    solver = Solver(bootstrap_with=HARD, use_timer=True)
    solver.time_budget(0.05)
    assert (solver.solve_limited(), solver.solve_limited()) == (None, None)
    assert 0.05 <= solver.time() <= solver.time_accum() - 0.05
    solver.time_budget()
    solver.dec_budget(7)
    before = solver.accum_stats()["decisions"]
    assert (solver.solve_limited(), solver.accum_stats()["decisions"]) == (None, before + 7)
    untimed = Solver(bootstrap_with=[[1, 2], [3, 4], [5, 6]])
    untimed.dec_budget(1)
    assert (untimed.solve_limited(), untimed.solve(), untimed.time_accum()) == (None, True, 0)


@pytest.mark.parametrize("seed", range(2))
def test_projected_models_are_those_of_brute_force(seed):
    rng, total = Random(seed), 0
    for _ in range(40):
        variables = rng.randint(3, 9)
        clauses = formulas.untidy(rng, variables)[: rng.randint(1, 3 * variables)]
        assumed = formulas.random_literals(rng, variables, rng.randint(0, 2))
        shown = rng.sample(range(1, variables + 2), rng.randint(0, 4))
        solver = Solver(bootstrap_with=clauses, options=formulas.hurried_options(rng))
        solver.solve()
        whole = formulas.all_models(clauses + [[x] for x in assumed], variables + 1)
        wanted = {tuple(model[v - 1] for v in shown) for model in whole}
        assert sorted(map(tuple, solver.enum_models(assumed, project=shown))) == sorted(wanted)
        total += len(wanted)
    assert total > 60


def test_pysats_empty_projection_is_none():
    assert len(list(Solver(bootstrap_with=[[1, 2]]).enum_models(projection=[]))) == 3
    assert sorted(Solver(bootstrap_with=[[1, 2]]).enum_models(projection=[2])) == [[-2], [2]]
    with pytest.raises(ValueError, match="-2, which is no variable"):
        Solver().enum_models(project=[-2])


FLAT = [1, 2, 0, -1, 0]
BUFFERS = [
    *(array(kind, FLAT) for kind in "bhilq"),
    memoryview(array("i", FLAT)),
    (ctypes.c_int * 5)(*FLAT),
    np.array(FLAT, ">i8"),
    np.repeat(FLAT, 2)[::2],
]


@pytest.mark.parametrize("buffer", BUFFERS)
def test_any_integer_buffer_holds_clauses(buffer):
    solver = Solver(bootstrap_with=buffer)
    assert (solver.solve(), solver.get_model(), solver.nof_clauses()) == (True, [-1, 2], 2)


@pytest.mark.parametrize("buffer", [b"1 2 0\n\0", bytearray(b"\1\0"), array("d", FLAT)])
def test_other_buffers_are_refused(buffer):
    with pytest.raises(TypeError, match="array of clauses"):
        Solver(bootstrap_with=buffer)


@pytest.mark.parametrize("proof_format", PROOF_FORMATS)
def test_a_proof_refutes_the_written_clauses_under_the_assumptions(tmp_path, proof_format):
    solver = Solver(bootstrap_with=GUARDED, options=formulas.HURRIED)
    assert solver.solve([-99])  # This eliminates variables, which the next clause brings back.
    solver.add_clause([1, 7, 100])
    assert solver.solve([120, 99]) is False
    solver.write_proof(tmp_path / "proof", proof_format)
    solver.write_dimacs(tmp_path / "f.cnf", [120, 99])
    clauses, proof = CNF(from_file=tmp_path / "f.cnf").clauses, (tmp_path / "proof").read_bytes()
    assert clauses == [*GUARDED, [1, 7, 100], [120], [99]]
    if "lrat" in proof_format:
        naive_lrat.check(clauses, proof, "binary" in proof_format)
    else:
        proofs.assert_refutes(clauses, proof if proof_format == "binary" else proof.decode())
    assert (solver.certify(), solver.get_core()) == (True, [99])


def test_get_proof_has_lemmas_of_the_clauses_alone():
    solver = Solver(bootstrap_with=GUARDED, with_proof=True)
    assert (solver.solve(), solver.get_proof()) == (True, [])
    assert solver.solve([3, 99]) is False
    lines = solver.get_proof()
    assert set(lines[-1].split()) == {*(str(-x) for x in solver.get_core()), "0"}
    lemmas = [list(map(int, line.split()[:-1])) for line in lines if line[0] != "d"]
    assert all(formulas.implies(GUARDED, lemma) for lemma in lemmas[::5])
    solver.add_clause([99])
    assert solver.solve() is False
    assert proofs.dratify_accepts([*GUARDED, [99]], "\n".join(solver.get_proof()) + "\n")


@pytest.mark.parametrize(("clauses", "assumed"), [([[]], []), ([[1], [-1]], [2]), ([], [3, -3])])
def test_the_shortest_refutations_are_certified(clauses, assumed):
    solver = Solver(bootstrap_with=clauses)
    assert (solver.solve(assumed), solver.certify()) == (False, True)


def test_a_wrong_core_is_not_certified(monkeypatch):
    solver = Solver(bootstrap_with=GUARDED)
    with pytest.raises(RuntimeError, match="only the answer False"):
        solver.certify()
    assert solver.solve([99]) is False
    monkeypatch.setattr(solver._backend, "failed_assumptions", lambda status: [])
    with pytest.raises(CertificationError):
        solver.certify()


def test_a_file_replaces_only_its_like(tmp_path):
    solver = Solver(bootstrap_with=[[1], [-1]])
    (mine := tmp_path / "mine.cnf").write_text("p cnf 1 1\n1 0\n")
    assert solver.solve() is False
    for write in (solver.write_dimacs, solver.write_proof):
        with pytest.raises(OSError, match="exists already"):
            write(mine)
        for _ in range(2):
            write(tmp_path / f"{write.__name__}.gz")
    assert mine.read_text() == "p cnf 1 1\n1 0\n"


def test_brief_calls_do_not_pile_clauses_up():
    """Their LBDs leave the assumptions out, and so would all count as glue."""
    rng = Random(1)
    solver = Solver(bootstrap_with=[formulas.random_literals(rng, 100, 3) for _ in range(400)])
    for _ in range(6000):
        solver.solve(formulas.random_literals(rng, 100, 15))
    counters = solver._backend.cdcl.state.counters
    assert counters.long_learnts < 0.6 * counters.conflicts
