"""Many small queries under assumptions: satd.engine.Solver against python-sat's CaDiCaL."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from random import Random
from statistics import median
from typing import Any

import numpy as np

from satd.engine import Solver, warm

from ..formulas import generate
from ..formulas.generate import Clauses
from ..harness.peers import BenchError
from ..harness.tables import decimals, print_headings, print_row

Step = tuple[list[int], list[int] | None]  # A query's assumptions, and the clause that follows it.


@dataclass(frozen=True)
class Load:
    make: Callable[[], Clauses]
    variables: range  # That the assumptions are on.
    assumptions: int
    adds_every: int = 0  # A clause comes after so many queries.


def _random(variables: int, ratio: float) -> Clauses:
    return generate.random_3sat(variables, seed=1)[: int(ratio * variables)]


def _multiplier(bits: int) -> Clauses:
    """With free outputs."""
    return generate.factoring(0, bits)[: -2 * bits]


def _sudoku() -> Clauses:
    """An empty grid."""
    grid = np.arange(1, 730).reshape(9, 9, 9)  # By row, column and digit.
    boxes = grid.reshape(3, 3, 3, 3, 9).transpose(0, 2, 4, 1, 3)
    views = (grid, grid.transpose(0, 2, 1), grid.transpose(1, 2, 0), boxes)
    groups = [group for view in views for group in view.reshape(-1, 9).tolist()]
    return groups + [[-x, -y] for group in groups for x, y in combinations(group, 2)]


LOADS = {
    "3-SAT, 20 variables": Load(partial(_random, 20, 3), range(1, 21), 3),
    "3-SAT, 100 variables": Load(partial(_random, 100, 4), range(1, 101), 15),
    "3-SAT, 1,000 variables": Load(partial(_random, 1000, 3), range(1, 1001), 10),
    "The same, with new clauses": Load(partial(_random, 1000, 3), range(1, 1001), 10, 100),
    "Sudoku": Load(_sudoku, range(1, 730), 10),
    "An 8-bit multiplier": Load(partial(_multiplier, 8), range(2, 400), 6),
}


def _steps(load: Load, queries: int) -> list[Step]:
    rng = Random(1)

    def literals(count: int) -> list[int]:
        return [rng.choice((name, -name)) for name in rng.sample(load.variables, count)]

    every = load.adds_every or queries + 1
    numbers = range(1, queries + 1)
    return [(literals(load.assumptions), None if n % every else literals(3)) for n in numbers]


def _run(make: Callable[..., Any], clauses: Clauses, steps: list[Step]) -> tuple[float, list[bool]]:
    start, answers = time.perf_counter(), []
    with make(bootstrap_with=clauses) as solver:
        for assumptions, clause in steps:
            answers.append(solver.solve(assumptions=assumptions))
            _ = solver.get_model() if answers[-1] else solver.get_core()
            if clause:
                solver.add_clause(clause)
    return time.perf_counter() - start, answers


def compare(queries: int, rounds: int) -> None:
    from pysat.solvers import Cadical153, Cadical195

    warm.warm()
    print_headings("Formula", "SAT", "satd (s)", "CaDiCaL 1.5.3 (s)", "CaDiCaL 1.9.5 (s)", "Ratio")
    for name, load in LOADS.items():
        clauses, steps = load.make(), _steps(load, queries)
        runs = [
            [_run(make, clauses, steps) for make in (Solver, Cadical153, Cadical195)]
            for _ in range(rounds)
        ]
        answers = runs[0][0][1]
        if any(theirs != answers for turn in runs for _, theirs in turn):
            raise BenchError(f"{name}: the solvers disagree")
        own, *peers = (median(seconds for seconds, _ in each) for each in zip(*runs, strict=True))
        times = decimals(own, *peers, places=3)
        share = sum(answers) / queries
        print_row(name, f"{share:.0%}", *times, f"{own / min(peers):.2f}")
