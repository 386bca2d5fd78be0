"""swpSAT against probSAT and WalkSAT, and FineInit against one walker and the portfolio."""

import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

from satd.client import Client
from satd.engine.walk.halves import cut_by_graph

from ..formulas.uniform import Block, Model, Shape, combine, shuffled, uniform, write
from ..harness import baseline, runs
from ..harness.peers import BenchError
from ..harness.product import warm_daemon
from ..harness.tables import mean_ratio, print_headings, print_row

# A formula is drawn again unless the baseline solves it within the greater of these.
_MOST_VISITS, _MOST_FLIPS_PER_VARIABLE = 1_500_000_000, 1000  # A flip visits each of its clauses.
_MOST_DRAWS = 30


class Family(NamedTuple):
    """With two parts it is COMBINE, and `border` and `joint` are as in uniform.combine."""

    parts: tuple[Shape, ...]
    border: float = 0.2
    joint: float = 0.003
    is_shuffled: bool = False


_THREE, _FIVE, _SEVEN = Shape(3, 15_000, 4.1), Shape(5, 8000, 18), Shape(7, 1500, 64)
_FAMILIES = {
    "3-SAT": {
        "3-SAT, large": Family((Shape(3, 30_000, 4.12),)),
        "3-SAT, tight": Family((Shape(3, 3000, 4.23),)),
    },
    "5-SAT": {
        "5-SAT, large": Family((Shape(5, 20_000, 18),)),
        "5-SAT, tight": Family((Shape(5, 220, 20.8),)),
    },
    "7-SAT": {
        "7-SAT, large": Family((Shape(7, 4000, 65),)),
        "7-SAT, tight": Family((Shape(7, 90, 85),)),
    },
    "COMBINE": {
        "3-3, large and loose": Family((Shape(3, 100_000, 3.95),) * 2, joint=0.001),
        "3-3, small joint": Family((_THREE, _THREE)),
        "3-3, big joint": Family((_THREE, _THREE), joint=0.01),
        "3-3, shuffled": Family((_THREE, _THREE), is_shuffled=True),
        "3-5": Family((_THREE, _FIVE)),
        "5-5": Family((_FIVE, _FIVE)),
        "5-5, tight": Family((Shape(5, 200, 20.5),) * 2),
        "7-7": Family((_SEVEN, _SEVEN), joint=0.001),
    },
}

_PARTITIONED, _PARTITIONING = "FineInit, METIS", "Partitioning"
# The preset, the cores, and the halves.
_SOLVERS = {
    "WalkSAT": ("walksat", 1, "off"),
    "probSAT": ("probsat", 1, "off"),
    "swpSAT": ("swpsat", 1, "off"),
    "FineInit, one core": ("swpsat", 1, "index"),
    "Portfolio": ("swpsat", 2, "off"),
    "FineInit": ("swpsat", 2, "index"),
    _PARTITIONED: ("swpsat", 2, "graph"),
}
# Each is a solver, and the one that it should beat.
_PAIRS = (
    *(("swpSAT", "probSAT"), ("Portfolio", "swpSAT"), ("FineInit", "swpSAT")),
    *(("FineInit", "Portfolio"), (_PARTITIONED, "Portfolio")),
)


def _satisfiable(
    peer: baseline.Baseline, shape: Shape, seeds: Iterator[int]
) -> tuple[Block, Model]:
    visits_per_flip = shape.length * max(shape.ratio, 1)
    most = max(int(_MOST_VISITS / visits_per_flip), _MOST_FLIPS_PER_VARIABLE * shape.variables)
    for _ in range(_MOST_DRAWS):
        clauses = uniform(shape, seed := next(seeds))
        if (model := peer.model_of(clauses, seed, most)) is not None:
            return clauses, model
    raise BenchError(f"the baseline solved none of {_MOST_DRAWS} formulas of the shape {shape}")


def formula_of(family: Family, peer: baseline.Baseline, seed: int) -> list[Block]:
    """The models that a COMBINE formula is built on are the baseline's, and none of satd's."""
    seeds = count(2 * _MOST_DRAWS * seed)
    parts, models = zip(*(_satisfiable(peer, shape, seeds) for shape in family.parts), strict=True)
    if len(parts) == 1:
        return list(parts)
    blocks = combine(parts, models, family.border, family.joint, seed)
    return shuffled(blocks, seed) if family.is_shuffled else blocks


