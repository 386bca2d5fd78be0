"""Many small queries under assumptions: Solver against python-sat's CaDiCaL, and sessions."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import combinations
from random import Random
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from pysat.solvers import Cadical195

from satd.client import Client
from satd.engine import Solver

from ..formulas import Clauses, generate
from ..harness.fixtures import warm_daemon
from ..harness.peers import BenchError
from ..harness.tables import decimals, print_headings, print_row

Step = tuple[list[int], list[int] | None]  # A query's assumptions, and the clause that follows it.


class Workload(NamedTuple):
    """A formula, and how its queries are drawn."""

    clauses: Clauses
    variables: range  # That the assumptions are on.
    assumptions: int
    adds_every: int = 0  # A clause comes after so many queries.


def _random(variables: int, ratio: float) -> Clauses:
    return generate.random_3sat(variables, seed=1)[: int(ratio * variables)]


def _multiplier(bits: int) -> Clauses:
    """A multiplier with free outputs."""
    return generate.factoring(0, bits)[: -2 * bits]


def _sudoku() -> Clauses:
    """An empty Sudoku grid."""
    grid = np.arange(1, 730).reshape(9, 9, 9)  # By row, column and digit.
    boxes = grid.reshape(3, 3, 3, 3, 9).transpose(0, 2, 4, 1, 3)
    views = (grid, grid.transpose(0, 2, 1), grid.transpose(1, 2, 0), boxes)
    groups = [group for view in views for group in view.reshape(-1, 9).tolist()]
    return groups + [[-x, -y] for group in groups for x, y in combinations(group, 2)]


WORKLOADS = {
    "3-SAT, 20 variables": Workload(_random(20, 3), range(1, 21), 3),
    "3-SAT, 100 variables": Workload(_random(100, 4), range(1, 101), 15),
    "3-SAT, 1,000 variables": Workload(_random(1000, 3), range(1, 1001), 10),
    "The same, with new clauses": Workload(_random(1000, 3), range(1, 1001), 10, adds_every=100),
    "Sudoku": Workload(_sudoku(), range(1, 730), 10),
    "An 8-bit multiplier": Workload(_multiplier(8), range(2, 400), 6),
}


def steps_of(load: Workload, queries: int) -> list[Step]:
    rng = Random(1)

    def literals(count: int) -> list[int]:
        return [rng.choice((name, -name)) for name in rng.sample(load.variables, count)]

    every = load.adds_every or queries + 1
    numbers = range(1, queries + 1)
    return [(literals(load.assumptions), None if n % every else literals(3)) for n in numbers]


def _ask(make: Callable[..., Any], clauses: Clauses, steps: list[Step]) -> tuple[float, list[bool]]:
    """The seconds for all steps, with each model or unsat core fetched, and the answers."""
    answers = []
    start = time.perf_counter()
    with make(bootstrap_with=clauses) as solver:
        for assumptions, clause in steps:
            answers.append(solver.solve(assumptions=assumptions))
            _ = solver.get_model() if answers[-1] else solver.get_core()
            if clause:
                solver.add_clause(clause)
    return time.perf_counter() - start, answers


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--queries", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=5)


def run(args: Namespace) -> None:
    times = ("Solver (s)", "CaDiCaL 1.9.5 (s)", "Session (s)")
    print_headings("Formula", "SAT", *times, "Solver over CaDiCaL", "Session over Solver")
    with warm_daemon(cores=2) as home:
        for name, load in WORKLOADS.items():
            _compare(name, load, [Solver, Cadical195, Client(home).session], args)


def _compare(name: str, load: Workload, makers: list[Callable[..., Any]], args: Namespace) -> None:
    steps = steps_of(load, args.queries)
    runs = [_ask(make, load.clauses, steps) for make in makers * args.rounds]
    times, answers = zip(*runs, strict=True)
    if any(others != answers[0] for others in answers):
        raise BenchError(f"{name}: the solvers disagree")
    own, peer, session = (median(times[first :: len(makers)]) for first in range(len(makers)))
    share = f"{sum(answers[0]) / args.queries:.0%}"
    print_row(
        name, share, *decimals(own, peer, session, places=3), *decimals(own / peer, session / own)
    )
