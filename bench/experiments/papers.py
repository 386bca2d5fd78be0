"""The main comparison of each paper on CDCL, on simulated cores. `walks` has those of Li's."""

from math import inf
from pathlib import Path
from typing import NamedTuple

from satd.client import Client
from satd.protocol.options import Value
from satd.protocol.system.machine import usable_cores
from satd.protocol.text import printable

from ..harness import simulated
from ..harness.product import unpacked, warm_daemon
from ..harness.simulated import Key, Points
from ..harness.tables import markdown, mean_ratio


class Setup(NamedTuple):
    actors: int
    preset: str | None
    options: dict[str, Value]


LONE = "one CDCL actor"
SETUPS = {
    LONE: Setup(1, None, {"mode": "portfolio"}),
    "iterative partitioning": Setup(8, "pcasso", {}),
    "plain partitioning": Setup(8, "pcasso", {"partitioning": "plain"}),
    "no only-child limit": Setup(8, "pcasso", {"only_child": "run"}),
    "position-based sharing": Setup(8, "lanti", {}),
    "flag-based sharing": Setup(8, "lanti", {"tagging": "flag"}),
    "no sharing": Setup(8, "lanti", {"sharing": "off"}),
    "aimdTQ": Setup(4, "manysat", {}),
    "aimdT": Setup(4, "manysat", {"flow": "aimdT"}),
    "a fixed limit": Setup(4, "manysat", {"flow": "fixed"}),
    "cubes on one actor": Setup(1, "cube", {}),
    "cubes": Setup(8, "cube", {}),
    "the portfolio": Setup(8, None, {"mode": "portfolio"}),
}
COMPARISONS = (
    ("Irfan", "iterative partitioning", "plain partitioning"),
    ("Irfan", "iterative partitioning", "no only-child limit"),
    ("Irfan", "iterative partitioning", "the portfolio"),
    ("Lanti", "flag-based sharing", "no sharing"),
    ("Lanti", "position-based sharing", "no sharing"),
    ("Lanti", "position-based sharing", "flag-based sharing"),
    ("Hamadi", "aimdT", "a fixed limit"),
    ("Hamadi", "aimdTQ", "a fixed limit"),
    ("Heule", "cubes on one actor", LONE),
    ("Heule", "cubes", "the portfolio"),
)


def _key(file: str, name: str) -> Key:
    return file, name, SETUPS[name].actors


def _most_ticks(points: Points, file: str, name: str, limit: float) -> float:
    """Several actors get `limit` times the ticks of the lone one, and one actor twice that."""
    if name == LONE:
        return inf
    return limit * (1 + (SETUPS[name].actors == 1)) * points[_key(file, LONE)].elapsed


def _score(points: Points, file: str, name: str, limit: float) -> tuple[bool, float]:
    """Whether it is solved within its limit, and its PAR-2 ticks."""
    point, most = points[_key(file, name)], _most_ticks(points, file, name, limit)
    is_solved = point.is_solved and point.elapsed <= most
    return is_solved, point.length("ticks") if is_solved else 2 * most


def _tables(points: Points, files: list[str], limit: float) -> str:
    scores = {name: [_score(points, file, name, limit) for file in files] for name in SETUPS}
    rows = [["Paper", "Method", "Against", "Actors", "Speed-up", "Faster on", "Solved"]]
    by_file = [["Speed-up", *map(printable, files)]]
    for paper, *names in COMPARISONS:
        method, other = (scores[name] for name in names)
        gains = [theirs / own for (_, own), (_, theirs) in zip(method, other, strict=True)]
        faster = f"{sum(gain > 1 for gain in gains)} of {len(gains)}"
        solved = ", ".join(str(sum(is_solved for is_solved, _ in runs)) for runs in (method, other))
        rows.append(
            [paper, *names, str(SETUPS[names[0]].actors), mean_ratio(gains), faster, solved]
        )
        by_file.append([" against ".join(names), *(f"{gain:.2f}" for gain in gains)])
    return f"{markdown(rows)}\n\n{markdown(by_file)}"


def study(files: list[Path], limit: float, record: Path) -> None:
    """The runs that are in `record` are not repeated."""
    points = simulated.load(record)
    with warm_daemon(usable_cores()) as env:
        client = Client(env["SATD_HOME"])
        for path in files:
            with unpacked(path) as plain:
                for name, (_, preset, options) in SETUPS.items():
                    if (key := _key(path.name, name)) in points:
                        continue
                    most = _most_ticks(points, path.name, name, limit)
                    point = simulated.measure(
                        client, plain, key, most, preset=preset, options=options
                    )
                    simulated.append(record, points.setdefault(key, point))
                    print(printable(f"{path.name}, {name}: {point.elapsed:,} ticks"), flush=True)
    print(f"\n{_tables(points, [path.name for path in files], limit)}")
