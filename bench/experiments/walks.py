"""The comparisons of Li (2018): swpSAT against probSAT on one core, and FineInit on two."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import mean

from satd.client import Client

from ..formulas.combine import Family, satisfiable_formula
from ..formulas.uniform import UniformShape, write
from ..harness.fixtures import warm_daemon
from ..harness.peers import BenchError
from ..harness.runs import OUT_HELP, RunLog, TimedRun
from ..harness.tables import mean_ratio, print_headings, print_row

_THREE = UniformShape(3, 15_000, 4.1)
_FIVE = UniformShape(5, 8000, 18)
_SEVEN = UniformShape(7, 1500, 64)
# Each uniform kind has a large family, and a small one near the threshold.
_FAMILIES = {
    "3-SAT": [Family([UniformShape(3, 30_000, 4.12)]), Family([UniformShape(3, 3000, 4.23)])],
    "5-SAT": [Family([UniformShape(5, 20_000, 18)]), Family([UniformShape(5, 220, 20.8)])],
    "7-SAT": [Family([UniformShape(7, 4000, 65)]), Family([UniformShape(7, 90, 85)])],
    "COMBINE": [
        Family([UniformShape(3, 100_000, 3.95)] * 2, joint=0.001),
        Family([_THREE, _THREE]),
        Family([_THREE, _THREE], joint=0.01),
        Family([_THREE, _THREE], is_shuffled=True),
        Family([_THREE, _FIVE]),
        Family([_FIVE, _FIVE]),
        Family([UniformShape(5, 200, 20.5)] * 2),
        Family([_SEVEN, _SEVEN], joint=0.001),
    ],
}
_SOLVERS = {
    "probSAT": {"preset": "probsat", "cores": 1},
    "swpSAT": {"preset": "swpsat", "cores": 1},
    "the portfolio": {"preset": "swpsat", "options": {"walk_halves": "off"}},
    "FineInit": {"preset": "swpsat", "options": {"walk_halves": "index"}},
    "FineInit with METIS": {"preset": "swpsat", "options": {"walk_halves": "graph"}},
}
_COMPARISONS = (
    ("swpSAT", "probSAT"),
    ("the portfolio", "swpSAT"),
    ("FineInit", "swpSAT"),
    ("FineInit", "the portfolio"),
    ("FineInit with METIS", "the portfolio"),
)


def _runs_on(kind: str, home: str, log: RunLog, args: Namespace) -> Iterator[TimedRun]:
    for (index, family), number in product(enumerate(_FAMILIES[kind]), range(args.formulas)):
        path = Path(home, f"{kind}-{index}-{number}.cnf")
        for seed, solver in product(range(args.seeds), _SOLVERS):
            key = (path.stem, solver, seed)
            if key not in log.runs:
                if not path.exists():
                    write(path, satisfiable_formula(family, number))
                settings = {"seed": seed, "time_limit": args.limit} | _SOLVERS[solver]
                start = time.perf_counter()
                info = Client(home).solve(path, **settings)
                if not info.answer:
                    raise BenchError(f"satd did not get through: {info.reason}")
                log.add(TimedRun(*key, args.limit, info.answer, time.perf_counter() - start))
            yield log.runs[key]
        path.unlink(missing_ok=True)


def speed_up(solver: str, rival: str, runs: list[TimedRun]) -> str:
    """The geometric mean over the formulas of the rival's mean PAR-2 over the solver's."""

    def score(name: str, file: str) -> float:
        return mean(run.par2 for run in runs if (run.solver, run.file) == (name, file))

    files = sorted({run.file for run in runs})
    return mean_ratio([score(rival, file) / score(solver, file) for file in files])


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--kinds", nargs="+", choices=_FAMILIES, default=list(_FAMILIES))
    parser.add_argument("--formulas", type=int, default=4, help="of each family")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--out", type=Path, default="bench-results", help=OUT_HELP)


def run(args: Namespace) -> None:
    log = RunLog(args.out / "walks.csv", args.limit)
    with warm_daemon(2) as home:
        by_kind = [list(_runs_on(kind, home, log, args)) for kind in args.kinds]
    print_headings("Speed-up", *args.kinds)
    for solver, rival in _COMPARISONS:
        print_row(f"{solver} over {rival}", *(speed_up(solver, rival, runs) for runs in by_kind))