def _measure(client: Client, path: Path, solver: str, seed: int, limit: float) -> runs.Run:
    (preset, cores, halves), start = _SOLVERS[solver], time.perf_counter()
    settings = {"preset": preset, "cores": cores, "options": {"walk_halves": halves}}
    info = client.solve(path, seed=seed, time_limit=limit, **settings)
    if not info.answer:
        raise BenchError(f"satd did not get through: {info.reason}")
    figures = round(time.perf_counter() - start, 3), 0, info.stats["cpu_s"], info.stats["split_s"]
    return runs.Run(path.stem, solver, seed, limit, info.answer, *figures)


def _partition(path: Path, blocks: list[Block], limit: float) -> runs.Run:
    """By itself, since in a job the other walker may find a model before the cut is made."""
    numbers = np.concatenate([np.pad(block, ((0, 0), (0, 1))).ravel() for block in blocks])
    start = time.perf_counter()
    cut_by_graph(numbers, int(np.abs(numbers).max()), 0)
    seconds = round(time.perf_counter() - start, 3)
    return runs.Run(path.stem, _PARTITIONING, 0, limit, "UNKNOWN", seconds, 0)


def row(name: str, found: list[runs.Run]) -> list[str]:
    """Each solver's mean PAR-2, with its unsolved runs, and then the mean time to partition."""
    by_solver = defaultdict(list)
    for run in found:
        by_solver[run.solver].append(run)
    cells = [name]
    for own in map(by_solver.__getitem__, _SOLVERS):
        unsolved = sum(not run.is_solved for run in own)
        cells.append(f"{mean(run.par2 for run in own):.2f}" + f" ({unsolved})" * bool(unsolved))
    cells.append(f"{mean(run.wall_s for run in by_solver[_PARTITIONING]):.2f}")
    return cells


def speed_up(solver: str, rival: str, found: list[runs.Run]) -> str:
    """The geometric mean over the formulas of the rival's mean PAR-2 over the solver's."""

    def score(name: str, file: str) -> float:
        return mean(run.par2 for run in found if (run.solver, run.file) == (name, file))

    files = sorted({run.file for run in found})
    return mean_ratio([score(rival, file) / score(solver, file) for file in files])


def compare(formulas: int, seeds: int, limit: float, out: Path) -> None:
    """So many `formulas` of each family. The runs that are in `out` are not repeated."""
    out.mkdir(parents=True, exist_ok=True)
    known = {
        (run.file, run.solver, run.seed, run.limit): run for run in runs.load(out / "walks.csv")
    }

    def runs_on(name: str, family: Family, number: int) -> Iterator[runs.Run]:
        path = peer.folder / f"{name} {number}.cnf"
        turns = [(solver, seed) for seed in range(seeds) for solver in _SOLVERS]
        blocks = []
        for solver, seed in (*turns, (_PARTITIONING, 0)):
            if (key := (path.stem, solver, seed, limit)) not in known:
                if not blocks:
                    write(path, blocks := formula_of(family, peer, number))
                if solver == _PARTITIONING:
                    known[key] = _partition(path, blocks, limit)
                else:
                    known[key] = _measure(client, path, solver, seed, limit)
                runs.append(out / "walks.csv", known[key])
            yield known[key]

    by_kind: dict[str, list[runs.Run]] = {kind: [] for kind in _FAMILIES}
    print_headings("Family", *_SOLVERS, _PARTITIONING)
    with baseline.compiled() as peer, warm_daemon(2) as env:
        client = Client(env["SATD_HOME"])
        for kind, families in _FAMILIES.items():
            for name, family in families.items():
                found = [run for n in range(formulas) for run in runs_on(name, family, n)]
                print_row(*row(name, found))
                by_kind[kind] += found
    print()
    print_headings("Speed-up", *by_kind)
    for solver, rival in _PAIRS:
        cells = (speed_up(solver, rival, found) for found in by_kind.values())
        print_row(f"{solver} over {rival}", *cells)
