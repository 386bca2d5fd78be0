"""The benchmark command. docs/benchmarks.md has the method."""

import argparse
import sys
from pathlib import Path

from satd.client import ClientError

from . import scale_commands, walk_commands
from .experiments import (
    crowd,
    forecasting,
    latency,
    memory,
    phases,
    proving,
    querying,
    reaction,
    reading,
    resuming,
    screenshot,
    scrolling,
    solving,
    watching,
    worth,
)
from .formulas import generate, waerden
from .harness.peers import PEERS, BenchError


def _length(text: str) -> int:
    if not text.isdecimal() or int(text) < 2:
        raise argparse.ArgumentTypeError(f"expected a whole number of 2 or more, not {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    solve = commands.add_parser("solve", help="satd and its peers on a folder of formulas")
    solve.add_argument("folder", type=Path)
    solve.add_argument("--peers", nargs="*", choices=PEERS, default=["glucose-no-pre", "kissat"])
    solve.add_argument("--cores", type=int, default=1, help="for satd and the parallel peers")
    solve.add_argument("--limit", type=float, default=60, help="seconds for each run")
    solve.add_argument("--seeds", type=int, default=1, help="runs of each solver that takes a seed")
    solve.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="for satd")
    solve.add_argument(
        "--also",
        action="append",
        default=[],
        metavar="FLAGS",
        help="compare with satd under other flags, as in --also='--cores 1'",
    )
    solve.add_argument(
        "--out", type=Path, default=Path("bench-results"), help="runs found here are not repeated"
    )

    read = commands.add_parser("read", help="time and memory to load files, against Kissat")
    read.add_argument("files", type=Path, nargs="+")

    where = commands.add_parser("phases", help="where the wall time of `satctl submit` goes")
    where.add_argument("files", type=Path, nargs="+")
    where.add_argument("--seeds", type=int, default=3)

    peak = commands.add_parser("memory", help="peak memory of a search on one core, against Kissat")
    peak.add_argument("files", type=Path, nargs="+")
    peak.add_argument("--limit", type=int, default=60, help="seconds for each run")

    parts = commands.add_parser("worth", help="the score with each technique switched off")
    parts.add_argument("files", type=Path, nargs="+")
    parts.add_argument("--seeds", type=int, default=1)
    parts.add_argument("--limit", type=int, default=1000, help="million ticks for each run")
    parts.add_argument("--only", nargs="+", choices=worth.SWITCHES, default=list(worth.SWITCHES))

    prove = commands.add_parser("proofs", help="the time to write proofs, and to check them")
    prove.add_argument("files", type=Path, nargs="+")
    prove.add_argument("--cores", type=int, default=1)
    prove.add_argument("--seeds", type=int, default=1)
    prove.add_argument("--limit", type=float, default=60, help="seconds to refute each file")

    foretell = commands.add_parser("forecast", help="the time that cube mode foretells, and takes")
    foretell.add_argument("files", type=Path, nargs="+", help="unsatisfiable, and not too easy")
    foretell.add_argument("--cores", type=int, default=2)
    foretell.add_argument("--seeds", type=int, default=3)

    ask = commands.add_parser("queries", help="satd.engine.Solver against python-sat's CaDiCaL")
    ask.add_argument("--queries", type=int, default=10_000)
    ask.add_argument("--rounds", type=int, default=5)

    commands.add_parser("latency", help="a tiny formula against `python -c pass`")

    resume = commands.add_parser("resume", help="the conflicts that a stop half-way costs")
    resume.add_argument("files", type=Path, nargs="+", help="unsatisfiable, and not too easy")
    resume.add_argument("--cores", type=int, default=1)
    resume.add_argument("--seeds", type=int, default=5)
    resume.add_argument("--mode", default="auto")

    many = commands.add_parser("crowd", help="many small jobs from many clients at once")
    many.add_argument("--clients", type=int, default=20)
    many.add_argument("--jobs", type=int, default=1000, help="in each round")
    many.add_argument("--rounds", type=int, default=5)

    react = commands.add_parser("reaction", help="how soon a job stops, and `status` answers")
    react.add_argument("file", type=Path, help="large and hard")
    react.add_argument("--until", type=float, default=3, help="the last moment, in seconds")
    react.add_argument("--moments", type=int, default=15)
    react.add_argument("--mode", default="auto")

    watch = commands.add_parser("watch", help="what `satctl top` costs a running job")
    watch.add_argument("file", type=Path, help="too hard to end in that time")
    watch.add_argument("--seconds", type=float, default=20, help="of each run")
    watch.add_argument("--rounds", type=int, default=5)
    watch.add_argument("--pairs", type=int, default=100, help="of turns, watched and frozen")
    watch.add_argument("--mode", default="tree")

    scroll = commands.add_parser("scroll", help="how soon `satctl top` answers a key")
    scroll.add_argument("--size", type=int, default=10_000, help="so many jobs, and nodes")

    shoot = commands.add_parser("screenshot", help="a picture of `satctl top` at work, as SVG")
    shoot.add_argument("out", type=Path)

    make = commands.add_parser("generate", help="write formulas that need no download")
    make.add_argument("folder", type=Path)

    colour = commands.add_parser("waerden", help="write a van der Waerden formula to stdout")
    colour.add_argument("j", type=_length, help="no progression this long has the first colour")
    colour.add_argument("k", type=_length, help="and none this long the second")
    colour.add_argument("n", type=_length, help="the numbers to colour")
    colour.add_argument("--palindromic", action="store_true")

    walk_commands.add_to(commands)
    scale_commands.add_to(commands)
    return parser


def main() -> int:
    given = _parser().parse_args()
    try:
        match given.command:
            case "solve":
                plan = solving.Plan(
                    given.peers, given.cores, given.limit, given.seeds, given.set, given.also
                )
                return solving.compare(given.folder, plan, given.out)
            case "read":
                reading.compare(given.files)
            case "phases":
                phases.compare(given.files, given.seeds)
            case "memory":
                memory.compare(given.files, given.limit)
            case "worth":
                worth.compare(given.files, given.only, given.seeds, given.limit * 10**6)
            case "proofs":
                proving.compare(given.files, given.cores, given.seeds, given.limit)
            case "forecast":
                forecasting.compare(given.files, given.cores, given.seeds)
            case "queries":
                querying.compare(given.queries, given.rounds)
            case "latency":
                latency.compare()
            case "resume":
                resuming.compare(given.files, given.cores, given.seeds, given.mode)
            case "crowd":
                crowd.run(given.clients, given.jobs, given.rounds)
            case "reaction":
                reaction.compare(given.file, given.until, given.moments, given.mode)
            case "watch":
                watching.compare(given.file, given.seconds, given.rounds, given.pairs, given.mode)
            case "scroll":
                scrolling.run(given.size)
            case "screenshot":
                screenshot.take(given.out)
            case "generate":
                generate.write_all(given.folder)
            case "waerden":
                make = waerden.palindromic if given.palindromic else waerden.plain
                sys.stdout.writelines(generate.lines_of(make(given.j, given.k, given.n)))
            case _:
                given.run(given)
    except (BenchError, ClientError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
