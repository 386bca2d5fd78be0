"""Programs that are built on PySAT give with satd what they give with Glucose."""

import subprocess
import sys
from random import Random

import pytest
from pysat import solvers
from pysat.examples.hitman import Hitman
from pysat.examples.lbx import LBX
from pysat.examples.lsu import LSU
from pysat.examples.musx import MUSX
from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import CNF, WCNF, WCNFPlus

import satd.pysat
from tests import formulas


@pytest.fixture(params=["in process", "on sessions"])
def registered(request):
    if request.param == "in process":
        satd.pysat.register()
    else:
        options = {"session_ticks": 0, "slice_ticks": 300}
        satd.pysat.register(request.getfixturevalue("served").client, cores=2, options=options)
    yield request.param
    satd.pysat.register()


def weighted(rng, kind=WCNF):
    formula = kind()
    for _ in range(30):
        formula.append(formulas.random_literals(rng, 20, 3))
    for _ in range(60):
        soft = formulas.random_literals(rng, 20, rng.randint(1, 2))
        formula.append(soft, weight=rng.choice((1, 2, 30, 31, 900)))
    return formula


def cost_of(model, formula):
    assert formulas.satisfies(model, formula.hard)
    broken = (not formulas.satisfies(model, [soft]) for soft in formula.soft)
    return sum(w for w, is_broken in zip(formula.wght, broken, strict=True) if is_broken)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", [RC2, RC2Stratified])
def test_rc2_finds_the_same_optimum(registered, seed, kind):
    rng = Random(seed)
    for is_tuned in (False, True, True):
        formula = weighted(rng)
        tuning = dict.fromkeys(("adapt", "exhaust", "minz", "trim"), is_tuned)
        with kind(formula.copy(), solver="satd", **tuning) as ours, RC2(formula.copy()) as theirs:
            assert cost_of(ours.compute(), formula) == ours.cost
            assert cost_of(theirs.compute(), formula) == ours.cost > 0
            assert ours.oracle_time() > 0


def test_rc2_and_lsu_with_cardinality_constraints(registered):
    formula = weighted(Random(3), WCNFPlus)
    formula.append([list(range(1, 21)), 8], is_atmost=True)
    with RC2(formula.copy(), solver="satd") as ours, RC2(formula.copy(), solver="gc4") as theirs:
        assert sum(x > 0 for x in ours.compute()) <= 8
        assert theirs.compute() and ours.cost == theirs.cost
    plain = WCNF()
    plain.extend(formula.soft, weights=[1] * len(formula.soft))
    searches = [LSU(plain.copy(), solver=name) for name in ("satd", "g4")]
    assert all(each.solve() for each in searches) and searches[0].cost == searches[1].cost > 0


@pytest.mark.parametrize("seed", range(2))
def test_musx_lbx_and_hitman_find_minimal_subsets(registered, seed):
    rng = Random(seed)
    clauses = [formulas.random_literals(rng, 7, rng.randint(2, 3)) for _ in range(32)]
    clauses += formulas.pigeons(3, 2)
    formula = CNF(from_clauses=clauses).weighted()
    with MUSX(formula, solver="satd", verbosity=0) as musx:
        subset = [clauses[number - 1] for number in musx.compute()]
    assert not formulas.is_satisfiable(subset)
    assert all(formulas.is_satisfiable(subset[:n] + subset[n + 1 :]) for n in range(len(subset)))

    def corrections(name):
        with LBX(formula, solver_name=name, use_cld=True) as lbx:
            return sorted(sorted(each) for each in lbx.enumerate() if not lbx.block(each))

    sets = corrections("satd")
    assert sets == corrections("g4")
    for kind in ("sorted", "lbx"):
        found = []
        for name in ("satd", "g4"):
            with Hitman(bootstrap_with=sets[:6], solver=name, htype=kind) as hitman:
                found.append(sorted(map(sorted, hitman.enumerate())))
        assert found[0] == found[1] != []


def test_pysats_own_class(registered):
    with solvers.Solver(name="SATD", bootstrap_with=[[1, 2], [3]], with_proof=True) as solver:
        assert sorted(solver.enum_models([-1], projection=[2])) == [[2]]
        assert list(solver.enum_models()) == [[1, -2, 3]]
        assert (solver.solve(), solver.get_proof()[-1]) == (False, "0")
    assert solvers.Solver(name="g4").solve()
    with pytest.raises(solvers.NoSuchSolverError):
        solvers.Solver(name="other")


def test_cpmpy_solves_and_explains(registered):
    cp = pytest.importorskip("cpmpy", reason="it needs ./run --group interop")
    from cpmpy.tools import mus

    board = cp.boolvar(shape=(6, 6))
    rules = [cp.sum(line) == 1 for line in (*board, *board.T)]
    diagonals = [side.diagonal(shift) for side in (board, board[::-1]) for shift in range(-4, 5)]
    rules += [cp.sum(line) <= 1 for line in diagonals]
    counts = [cp.Model(rules).solveAll(solver=f"pysat:{name}") for name in ("satd", "glucose4")]
    assert counts == [4, 4]
    assert cp.Model(rules).solve(solver="pysat:satd", time_limit=60)
    assert all(rule.value() for rule in rules)

    shifts = cp.boolvar(shape=12)
    wishes = [cp.sum(shifts) <= 4, shifts[0] | shifts[1], cp.sum(shifts[:6]) >= 3]
    wishes += [cp.sum(shifts[6:]) >= 2, ~shifts[11]]
    for name in ("satd", "glucose4"):
        clash = mus(wishes, solver=f"pysat:{name}")
        assert {str(wish) for wish in clash} == {str(wishes[n]) for n in (0, 2, 3)}


def test_python_sat_is_optional():
    script = """import sys; sys.modules["pysat"] = None
import satd.pysat
assert satd.pysat.Solver().solve()
satd.pysat.register()"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stderr.endswith("satd.pysat needs PySAT: pip install python-sat\n")
