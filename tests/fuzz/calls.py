"""Random calls of `Solver`, against CaDiCaL and a plain list of its clauses."""

import copy
import pickle
from itertools import islice

import numpy as np

from satd.engine import Solver
from tests import formulas
from tests.fuzz import drawing, structured
from tests.fuzz.noting import noting_techniques

_CALLS = {
    **{"solve": 10, "solve_limited": 4, "add_clause": 4, "append_formula": 5, "append_array": 2},
    **{"set_phases": 1, "conf_budget": 1, "prop_budget": 1, "enum_models": 1, "interrupt": 1},
    **{"clear_interrupt": 1, "copy": 1, "pickle": 1, "swap": 1},
}


def draw(rng):
    """A call takes the next `count` of the clauses, or its `literals`, or `count` as a number."""
    clauses, calls = drawing.formula(rng, drawing.SMALL + drawing.SEARCHED), []
    if rng.random() < 0.25:
        clauses = structured.long_xors(rng).clauses
    calls.append({"name": "append_formula", "count": len(clauses) * rng.randint(0, 9) // 10})
    for name in rng.choices(list(_CALLS), list(_CALLS.values()), k=rng.randint(1, 60)):
        literals = drawing.literals(rng, clauses, rng.choice((0, 2, 6)))
        literals += drawing.literals(rng, clauses, 9) if name == "add_clause" else []
        calls.append({"name": name, "literals": literals, "count": rng.choice((0, 1, 3, 10, 40))})
    options = drawing.solver_options(rng) | drawing.gauss_options(rng)
    return {"seed": rng.randrange(3), "options": options, "clauses": clauses, "calls": calls}


class _Mirrored:
    """A solver, and what it should know."""

    def __init__(self, solver):
        self.solver, self.clauses = solver, []
        self.budgets, self.has_interrupt = {}, False

    def twin(self, solver):
        twin = _Mirrored(solver)
        twin.clauses, twin.budgets = list(self.clauses), dict(self.budgets)
        return twin

    def check_answer(self, answer, assumed):
        solver, whole = self.solver, self.clauses + [[x] for x in assumed]
        assert answer is formulas.is_satisfiable(whole), "a wrong answer"
        assert solver.get_status() is answer
        if answer:
            assert formulas.satisfies(solver.get_model(), whole), "a wrong model"
        else:
            assert set(core := solver.get_core()) <= set(assumed)
            assert not formulas.is_satisfiable(self.clauses + [[x] for x in core]), "a wrong core"

    def solve_limited(self, assumed):
        answer = self.solver.solve_limited(assumed)
        if self.has_interrupt:
            assert answer is None, "a pending interrupt did not stop it"
        elif answer is not None or not any(self.budgets.values()):
            self.check_answer(answer, assumed)
        self.has_interrupt = False

    def enumerate(self, assumed, most):
        found = 0
        for model in islice(self.solver.enum_models(assumed), most):
            assert formulas.satisfies(model, self.clauses + [[x] for x in assumed]), "a wrong model"
            self.clauses.append([-literal for literal in model])
            found += 1
        if found < most:
            assert not formulas.is_satisfiable(self.clauses + [[x] for x in assumed])

    def call(self, name, literals, count, coming):
        solver = self.solver
        match name:
            case "solve":
                self.check_answer(solver.solve(literals), literals)
            case "solve_limited":
                self.solve_limited(literals)
            case "add_clause":
                solver.add_clause(literals)
                self.clauses.append(literals)
            case "append_formula" | "append_array":
                self.clauses += (more := list(islice(coming, count)))
                flat = np.array(formulas.flatten(more), np.int64)
                solver.append_formula(flat if name == "append_array" else more)
            case "set_phases":
                solver.set_phases(literals)
            case "conf_budget" | "prop_budget":
                getattr(solver, name)(count)
                self.budgets[name] = count
            case "enum_models":
                self.enumerate(literals, count)
            case "interrupt" | "clear_interrupt":
                getattr(solver, name)()
                self.has_interrupt = name == "interrupt"
        assert solver.nof_clauses() == len(self.clauses)


def check(case):
    with noting_techniques() as acting:
        return _outcome(case), *sorted(acting)


def _outcome(case):
    """Calls go to the first of the solvers, and `swap` makes another the first."""
    solvers = [_Mirrored(Solver(options=case["options"], seed=case["seed"]))]
    coming = iter(case["clauses"])
    for call in case["calls"]:
        first, name = solvers[0], call.get("name")
        if name == "copy":
            solvers.append(first.twin(copy.copy(first.solver)))
        elif name == "pickle":
            solvers.append(first.twin(pickle.loads(pickle.dumps(first.solver))))
        elif name == "swap":
            solvers.insert(0, solvers.pop())
        else:
            first.call(name, call.get("literals", []), call.get("count", 0), coming)
    for each in solvers:
        each.check_answer(each.solver.solve(), [])
    return "SAT" if solvers[0].solver.get_status() else "UNSAT"
