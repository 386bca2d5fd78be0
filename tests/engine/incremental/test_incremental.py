"""satd.engine.Solver, beside python-sat and brute force."""

import copy
import os
import pickle
import signal
import threading
import time
from collections import Counter
from random import Random

import numpy as np
import pytest

from satd.engine import Solver
from satd.engine.formula import WrongModelError
from satd.engine.incremental import backend
from satd.engine.simplify import solver as simplifying
from satd.engine.simplify.subsume import Subsume
from satd.protocol.system.signals import HeldInterrupt
from tests import formulas

pytestmark = pytest.mark.checked

HARD = formulas.pigeons(13, 12)


class Pair:
    """Makes each call on both solvers."""

    def __init__(self, rng, seen):
        options = formulas.hurried_options(rng) | {"slice_ticks": rng.choice((300, 800_000))}
        self.solver = Solver(options=options, seed=rng.randrange(3))
        self.oracle, self.clauses = formulas.Cadical153(), []
        self._rng, self._seen = rng, seen
        self._coming = formulas.any_formula(rng)
        self._variables = formulas.variables_of(self._coming)
        self.add(len(self._coming) * 3 // 4)

    def literals(self, most):
        self._variables += self._rng.random() < 0.1
        count = self._rng.randint(0, most)
        return [
            self._rng.choice((1, -1)) * self._rng.randint(1, self._variables) for _ in range(count)
        ]

    def add(self, count):
        clauses, self._coming = self._coming[:count], self._coming[count:]
        clauses.append(self.literals(3) + self.literals(3) or [1, -1])
        way = self._rng.randrange(3)
        for clause in clauses if way == 0 else ():
            self.solver.add_clause(clause)
        if way:
            self.solver.append_formula(clauses if way == 1 else np.array(formulas.flatten(clauses)))
        self.oracle.append_formula(clauses)
        self.clauses += clauses

    def solve(self):
        assumed, solver = self.literals(6), self.solver
        solver.conf_budget(self._rng.choice((-1, -1, 1, 5)))
        answer = self._rng.choice((solver.solve, solver.solve_limited))(assumed)
        self._seen[answer] += 1
        model, core = solver.get_model(), solver.get_core()
        assert (model is not None, core is not None) == (answer is True, answer is False)
        assert answer in (None, self.oracle.solve(assumed))
        if answer:
            assert list(map(abs, model)) == list(range(1, solver.nof_vars() + 1))
            assert formulas.satisfies(model, self.clauses + [[x] for x in assumed])
        elif core is not None:
            assert set(core) <= set(assumed)
            assert not self.oracle.solve(core)
            self._seen["cores"] += bool(core)

    def step(self):
        self._rng.choice(
            (
                *(self.solve, self.solve, self.solve, self.solve),
                lambda: self.add(self._rng.randint(0, 6)),
                lambda: self._rng.random() < 0.2 and self.solver.set_phases(self.literals(3)),
            )
        )()


@pytest.mark.parametrize("seed", range(4))
def test_random_calls_agree_with_python_sat(seed, monkeypatch):
    rng, seen, take_back = Random(seed), Counter(), simplifying.take_back

    def counting(*arguments):
        clauses, needed = take_back(*arguments)
        seen["restored"] += len(clauses) > 0
        return clauses, needed

    monkeypatch.setattr(simplifying, "take_back", counting)
    for _ in range(70):
        pair = Pair(rng, seen)
        for _ in range(50):
            pair.step()
    assert min(seen[kind] for kind in (True, False, None, "cores", "restored")) > 25


@pytest.mark.parametrize("seed", range(2))
def test_the_models_are_those_of_brute_force(seed):
    rng, total = Random(seed), 0
    for _ in range(40):
        variables = rng.randint(3, 9)
        clauses = formulas.untidy(rng, variables)[: rng.randint(1, 3 * variables)]
        assumed = formulas.random_literals(rng, variables, rng.randint(0, 2))
        solver = Solver(bootstrap_with=clauses, options=formulas.hurried_options(rng))
        solver.solve()
        found = sorted(map(tuple, solver.enum_models(assumed)))
        assert found == formulas.all_models(clauses + [[x] for x in assumed], solver.nof_vars())
        rest = map(tuple, solver.enum_models())
        assert sorted([*found, *rest]) == formulas.all_models(clauses, solver.nof_vars())
        total += len(found)
    assert total > 300


def test_variables_come_back_with_the_invented_ones_that_their_clauses_name():
    clauses = formulas.pigeons(7, 7)
    solver = Solver(bootstrap_with=clauses, options=formulas.HURRIED)
    solver._backend.cdcl.simplify_next(10**7)
    assert solver.solve()
    statistics = solver._backend.cdcl.statistics()
    assert min(statistics["eliminated"], statistics["factored"]) > 0
    for first, second in ((1, 8), (3, 45), (1, 9)):
        assert solver.solve([first, second]) == ([-first, -second] not in clauses)


def test_it_keeps_what_it_has_learnt():
    solver = Solver(bootstrap_with=[[*clause, -99] for clause in formulas.pigeons(7, 6)])
    assert (solver.solve([99]), solver.get_core()) == (False, [99])
    spent = solver.accum_stats()["conflicts"]
    assert (solver.solve([-1]), solver.solve([5, 99])) == (True, False)
    assert solver.accum_stats()["conflicts"] == spent > 100


def test_the_edges():
    with Solver() as solver:
        assert (solver.get_model(), solver.get_core(), solver.get_status()) == (None, None, None)
        assert (solver.solve(), solver.get_model()) == (True, [])
        assert (solver.solve([3, -3]), sorted(solver.get_core())) == (False, [-3, 3])
        solver.append_formula(np.array([[1, 2], [-1, 2]], np.int8))
        assert (solver.solve(iter([-1, 3])), solver.get_model()) == (True, [-1, 2, 3])
        solver.add_clause([7])
        assert (solver.get_model(), solver.nof_vars(), solver.nof_clauses()) == ([-1, 2, 3], 7, 3)
        solver.add_clause([])
        assert (solver.solve([1]), solver.get_core(), list(solver.enum_models())) == (False, [], [])
    with pytest.raises(RuntimeError, match="deleted"):
        solver.solve()


def test_phases_hold_for_all_later_calls():
    solver = Solver(bootstrap_with=[[1, 2, 3], [-1, -2]])
    solver.set_phases([1, 3, 4])
    assert (solver.solve([-1, -3, -4]), solver.get_model()) == (True, [-1, 2, -3, -4])
    assert (solver.solve([-2]), solver.get_model()) == (True, [1, -2, 3, 4])


@pytest.mark.parametrize(
    ("method", "argument", "error", "text"),
    [
        ("add_clause", [1, 0], ValueError, "holds 0"),
        ("add_clause", [1.0], TypeError, "not a list of integers"),
        ("add_clause", [-(2**31)], ValueError, "100 million"),
        ("solve", [0], ValueError, "holds 0"),
        ("solve", [2**40], ValueError, "100 million"),
        ("solve", [2**30], ValueError, "100 million"),
        ("solve", "1", TypeError, "not a list of integers"),
        ("enum_models", [0], ValueError, "holds 0"),
        ("append_formula", [[-1], 2], TypeError, "clause 2 is not"),
        ("append_formula", np.array([[-1, -1], [2, 0]]), ValueError, "clause 2 holds 0"),
        ("append_formula", np.array([-1, 0, 2]), ValueError, "the last does not"),
        ("append_formula", np.array([[-1.0]]), TypeError, "float64"),
        ("append_formula", np.array([[2**32 - 1]]), ValueError, "100 million"),
    ],
)
def test_a_wrong_argument_changes_nothing(method, argument, error, text):
    solver = Solver(bootstrap_with=[[1]])
    assert solver.solve()
    with pytest.raises(error, match=text):
        getattr(solver, method)(argument)
    assert (solver.solve(), solver.get_model()) == (True, [1])


def test_budgets_and_interrupts_stop_one_call():
    solver = Solver(bootstrap_with=[[*clause, 999] for clause in HARD])
    solver.conf_budget(50)
    assert (solver.solve_limited([-999]), solver.accum_stats()["conflicts"] < 60) == (None, True)
    solver.conf_budget()
    solver.prop_budget(1000)
    assert solver.solve_limited([-999]) is None
    conflicts = solver.accum_stats()["conflicts"]

    def interrupt_once_it_searches():
        while solver.accum_stats()["conflicts"] == conflicts:
            time.sleep(0.001)
        solver.interrupt()

    threading.Thread(target=interrupt_once_it_searches, daemon=True).start()
    assert solver.solve([-999]) is None
    assert solver.solve([999]) is True


def test_an_enumeration_that_never_starts_leaves_later_models_whole():
    solver = Solver(bootstrap_with=[[1]])
    assert solver.solve()
    solver.enum_models([31])
    assert (solver.solve(), solver.get_model(), solver.nof_vars()) == (True, [1], 1)


def test_a_pending_interrupt_stops_only_solve_limited():
    solver = Solver(bootstrap_with=[[1, 2]])
    assert solver.solve()
    solver.interrupt()
    assert (solver.solve(), solver.solve([-1, -2])) == (True, False)
    assert (solver.solve_limited(), solver.solve_limited()) == (None, True)
    solver.interrupt()
    assert len(list(solver.enum_models([3]))) == 3


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))]
)
def test_a_copy_has_the_clauses_and_shares_nothing(duplicate):
    solver = Solver(bootstrap_with=[[1, 2], [-1, 3]], options={"phase": "true"})
    solver.set_phases([-2, -4])
    assert solver.solve()
    solver.add_clause([-3, 5])
    twin = duplicate(solver)
    assert (twin.nof_vars(), twin.nof_clauses()) == (5, 3)
    assert (twin.solve(), twin.get_model()) == (True, [1, -2, 3, -4, 5])
    twin.append_formula([[-5], [-2]])
    assert (twin.solve(), solver.solve()) == (False, True)
    solver.delete()
    assert twin.solve() is False
    with pytest.raises(RuntimeError, match="deleted"):
        duplicate(solver)


