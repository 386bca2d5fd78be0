"""The benchmark's commands for local search."""

import argparse
import sys
from pathlib import Path
from typing import Any

from .experiments import flipping, walking
from .formulas.uniform import Shape, text_of, uniform
from .harness import baseline


def _shape(text: str) -> Shape:
    try:
        length, variables, ratio = text.split(",")
        shape = Shape(int(length), int(variables), float(ratio))
    except ValueError:
        shape = None
    if not shape or not (
        1 <= shape.length <= shape.variables and 1 <= shape.ratio * shape.variables < 1e9
    ):
        raise argparse.ArgumentTypeError(f"expected a shape such as 3,1000,4.2, not {text!r}")
    return shape


def _share(text: str) -> float:
    if not 0 <= (share := float(text)) < 1:
        raise argparse.ArgumentTypeError(f"expected a share from 0 to below 1, not {text!r}")
    return share


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def _write_uniform(given: argparse.Namespace) -> None:
    sys.stdout.writelines(text_of([uniform(given.shape, given.seed)]))


def _write_combined(given: argparse.Namespace) -> None:
    family = walking.Family(tuple(given.shapes), given.border, given.joint, given.shuffle)
    with baseline.compiled() as peer:
        sys.stdout.writelines(text_of(walking.formula_of(family, peer, given.seed)))


def add_to(commands: Any) -> None:
    """Each sets `run`, which takes the parsed arguments."""
    flips = commands.add_parser("flips", help="flips per second, against a plain C loop")
    flips.add_argument("--rounds", type=int, default=5)
    flips.add_argument("--seconds", type=float, default=1.5, help="of each run")
    flips.set_defaults(run=lambda given: flipping.compare_flips(given.rounds, given.seconds))

    reach = commands.add_parser("reach", help="large random formulas, against Kissat, and memory")
    reach.add_argument("--formulas", type=int, default=3)
    reach.set_defaults(run=lambda given: flipping.compare_reach(given.formulas))

    walks = commands.add_parser("walks", help="the presets for local search, and FineInit")
    walks.add_argument("--formulas", type=int, default=4, help="of each family")
    walks.add_argument("--seeds", type=int, default=3)
    walks.add_argument("--limit", type=float, default=10, help="seconds for each run")
    help_text = "runs found here are not repeated"
    walks.add_argument("--out", type=Path, default=Path("bench-results"), help=help_text)
    walks.set_defaults(run=lambda g: walking.compare(g.formulas, g.seeds, g.limit, g.out))

    as_shape = {"type": _shape, "metavar": "LENGTH,VARIABLES,RATIO"}
    one = commands.add_parser("uniform", help="write a uniform random formula to stdout")
    one.add_argument("shape", **as_shape)
    one.set_defaults(run=_write_uniform)

    two = commands.add_parser("combine", help="write two satisfiable ones, joined, to stdout")
    two.add_argument("shapes", nargs=2, **as_shape)
    usual = walking.Family(())
    help_text = "share of the variables that may join them"
    two.add_argument("--border", type=_share, default=usual.border, help=help_text)
    help_text = "share of the clauses that join them"
    two.add_argument("--joint", type=_share, default=usual.joint, help=help_text)
    two.add_argument("--shuffle", action="store_true", help="number the variables at random")
    two.set_defaults(run=_write_combined)
    for generator in (one, two):
        generator.add_argument("--seed", type=_whole, default=0)
