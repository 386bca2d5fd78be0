"""The main comparison of each paper on CDCL, on simulated cores. `walks` has those of Li's."""

from argparse import ArgumentParser, Namespace
from math import inf
from pathlib import Path
from typing import NamedTuple

from satd.client import Client
from satd.protocol.options import Value
from satd.protocol.system.machine import usable_cores
from satd.protocol.text import printable

from ..harness import simulated
from ..harness.fixtures import unpacked, warm_daemon
from ..harness.runs import OUT_HELP
from ..harness.simulated import Key, Points
from ..harness.tables import decimals, markdown, mean_ratio


class Setup(NamedTuple):
    """One side of a comparison."""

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
    most = limit * points[_key(file, LONE)].elapsed
    return 2 * most if SETUPS[name].actors == 1 else most


def _score(points: Points, file: str, name: str, limit: float) -> tuple[bool, float]:
    """Whether it is solved within its limit, and its PAR-2 ticks."""
    point = points[_key(file, name)]
    most = _most_ticks(points, file, name, limit)
    is_solved = point.is_solved and point.elapsed <= most
    return is_solved, point.length("ticks") if is_solved else 2 * most


def _tables(points: Points, files: list[str], limit: float) -> str:
    scores = {name: [_score(points, file, name, limit) for file in files] for name in SETUPS}
    solved = {name: sum(is_solved for is_solved, _ in scores[name]) for name in SETUPS}
    rows = [["Paper", "Method", "Against", "Actors", "Speed-up", "Faster on", "Solved"]]
    by_file = [["Speed-up", *map(printable, files)]]
    for paper, method, other in COMPARISONS:
        pairs = zip(scores[method], scores[other], strict=True)
        gains = [theirs / own for (_, own), (_, theirs) in pairs]
        faster = f"{sum(gain > 1 for gain in gains)} of {len(gains)}"
        figures = [mean_ratio(gains), faster, f"{solved[method]}, {solved[other]}"]
        rows.append([paper, method, other, str(SETUPS[method].actors), *figures])
        by_file.append([f"{method} against {other}", *decimals(*gains)])
    return f"{markdown(rows)}\n\n{markdown(by_file)}"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", help="unsatisfiable, and not too easy")
    parser.add_argument("--limit", type=float, default=8, help="times the ticks of one CDCL actor")
    parser.add_argument("--out", type=Path, default="bench-papers.jsonl", help=OUT_HELP)


def run(args: Namespace) -> None:
    points = simulated.load(args.out)
    with warm_daemon(usable_cores()) as home:
        for path in args.files:
            with unpacked(path) as plain:
                for name, (_, preset, options) in SETUPS.items():
                    key = _key(path.name, name)
                    if key in points:
                        continue
                    most = _most_ticks(points, path.name, name, args.limit)
                    settings = {"preset": preset, "options": options}
                    points[key] = simulated.measure(Client(home), plain, key, most, **settings)
                    simulated.append(args.out, points[key])
                    line = f"{path.name}, {name}: {points[key].elapsed:,} ticks"
                    print(printable(line), flush=True)
    print(f"\n{_tables(points, [path.name for path in args.files], args.limit)}")