def signalled_in_a_round(monkeypatch, number):
    """A solver that gets the signal while its clauses are taken apart."""
    run = Subsume.run

    def signalling(*arguments):
        monkeypatch.undo()
        os.kill(os.getpid(), number)
        return run(*arguments)

    monkeypatch.setattr(Subsume, "run", signalling)
    return Solver(bootstrap_with=[[*c, 999] for c in HARD], options=formulas.HURRIED)


def test_ctrl_c_leaves_it_usable(monkeypatch):
    solver = signalled_in_a_round(monkeypatch, signal.SIGINT)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        solver.solve([-999])
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert (solver.get_status(), solver.solve([1]), solver.solve([1, 13, -999])) == (
        None,
        True,
        False,
    )


def test_a_second_ctrl_c_does_not_wait():
    seen = []
    before = signal.signal(signal.SIGINT, lambda *_: seen.append("signal"))
    with HeldInterrupt():
        for turn in ("first", "second"):
            signal.raise_signal(signal.SIGINT)
            seen.append(turn)
    signal.signal(signal.SIGINT, before)
    assert seen == ["first", "signal", "second", "signal"]


def test_after_any_other_exception_it_gives_no_more_answers(monkeypatch):
    solver = signalled_in_a_round(monkeypatch, signal.SIGUSR1)
    before = signal.signal(signal.SIGUSR1, lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solver.solve([-999])
    signal.signal(signal.SIGUSR1, before)
    with pytest.raises(RuntimeError, match="unusable"):
        solver.solve()


def test_a_wrong_model_is_never_given(monkeypatch):
    monkeypatch.setattr(backend.GrowingCdcl, "add_clauses", lambda *_: None)
    solver = Solver(bootstrap_with=[[1], [-1]])
    with pytest.raises(WrongModelError):
        solver.solve()
    assert solver.get_model() is None
