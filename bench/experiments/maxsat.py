"""satd, RC2 and CP-SAT on a folder of WCNF files: the time to the optimum, and the early cost."""

import json
import subprocess
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import NamedTuple

from pysat.formula import WCNF

from ..harness.fixtures import SATCTL, environment, unpacked, warm_daemon
from ..harness.peers import CP_SAT, BenchError
from ..harness.runs import OUT_HELP
from ..harness.tables import markdown, mean_ratio

SOLVERS = ("satd", "rc2", "cp-sat")
_SLOW = 1.0  # Seconds of a peer, from which a file counts in the mean ratio.


class Optimisation(NamedTuple):
    """One solver on one file. It has `seconds` only if it has proven its answer."""

    file: str
    solver: str
    limit: float
    seconds: float | None
    cost: int | None
    early_cost: int | None

    @property
    def par2(self) -> float:
        return 2 * self.limit if self.seconds is None else self.seconds


def _check_model(plain: Path, values: str, cost: int | None) -> None:
    formula = WCNF(from_file=str(plain))
    true = {number if value == "1" else -number for number, value in enumerate(values, 1)}
    costs = zip(formula.soft, formula.wght, strict=True)
    paid = sum(weight for clause, weight in costs if true.isdisjoint(clause))
    if paid != cost or any(map(true.isdisjoint, formula.hard)):
        raise BenchError(f"a model is wrong, or does not cost {cost}")


def _optimise(path: Path, solver: str, home: str, args: Namespace) -> Optimisation:
    if solver == "cp-sat":
        CP_SAT.locate()
    with unpacked(path, ".wcnf") as plain:
        command = [sys.executable, "-m", "bench.harness.optimisers", solver, str(args.cores), plain]
        if solver == "satd":
            command = [SATCTL, "submit", "--quiet", f"--seed={args.seed}", plain]
        start = time.perf_counter()
        with subprocess.Popen(
            command, env=environment(home), stdout=subprocess.PIPE, text=True
        ) as process:
            timer = threading.Timer(args.limit, process.terminate)
            timer.start()
            lines = [(time.perf_counter() - start, line.strip()) for line in process.stdout or ()]
            timer.cancel()
        seconds = time.perf_counter() - start
        costs = [(at, int(line[2:])) for at, line in lines if line.startswith("o ")]
        cost = min((cost for _, cost in costs), default=None)
        for values in (line[2:] for _, line in lines if line.startswith("v")):
            _check_model(plain, values, cost)
    is_solved = any(line in ("s OPTIMUM FOUND", "s UNSATISFIABLE") for _, line in lines)
    early = min((cost for at, cost in costs if at <= args.early), default=None)
    return Optimisation(path.name, solver, args.limit, seconds if is_solved else None, cost, early)


def _check_agreement(runs: list[Optimisation]) -> None:
    least = min((run.cost for run in runs if run.cost is not None), default=None)
    if any(run.seconds is not None and run.cost != least for run in runs):
        raise BenchError(f"the solvers disagree: {runs}")


def _scores(by_solver: dict[str, list[Optimisation]]) -> str:
    rows: list[list[object]] = [["Solver", "Solved", "PAR-2 (s)", "satd over it", "Mean ratio"]]
    for solver, runs in by_solver.items():
        par2, solved = sum(run.par2 for run in runs), sum(run.seconds is not None for run in runs)
        pairs = list(zip(by_solver.get("satd", ()), runs, strict=False))
        ratios = [own.par2 / run.par2 for own, run in pairs if run.par2 >= _SLOW]
        share = sum(own.par2 for own, _ in pairs) / par2
        rows.append([solver, solved, f"{par2 / len(runs):.1f}", f"{share:.2f}", mean_ratio(ratios)])
    return markdown(rows)


def _cell(run: Optimisation) -> str:
    if run.seconds is not None:
        return f"{run.seconds:.1f} s"
    return f"{run.early_cost}, {run.cost}".replace("None", "-")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--early", type=float, default=10, help="seconds until the early cost")
    parser.add_argument("--seed", type=int, default=0, help="satd's")
    parser.add_argument("--out", type=Path, default=Path("bench-maxsat.jsonl"), help=OUT_HELP)


def run(args: Namespace) -> None:
    args.out.touch()
    logged = [Optimisation(*json.loads(line)) for line in args.out.read_text().splitlines()]
    runs = {(run.file, run.solver): run for run in logged if run.limit == args.limit}
    paths = sorted(args.folder.glob("*.wcnf*"))
    if not paths:
        raise BenchError(f"{args.folder} has no WCNF files")
    rows: list[list[str]] = [["File (time, or early and last cost)", *args.solvers]]
    with warm_daemon(args.cores) as home:
        for path in paths:
            for solver in args.solvers:
                if (path.name, solver) not in runs:
                    runs[path.name, solver] = _optimise(path, solver, home, args)
                    with args.out.open("a") as log:
                        print(json.dumps(runs[path.name, solver]), file=log)
            of_file = [runs[path.name, solver] for solver in args.solvers]
            _check_agreement(of_file)
            rows.append([path.name, *map(_cell, of_file)])
    by_solver = {solver: [runs[path.name, solver] for path in paths] for solver in args.solvers}
    print(markdown(rows), _scores(by_solver), sep="\n\n")
