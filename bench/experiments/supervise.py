"""The daemon's own load: the recorded traffic of many actors is played back in real time."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from satd.client.commands import values

from . import supervising

_MODES = ("portfolio", "tree", "cube")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="too hard to end in that time")
    parser.add_argument("--modes", nargs="+", choices=_MODES, default=_MODES)
    parser.add_argument("--actors", nargs="+", type=values.whole("cores"), default=[16, 256])
    parser.add_argument("--ticks", type=int, default=160, help="millions for each actor")
    parser.add_argument("--rounds", type=int, default=3, help="of playing back")


def run(args: Namespace) -> None:
    supervising.compare(args.file, args.modes, args.actors, args.ticks * 10**6, args.rounds)
