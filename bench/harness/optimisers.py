"""RC2, CP-SAT and MUSX as programs: `python -m bench.harness.optimisers NAME CORES FILE`.

The first two print the `o` and `s` lines of the MaxSAT Evaluation.
"""

import sys
from importlib import import_module
from typing import Any

from pysat.formula import CNF, WCNF

from .peers import CP_SAT


def run_rc2(path: str, cores: int) -> None:
    """As its own command line does, this stratifies only where the weights differ."""
    from pysat.examples.rc2 import RC2, RC2Stratified

    formula = WCNF(from_file=path)
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with kind(formula, adapt=True, exhaust=True, minz=True) as rc2:
        print("s UNSATISFIABLE" if rc2.compute() is None else f"o {rc2.cost}\ns OPTIMUM FOUND")


def run_cp_sat(path: str, cores: int) -> None:
    sys.path.append(str(CP_SAT.folder))
    cp_model: Any = import_module("ortools.sat.python.cp_model")
    formula, model = WCNF(from_file=path), cp_model.CpModel()
    literals = {number: model.new_bool_var("") for number in range(1, formula.nv + 1)}
    literals |= {-number: ~variable for number, variable in literals.items()}
    for clause in formula.hard:
        model.add_bool_or([literals[number] for number in clause])
    costly = []
    for clause in formula.soft:
        costly.append(literals[-clause[0]] if len(clause) == 1 else model.new_bool_var(""))
        if len(clause) != 1:
            model.add_bool_or([costly[-1], *(literals[number] for number in clause)])
    model.minimize(cp_model.LinearExpr.weighted_sum(costly, formula.wght))

    class CostPrinter(cp_model.CpSolverSolutionCallback):
        """Prints each cost as it comes."""

        def on_solution_callback(self) -> None:
            print(f"o {round(self.objective_value)}", flush=True)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = cores
    ends = {cp_model.OPTIMAL: "OPTIMUM FOUND", cp_model.INFEASIBLE: "UNSATISFIABLE"}
    print("s", ends.get(solver.solve(model, CostPrinter()), "UNKNOWN"))


def run_musx(path: str, cores: int) -> None:
    from pysat.examples.musx import MUSX

    with MUSX(CNF(from_file=path).weighted(), verbosity=0) as musx:
        print("v", *musx.compute() or (), 0)


if __name__ == "__main__":
    name, cores, path = sys.argv[1:]
    {"rc2": run_rc2, "cp-sat": run_cp_sat, "musx": run_musx}[name](path, int(cores))
