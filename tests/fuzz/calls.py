"""Random calls of `Solver`, against CaDiCaL and a plain list of its clauses."""

import copy
import pickle
from itertools import combinations, islice

import numpy as np

from bench.formulas.encodings import xor_clauses
from satd.engine import Solver
from tests import formulas, proofs
from tests.fuzz import drawing, structured
from tests.fuzz.noting import noting_techniques

_CALLS = {
    **{"solve": 10, "solve_limited": 4, "add_clause": 4, "append_formula": 5, "append_array": 2},
    **{"set_phases": 1, "conf_budget": 1, "prop_budget": 1, "enum_models": 1, "interrupt": 1},
    **{"clear_interrupt": 1, "copy": 1, "pickle": 1, "swap": 1},
    **{"add_atmost": 0.5, "add_xor_clause": 0.2, "propagate": 1, "project": 1, "get_proof": 1},
}
_MOST_CONSTRAINED = 8  # Literals in a constraint, for which the oracle gets each forbidden subset.


def draw(rng):
    """A call takes the next `count` of the clauses, or its `literals`, or `count` as a number."""
    clauses, calls = drawing.formula(rng, drawing.SMALL + drawing.SEARCHED), []
    if rng.random() < 0.25:
        clauses = structured.long_xors(rng).clauses
    calls.append({"name": "append_formula", "count": len(clauses) * rng.randint(0, 9) // 10})
    for name in rng.choices(list(_CALLS), list(_CALLS.values()), k=rng.randint(1, 60)):
        literals = drawing.literals(rng, clauses, rng.choice((0, 2, 6)))
        literals += drawing.literals(rng, clauses, 9) if name.startswith("add_") else []
        calls.append({"name": name, "literals": literals, "count": rng.choice((0, 1, 3, 10, 40))})
    options = drawing.solver_options(rng) | drawing.gauss_options(rng)
    return {"seed": rng.randrange(3), "options": options, "clauses": clauses, "calls": calls}


def at_most_clauses(literals, bound, weights):
    """A clause for each subset that is too heavy. The weights are positive."""
    items = list(zip(literals, weights, strict=True))
    subsets = (some for size in range(len(items) + 1) for some in combinations(items, size))
    return [[-x for x, _ in some] for some in subsets if sum(w for _, w in some) > bound]


def _closure(clauses, assumed):
    """What unit propagation makes true, or None after a conflict."""
    true, size = set(assumed), -1
    while size < (size := len(true)):
        for clause in clauses:
            if len(free := {x for x in clause if -x not in true}) <= 1:
                if not free:
                    return None
                true |= free
    return None if any(-x in true for x in true) else true


class _Mirrored:
    """A solver, and what it should know."""

    def __init__(self, solver):
        self.solver, self.clauses = solver, []
        self.budgets, self.has_interrupt = {}, False
        self.added, self.is_plain = 0, True  # All that it was given, and whether it has just these.

    def twin(self, solver):
        twin = _Mirrored(solver)
        twin.clauses, twin.budgets = list(self.clauses), dict(self.budgets)
        twin.added, twin.is_plain = self.added, self.is_plain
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

    def enumerate(self, assumed, most, project=None):
        units, found = [[x] for x in assumed], 0
        for model in islice(self.solver.enum_models(assumed, project), most):
            if project is None:
                assert formulas.satisfies(model, self.clauses + units), "a wrong model"
            else:
                assert list(map(abs, model)) == list(dict.fromkeys(project))
                extended = self.clauses + units + [[x] for x in model]
                assert formulas.is_satisfiable(extended), "a wrong model"
            self.add([[-literal for literal in model]])
            self.is_plain = False  # Its own clause may be shorter.
            found += 1
        if found < most:
            assert not formulas.is_satisfiable(self.clauses + units)

    def add(self, clauses, is_one_constraint=False):
        self.clauses += clauses
        self.added += 1 if is_one_constraint else len(clauses)
        self.is_plain &= not is_one_constraint

    def propagate(self, assumed):
        """It finds only what follows, and on plain clauses all that propagation does."""
        is_consistent, implied = self.solver.propagate(assumed)
        given = self.clauses + [[x] for x in assumed]
        if not is_consistent:
            assert not formulas.is_satisfiable(given), "a wrong conflict"
            return
        assert not formulas.is_satisfiable([*given, [-x for x in implied]]), "a wrong literal"
        if self.is_plain:
            closure = _closure(self.clauses, assumed)
            assert closure is not None and closure - _closure(self.clauses, []) <= set(implied)

    def check_minimal_core(self, assumed):
        core = self.solver.minimal_core()
        self.check_answer(False, assumed)
        for left_out in core:
            rest = [[x] for x in core if x != left_out]
            assert formulas.is_satisfiable(self.clauses + rest), "a core that is not minimal"

    def prove(self, assumed):
        self.check_answer(answer := self.solver.solve(assumed), assumed)
        if not answer and len(assumed) % 2:
            self.check_minimal_core(assumed)
        if not answer:
            assert self.solver.certify()
        if not answer and self.is_plain:
            units = [[x] for x in self.solver.get_core()]
            steps = "\n".join([*self.solver.get_proof(), "0\n"])
            assert proofs.dratify_accepts(self.clauses + units, steps), "a wrong proof"

    def call(self, name, literals, count, coming):
        solver = self.solver
        match name:
            case "solve":
                self.check_answer(solver.solve(literals), literals)
            case "solve_limited":
                self.solve_limited(literals)
            case "add_clause":
                solver.add_clause(literals)
                self.add([literals])
            case "add_atmost":
                literals = literals[:_MOST_CONSTRAINED]
                weights = [1 + abs(x) % 3 * count for x in literals]
                bound = sum(weights) * 2 // 3
                solver.add_atmost(literals, bound, weights)
                self.add(at_most_clauses(literals, bound, weights), is_one_constraint=True)
            case "add_xor_clause":
                literals = literals[:_MOST_CONSTRAINED] or [1]
                solver.add_xor_clause(literals, count % 2)
                self.add(xor_clauses(literals, count % 2), is_one_constraint=True)
            case "propagate":
                self.propagate(literals)
            case "get_proof":
                self.prove(literals)
            case "project":
                self.enumerate(literals[:1], min(count, 3), [abs(x) for x in literals] * 2 or None)
            case "append_formula" | "append_array":
                self.add(more := list(islice(coming, count)))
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
        assert solver.nof_clauses() == self.added


def check(case):
    with noting_techniques() as acting:
        return outcome(case), *sorted(acting)


def outcome(case, make=Solver, prepare=lambda solver: solver):
    """Calls go to the first of the solvers, and `swap` makes another the first."""
    solvers = [_Mirrored(prepare(make(options=case["options"], seed=case["seed"])))]
    coming = iter(case["clauses"])
    for call in case["calls"]:
        first, name = solvers[0], call.get("name")
        if name == "copy":
            solvers.append(first.twin(prepare(copy.copy(first.solver))))
        elif name == "pickle":
            solvers.append(first.twin(prepare(pickle.loads(pickle.dumps(first.solver)))))
        elif name == "swap":
            solvers.insert(0, solvers.pop())
        else:
            first.call(name, call.get("literals", []), call.get("count", 0), coming)
    for each in solvers:
        each.check_answer(each.solver.solve(), [])
        each.solver.delete()
    return "SAT" if solvers[0].solver.get_status() else "UNSAT"
