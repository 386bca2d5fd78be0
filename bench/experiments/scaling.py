"""The speed-up of each mode on more and more simulated cores."""

from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from statistics import geometric_mean

from satd.client import Client
from satd.protocol.options import Value
from satd.protocol.system.machine import usable_cores
from satd.protocol.text import printable

from ..harness import simulated
from ..harness.peers import BenchError
from ..harness.product import unpacked, warm_daemon
from ..harness.simulated import Key, Point, Points
from ..harness.tables import markdown

MODES = ("portfolio", "tree", "cube")
_UNITS = ("ticks", "seconds")


@dataclass(frozen=True)
class Plan:
    """A run is stopped once its actors times its ticks are `most_work` times one actor's ticks."""

    modes: list[str]
    actors: list[int]
    most_work: float
    options: dict[str, Value]


def _key(file: str, mode: str, actors: int) -> Key:
    """A tree on one actor is never split, and so is plain CDCL too."""
    return file, "portfolio" if (mode, actors) == ("tree", 1) else mode, actors


def _speed_up(points: Points, file: str, mode: str, actors: int, unit: str = "ticks") -> float:
    """A run that was stopped counts as twice as long, and never as a gain."""
    lone, point = points[_key(file, "tree", 1)], points[_key(file, mode, actors)]
    ratio = lone.length(unit) / point.length(unit)
    return ratio if point.is_solved else min(ratio / 2, 1)


def _speed_up_tables(points: Points, files: list[str], plan: Plan, unit: str) -> list[str]:
    def mean(modes: list[str], actors: int) -> str:
        bests = (max(_speed_up(points, f, mode, actors, unit) for mode in modes) for f in files)
        return f"{geometric_mean(bests):.1f}"

    def cell(file: str, mode: str, actors: int) -> str:
        mark = "" if points[_key(file, mode, actors)].is_solved else " (stopped)"
        return f"{_speed_up(points, file, mode, actors, unit):.1f}{mark}"

    means = [[f"Simulated speed-up in {unit}, on actors", *plan.actors]]
    means += ([mode, *(mean([mode], n) for n in plan.actors)] for mode in plan.modes)
    means.append(["The best for each file", *(mean(plan.modes, n) for n in plan.actors)])
    pairs = ((file, mode) for file in files for mode in plan.modes)
    rows = ([f"{printable(f)}, {m}", *(cell(f, m, n) for n in plan.actors)] for f, m in pairs)
    return [markdown(means), markdown([["File and mode", *plan.actors], *rows])]


def _prediction_table(points: Points, files: list[str], plan: Plan) -> list[str]:
    """The simulated seconds of two actors on one core, over the time that they took on two."""

    def ratio(file: str, mode: str) -> float:
        return points[file, mode, 2].length("seconds") / points[file, mode, 2].wall_s

    if 2 not in plan.actors or usable_cores() < 2:
        return []
    rows = [[printable(f), *(f"{ratio(f, mode):.2f}" for mode in plan.modes)] for f in files]
    means = (geometric_mean(ratio(file, mode) for file in files) for mode in plan.modes)
    rows.append(["Geometric mean", *(f"{mean:.2f}" for mean in means)])
    return [markdown([["Predicted over measured", *plan.modes], *rows])]


def _predicted(real: Point, in_turns: Point) -> Point:
    """Stopped runs end at different ticks, so the seconds are scaled to the real one's."""
    if real.is_solved and in_turns.is_solved and real.elapsed != in_turns.elapsed:
        raise BenchError(f"{real.file}: two deterministic runs differ in {real.mode} mode")
    return replace(real, elapsed_s=in_turns.elapsed_s * real.elapsed / in_turns.length("ticks"))


def study(files: list[Path], plan: Plan, record: Path) -> None:
    """The runs that are in `record` are not repeated."""
    points = simulated.load(record)
    with warm_daemon(usable_cores()) as whole, warm_daemon(1) as narrow:
        client, on_one_core = Client(whole["SATD_HOME"]), Client(narrow["SATD_HOME"])
        for path in files:
            lone = _key(path.name, "tree", 1)
            keys = [_key(path.name, mode, n) for mode in plan.modes for n in plan.actors]
            with unpacked(path) as plain:
                for key in (key for key in (lone, *keys) if key not in points):
                    _, mode, actors = key
                    cap = plan.most_work * points[lone].elapsed / actors if key != lone else inf
                    task, settings = (plain, key, cap), {"mode": mode, "options": plan.options}
                    point = simulated.measure(client, *task, **settings)
                    if actors == 2:
                        point = _predicted(point, simulated.measure(on_one_core, *task, **settings))
                    points[key] = point
                    simulated.append(record, point)
                    line = f"{path.name}, {mode} on {actors}: {_speed_up(points, *key):.1f}"
                    print(printable(line), flush=True)
    names = [path.name for path in files]
    tables = [table for unit in _UNITS for table in _speed_up_tables(points, names, plan, unit)]
    print("", *tables, *_prediction_table(points, names, plan), sep="\n\n")
