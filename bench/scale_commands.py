"""The benchmark's commands for many cores."""

import argparse
from pathlib import Path
from typing import Any

from satd.client.commands import values

from .experiments import clustering, papers, scaling, supervising

_CORES = values.whole("cores")


def _scale(given: argparse.Namespace) -> None:
    plan = scaling.Plan(given.modes, given.actors, given.most_work, dict(given.set))
    scaling.study(given.files, plan, given.out)


def _supervise(given: argparse.Namespace) -> None:
    supervising.compare(given.file, given.modes, given.actors, given.ticks * 10**6, given.rounds)


def add_to(commands: Any) -> None:
    scale = commands.add_parser("scale", help="simulated speed-ups on more cores than there are")
    scale.add_argument("files", type=Path, nargs="+", help="unsatisfiable, and hard")
    modes = ["auto", *scaling.MODES]
    scale.add_argument("--modes", nargs="+", choices=modes, default=modes)
    scale.add_argument("--actors", nargs="+", type=_CORES, default=[1, 2, 4, 8, 16, 32])
    help_text = "stop a run at so many times the work of one actor"
    scale.add_argument("--most-work", type=float, default=8, help=help_text)
    scale.add_argument("--set", type=values.setting, action="append", default=[])
    help_text = "runs found here are not repeated"
    scale.add_argument("--out", type=Path, default=Path("bench-scaling.jsonl"), help=help_text)
    scale.set_defaults(run=_scale)

    repeat = commands.add_parser("papers", help="each paper's main comparison, on simulated cores")
    repeat.add_argument("files", type=Path, nargs="+", help="unsatisfiable, and not too easy")
    repeat.add_argument("--out", type=Path, default=Path("bench-papers.jsonl"), help=help_text)
    help_text = "stop a run at so many times the ticks of one CDCL actor"
    repeat.add_argument("--limit", type=float, default=8, help=help_text)
    repeat.set_defaults(run=lambda given: papers.study(given.files, given.limit, given.out))

    supervise = commands.add_parser("supervise", help="the daemon's work for many actors")
    supervise.add_argument("file", type=Path, help="too hard to end in that time")
    supervise.add_argument("--modes", nargs="+", choices=scaling.MODES, default=list(scaling.MODES))
    supervise.add_argument("--actors", nargs="+", type=_CORES, default=[16, 256])
    supervise.add_argument("--ticks", type=int, default=160, help="millions for each actor")
    supervise.add_argument("--rounds", type=int, default=3, help="of playing back")
    supervise.set_defaults(run=_supervise)

    cluster = commands.add_parser("cluster", help="two Dask workers against two local actors")
    cluster.add_argument("files", type=Path, nargs="+")
    cluster.add_argument("--mode", default="auto")
    cluster.add_argument("--seeds", type=int, default=3)
    cluster.set_defaults(run=lambda given: clustering.compare(given.files, given.mode, given.seeds))
