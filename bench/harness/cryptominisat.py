"""PyPI's pycryptosat as a program: `python -m bench.harness.cryptominisat THREADS FILE`.

It is CryptoMiniSat with its Gaussian elimination, and takes XOR lines as they are.
"""

import sys
from importlib import import_module
from pathlib import Path

from ..formulas import from_dimacs
from .peers import EXIT_SAT, EXIT_UNSAT, PEERS


def main(threads: str, file: str) -> int:
    sys.path.append(str(PEERS["pycryptosat"].folder))
    solver = import_module("pycryptosat").Solver(threads=int(threads))
    clauses, xors = from_dimacs(Path(file).read_text(errors="replace"))
    solver.add_clauses(clauses)
    for xor in xors:
        negations = sum(literal < 0 for literal in xor)
        solver.add_xor_clause(list(map(abs, xor)), negations % 2 == 0)
    is_satisfiable, values = solver.solve()
    if is_satisfiable is None:  # After Ctrl-C.
        print("s UNKNOWN")
        return 0
    if not is_satisfiable:
        print("s UNSATISFIABLE")
        return EXIT_UNSAT
    model = (variable if values[variable] else -variable for variable in range(1, len(values)))
    print("s SATISFIABLE\nv", *model, 0)
    return EXIT_SAT


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
