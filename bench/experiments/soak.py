"""What the daemon holds before and after many sessions, and after one with many calls."""

import os
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from random import Random

import psutil

from satd.client import Client
from satd.client.transport.link import reach
from satd.protocol.system.machine import Home

from ..formulas import generate
from ..harness.fixtures import warm_daemon
from ..harness.tables import print_headings, print_row

_SETTLING = 2  # Seconds, in which the daemon frees what ended jobs held.
_VARIABLES = 150
_CLAUSES = generate.random_3sat(_VARIABLES, seed=1)[: 4 * _VARIABLES]
_ALL_HARD = {"session_ticks": 0, "slice_ticks": 1000}  # Nearly every call reaches the daemon.


def _ask(client: Client, calls: int, rng: Random) -> int:
    """One session. Returns how many of its calls were hard."""
    with client.session(bootstrap_with=_CLAUSES, options=_ALL_HARD) as session:
        for _ in range(calls):
            variables = rng.sample(range(1, _VARIABLES + 1), 16)
            session.solve([rng.choice((variable, -variable)) for variable in variables])
    return client.status(session.job or 0).stats["hard_calls"]


def _show(stage: str, hard_calls: int, home: Home) -> None:
    time.sleep(_SETTLING)
    with reach(home) as link:
        daemon = psutil.Process(link.welcome.pid)
        actors = sum(actor.memory_info().rss for actor in daemon.children())
        sizes = (f"{size / 1e6:.1f}" for size in (daemon.memory_info().rss, actors))
        print_row(stage, f"{hard_calls:,}", *sizes, daemon.num_fds(), len(os.listdir(home.spool)))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--sessions", type=int, default=1000)
    parser.add_argument("--calls", type=int, default=100_000)


def run(args: Namespace) -> None:
    rng = Random(1)
    print_headings(
        "After", "Hard calls", "Daemon (MB)", "Actors (MB)", "Descriptors", "In the spool"
    )
    with warm_daemon(cores=2) as folder:
        client, home = Client(Path(folder)), Home(folder)
        _show("20 sessions", sum(_ask(client, 100, rng) for _ in range(20)), home)
        hard_calls = sum(_ask(client, 10, rng) for _ in range(args.sessions))
        _show(f"{args.sessions:,} more", hard_calls, home)
        _show(f"One of {args.calls:,} calls", _ask(client, args.calls, rng), home)
