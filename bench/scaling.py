"""Simulated scaling: real actors in lockstep on however few cores, timed as if each had one."""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from math import inf
from pathlib import Path
from statistics import geometric_mean

from satd.client import Client, JobInfo
from satd.protocol.machine import usable_cores
from satd.protocol.options import Value
from satd.protocol.text import printable

from .peers import BenchError
from .product import unpacked, warm_daemon

MODES = ("portfolio", "tree", "cube")
_UNITS = ("ticks", "seconds")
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
    elapsed_s: float
    cpu_s: float
    wall_s: float

    def length(self, unit: str) -> float:
        """Simulated, and never 0."""
        return max(self.elapsed, 1) if unit == "ticks" else max(self.elapsed_s, 0.001)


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
    return Point(*key, info.state == "done", *ticks, stats["elapsed_s"], stats["cpu_s"], seconds)


def _load(record: Path) -> Points:
    points: Points = {}
    for number, line in enumerate(record.read_bytes().splitlines() if record.exists() else [], 1):
        try:
            point = Point(**json.loads(line))
        except (TypeError, ValueError):
            raise BenchError(f"{record}, line {number}: this is no run of the study") from None
        points[point.file, point.mode, point.actors] = point
    return points


def _speed_up(points: Points, file: str, mode: str, actors: int, unit: str = "ticks") -> float:
    """A run that was stopped counts as twice as long, and never as a gain."""
    lone, point = points[_key(file, "tree", 1)], points[_key(file, mode, actors)]
    ratio = lone.length(unit) / point.length(unit)
    return ratio if point.is_solved else min(ratio / 2, 1)


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _speed_up_tables(points: Points, files: list[str], plan: Plan, unit: str) -> list[str]:
    def mean(modes: list[str], actors: int) -> str:
        bests = (max(_speed_up(points, f, mode, actors, unit) for mode in modes) for f in files)
        return f"{geometric_mean(bests):.1f}"

    def cell(file: str, mode: str, actors: int) -> str:
        mark = "" if points[_key(file, mode, actors)].is_solved else " (stopped)"
        return f"{_speed_up(points, file, mode, actors, unit):.1f}{mark}"

    rule = "|---" * (len(plan.actors) + 1) + "|"
    lines = ["", _row(f"Simulated speed-up in {unit}, on actors", *plan.actors), rule]
    lines += (_row(mode, *(mean([mode], n) for n in plan.actors)) for mode in plan.modes)
    lines += [_row("The best for each file", *(mean(plan.modes, n) for n in plan.actors)), ""]
    lines += [_row("File and mode", *plan.actors), rule]
    pairs = ((file, mode) for file in files for mode in plan.modes)
    return lines + [_row(f"{f}, {m}", *(cell(f, m, n) for n in plan.actors)) for f, m in pairs]


def _prediction_table(points: Points, files: list[str], plan: Plan) -> list[str]:
    """The simulated seconds of two actors on one core, over the time that they took on two."""

    def ratio(file: str, mode: str) -> float:
        return points[file, mode, 2].length("seconds") / points[file, mode, 2].wall_s

    if 2 not in plan.actors or usable_cores() < 2:
        return []
    lines = ["", _row("Predicted over measured", *plan.modes), "|---" * (len(plan.modes) + 1) + "|"]
    lines += (_row(file, *(f"{ratio(file, mode):.2f}" for mode in plan.modes)) for file in files)
    means = (geometric_mean(ratio(file, mode) for file in files) for mode in plan.modes)
    return [*lines, _row("Geometric mean", *(f"{mean:.2f}" for mean in means))]


def _predicted(real: Point, in_turns: Point) -> Point:
    """Stopped runs end at different ticks, so the seconds are scaled to the real one's."""
    if real.is_solved and in_turns.is_solved and real.elapsed != in_turns.elapsed:
        raise BenchError(f"{real.file}: two deterministic runs differ in {real.mode} mode")
    return replace(real, elapsed_s=in_turns.elapsed_s * real.elapsed / in_turns.length("ticks"))


def study(files: list[Path], plan: Plan, record: Path) -> None:
    """The runs that are in `record` are not repeated."""
    points = _load(record)
    with warm_daemon(usable_cores()) as whole, warm_daemon(1) as narrow:
        client, on_one_core = Client(whole["SATD_HOME"]), Client(narrow["SATD_HOME"])
        for path in files:
            lone = _key(path.name, "tree", 1)
            keys = [_key(path.name, mode, n) for mode in plan.modes for n in plan.actors]
            with unpacked(path) as plain:
                for key in (key for key in (lone, *keys) if key not in points):
                    _, mode, actors = key
                    cap = plan.most_work * points[lone].elapsed / actors if key != lone else inf
                    point = _measure(client, plain, key, plan, cap)
                    if actors == 2:
                        point = _predicted(point, _measure(on_one_core, plain, key, plan, cap))
                    points[key] = point
                    with record.open("a") as file:
                        print(json.dumps(asdict(point)), file=file)
                    line = f"{path.name}, {mode} on {actors}: {_speed_up(points, *key):.1f}"
                    print(printable(line), flush=True)
    names = [path.name for path in files]
    lines = [line for unit in _UNITS for line in _speed_up_tables(points, names, plan, unit)]
    print(*map(printable, lines + _prediction_table(points, names, plan)), sep="\n")
