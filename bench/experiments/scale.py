"""The speed-up of each mode on more and more simulated cores."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from itertools import product
from math import inf
from pathlib import Path
from statistics import geometric_mean

from satd.client import Client
from satd.client.commands import values
from satd.protocol.system.machine import usable_cores
from satd.protocol.text import printable

from ..harness import simulated
from ..harness.fixtures import unpacked, warm_daemon
from ..harness.peers import BenchError
from ..harness.runs import OUT_HELP
from ..harness.simulated import Key, Point, Points
from ..harness.tables import decimals, markdown

_MODES = ("auto", "portfolio", "tree", "cube")


def _key(file: str, mode: str, actors: int) -> Key:
    """A run's key. A tree on one actor is never split, and so is plain CDCL too."""
    return file, "portfolio" if (mode, actors) == ("tree", 1) else mode, actors


def _speed_up(points: Points, file: str, mode: str, actors: int, unit: str = "ticks") -> float:
    """The gain over one CDCL actor. A stopped run counts as twice as long, and never as a gain."""
    point = points[_key(file, mode, actors)]
    ratio = points[file, "portfolio", 1].length(unit) / point.length(unit)
    return ratio if point.is_solved else min(ratio / 2, 1)


def _speed_up_table(points: Points, files: list[str], args: Namespace, unit: str) -> str:
    def mean(mode: str, actors: int) -> str:
        return f"{geometric_mean(_speed_up(points, f, mode, actors, unit) for f in files):.1f}"

    def cell(file: str, mode: str, actors: int) -> str:
        mark = "" if points[_key(file, mode, actors)].is_solved else " (stopped)"
        return f"{_speed_up(points, file, mode, actors, unit):.1f}{mark}"

    rows = [[f"Simulated speed-up in {unit}, on actors", *args.actors]]
    for mode in args.modes:
        rows.append([f"Geometric mean, {mode}", *(mean(mode, n) for n in args.actors)])
    for file, mode in product(files, args.modes):
        rows.append([f"{printable(file)}, {mode}", *(cell(file, mode, n) for n in args.actors)])
    return markdown(rows)


def _prediction_table(points: Points, files: list[str], modes: list[str]) -> str:
    """The simulated seconds of two actors on one core, over the time that they took on two."""

    def ratio(file: str, mode: str) -> float:
        return points[file, mode, 2].length("seconds") / points[file, mode, 2].wall_s

    rows = [[printable(file), *(f"{ratio(file, mode):.2f}" for mode in modes)] for file in files]
    means = (geometric_mean(ratio(file, mode) for file in files) for mode in modes)
    rows.append(["Geometric mean", *decimals(*means)])
    return markdown([["Predicted over measured", *modes], *rows])


def predicted(real: Point, in_turns: Point) -> Point:
    """The real run, at the pace of that on one core. Stopped runs end at different ticks."""
    if real.is_solved and in_turns.is_solved and real.elapsed != in_turns.elapsed:
        raise BenchError(f"{real.file}: two deterministic runs differ in {real.mode} mode")
    return replace(real, elapsed_s=in_turns.elapsed_s * real.elapsed / in_turns.length("ticks"))


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", type=Path, nargs="+", help="unsatisfiable, and hard")
    add("--modes", nargs="+", choices=_MODES, default=_MODES)
    add("--actors", nargs="+", type=values.whole("cores"), default=[1, 2, 4, 8, 16, 32])
    add("--most-work", type=float, default=8, help="stop a run at so many times one actor's work")
    add("--set", type=values.setting, action="append", default=[], metavar="NAME=VALUE")
    add("--out", type=Path, default="bench-scaling.jsonl", help=OUT_HELP)


def run(args: Namespace) -> None:
    points = simulated.load(args.out)
    with warm_daemon(usable_cores()) as all_cores, warm_daemon(1) as one_core:
        for path in args.files:
            lone = (path.name, "portfolio", 1)
            keys = [_key(path.name, mode, n) for mode in args.modes for n in args.actors]
            with unpacked(path) as plain:
                for key in (key for key in (lone, *keys) if key not in points):
                    _, mode, actors = key
                    most = inf if key == lone else args.most_work * points[lone].elapsed / actors
                    settings = {"mode": mode, "options": dict(args.set)}
                    point = simulated.measure(Client(all_cores), plain, key, most, **settings)
                    if actors == 2:
                        in_turns = simulated.measure(Client(one_core), plain, key, most, **settings)
                        point = predicted(point, in_turns)
                    points[key] = point
                    simulated.append(args.out, point)
                    line = f"{path.name}, {mode} on {actors}: {_speed_up(points, *key):.1f}"
                    print(printable(line), flush=True)
    names = [path.name for path in args.files]
    for unit in ("ticks", "seconds"):
        print(f"\n{_speed_up_table(points, names, args, unit)}")
    if 2 in args.actors and usable_cores() >= 2:
        print(f"\n{_prediction_table(points, names, args.modes)}")
