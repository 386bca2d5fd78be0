"""Programs whose time goes into hard calls: a session against Solver and python-sat's CaDiCaL."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

from pysat.solvers import Cadical195

from satd.client import Client
from satd.engine import Solver

from ..formulas.incremental import check_queues, cut_graph, plan_puzzle
from ..harness.fixtures import warm_daemon
from ..harness.peers import BenchError
from ..harness.tables import decimals, mean_ratio, print_headings, print_row

# Each kind's program, and the arguments of its instances: those that take one core over 10 s.
KINDS: dict[str, tuple[Callable[..., object], list[tuple[int, ...]]]] = {
    "checking": (check_queues, [(6, 2, 20), (8, 1, 20), (5, 4, 18)]),
    "planning": (plan_puzzle, [(4, 44, 15), (4, 44, 16), (4, 42, 12)]),
    "maxsat": (cut_graph, [(42, 150, 7), (42, 150, 8), (44, 165, 1)]),
}


def _timed(make: Callable[[], Any], program: Callable[[Any], object]) -> tuple[float, object]:
    start = time.perf_counter()
    with make() as solver:
        result = program(solver)
    return time.perf_counter() - start, result


def _compare(
    program: Callable[[Any], object], open_session: Callable[..., Solver], seeds: int
) -> list[float]:
    """The seconds of sessions, of Solver and of CaDiCaL, which takes no seed."""
    makers = [partial(make, seed=seed) for make in (open_session, Solver) for seed in range(seeds)]
    times, results = zip(*(_timed(make, program) for make in (*makers, Cadical195)), strict=True)
    if any(result != results[0] for result in results):
        raise BenchError(f"the solvers disagree: {results}")
    return [geometric_mean(times[:seeds]), geometric_mean(times[seeds:-1]), times[-1]]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--cores", type=int, default=2, help="the caller's own included")
    parser.add_argument("--seeds", type=int, default=1)


def run(args: Namespace) -> None:
    print_headings("Program", "Session (s)", "Solver (s)", "CaDiCaL 1.9.5 (s)", "Over the faster")
    with warm_daemon(args.cores) as home:
        open_session = partial(Client(home).session, cores=args.cores)
        for kind in args.kinds:
            program, instances = KINDS[kind]
            ratios = []
            for sizes in instances:
                session, *alone = _compare(
                    lambda solver, program=program, sizes=sizes: program(solver, *sizes),
                    open_session,
                    args.seeds,
                )
                ratios.append(session / min(alone))
                print_row(
                    f"{kind} {sizes}", *decimals(session, *alone, places=1), f"{ratios[-1]:.2f}"
                )
            print_row(f"All {kind}", "", "", "", mean_ratio(ratios))
