"""Simulated scaling: real actors in lockstep on however few cores, timed by their elapsed ticks."""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import geometric_mean

from satd.client import Client, JobInfo
from satd.protocol.machine import usable_cores
from satd.protocol.options import Value
from satd.protocol.text import printable

from .peers import BenchError
from .product import unpacked, warm_daemon

MODES = ("portfolio", "tree", "cube")
_LOOK_EVERY = 1.0


@dataclass(frozen=True)
class Plan:
    """A run is stopped once its actors times its ticks are `most_work` times one actor's ticks."""

    modes: list[str]
    actors: list[int]
    most_work: float
    options: dict[str, Value]


@dataclass(frozen=True)
class Point:
    file: str
    mode: str
    actors: int
    is_solved: bool
    elapsed: int  # In ticks, as is the next.
    busy: int
    cpu_s: float
    wall_s: float


Points = dict[tuple[str, str, int], Point]


def _key(file: str, mode: str, actors: int) -> tuple[str, str, int]:
    """A tree on one actor is never split, and so is plain CDCL too."""
    return file, "portfolio" if (mode, actors) == ("tree", 1) else mode, actors


def _await(client: Client, job: int, most_ticks: float) -> JobInfo:
    while True:
        with suppress(TimeoutError):
            return client.wait(job, _LOOK_EVERY)
        if client.status(job).stats["elapsed_ticks"] > most_ticks:
            return client.cancel(job)


def _measure(
    client: Client, plain: Path, key: tuple[str, str, int], plan: Plan, cap: float
) -> Point:
    file, mode, actors = key
    start = time.perf_counter()
    job = client.submit(plain, mode=mode, cores=actors, deterministic=True, options=plan.options)
    info = _await(client, job, cap)
    if info.state == "failed" or (info.warnings and "deterministic" in info.warnings[-1]):
        raise BenchError(f"{file}: {info.reason or info.warnings[-1]}")
    stats, seconds = info.stats, round(time.perf_counter() - start, 3)
    ticks = stats["elapsed_ticks"], stats["busy_ticks"]
    return Point(*key, info.state == "done", *ticks, stats["cpu_s"], seconds)


def _load(record: Path) -> Points:
    lines = record.read_text().splitlines() if record.exists() else []
    points = (Point(**json.loads(line)) for line in lines)
    return {(point.file, point.mode, point.actors): point for point in points}


def _speed_up(points: Points, file: str, mode: str, actors: int) -> float:
    """A run that was stopped counts as twice its ticks, and never as a gain."""
    point = points[_key(file, mode, actors)]
    ratio = points[_key(file, "tree", 1)].elapsed / max(point.elapsed, 1)
    return ratio if point.is_solved else min(ratio / 2, 1)


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _speed_up_tables(points: Points, files: list[str], plan: Plan) -> list[str]:
    def mean(modes: list[str], actors: int) -> str:
        bests = (max(_speed_up(points, file, mode, actors) for mode in modes) for file in files)
        return f"{geometric_mean(bests):.1f}"

    def cell(file: str, mode: str, actors: int) -> str:
        mark = "" if points[_key(file, mode, actors)].is_solved else " (stopped)"
        return f"{_speed_up(points, file, mode, actors):.1f}{mark}"

    rule = "|---" * (len(plan.actors) + 1) + "|"
    lines = [_row("Simulated speed-up on actors", *plan.actors), rule]
    lines += (_row(mode, *(mean([mode], n) for n in plan.actors)) for mode in plan.modes)
    lines += [_row("The best for each file", *(mean(plan.modes, n) for n in plan.actors)), ""]
    lines += [_row("File and mode", *plan.actors), rule]
    pairs = ((file, mode) for file in files for mode in plan.modes)
    return lines + [_row(f"{f}, {m}", *(cell(f, m, n) for n in plan.actors)) for f, m in pairs]


def _prediction_table(points: Points, files: list[str], plan: Plan) -> list[str]:
    """The ticks of two actors, at the speed that one had, over the time that two cores took."""

    def ratio(file: str, mode: str) -> float:
        one, two = points[_key(file, mode, 1)], points[file, mode, 2]
        return two.elapsed * one.wall_s / max(one.elapsed, 1) / two.wall_s

    if not {1, 2} <= set(plan.actors) or usable_cores() < 2:
        return []
    lines = ["", _row("Predicted over measured", *plan.modes), "|---" * (len(plan.modes) + 1) + "|"]
    lines += (_row(file, *(f"{ratio(file, mode):.2f}" for mode in plan.modes)) for file in files)
    means = (geometric_mean(ratio(file, mode) for file in files) for mode in plan.modes)
    return [*lines, _row("Geometric mean", *(f"{mean:.2f}" for mean in means))]


def study(files: list[Path], plan: Plan, record: Path) -> None:
    """The runs that are in `record` are not repeated."""
    points = _load(record)
    with warm_daemon(usable_cores()) as env:
        client = Client(env["SATD_HOME"])
        for path in files:
            lone = _key(path.name, "tree", 1)
            keys = [_key(path.name, mode, n) for mode in plan.modes for n in plan.actors]
            with unpacked(path) as plain:
                for key in (key for key in (lone, *keys) if key not in points):
                    cap = plan.most_work * points[lone].elapsed / key[2] if key != lone else 1e30
                    points[key] = point = _measure(client, plain, key, plan, cap)
                    with record.open("a") as file:
                        print(json.dumps(asdict(point)), file=file)
                    line = f"{path.name}, {key[1]} on {key[2]}: {_speed_up(points, *key):.1f}"
                    print(printable(line), flush=True)
    names = [path.name for path in files]
    tables = _speed_up_tables(points, names, plan) + _prediction_table(points, names, plan)
    print("", *map(printable, tables), sep="\n")
