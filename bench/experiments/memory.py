"""Peak memory of a search on one core, beside Kissat's."""

import re
import subprocess
from argparse import ArgumentParser, Namespace
from pathlib import Path

import psutil

from satd.client import Client
from satd.client.transport.link import connect
from satd.protocol.system.machine import Home
from satd.protocol.text import printable

from ..harness.fixtures import unpacked, warm_daemon
from ..harness.peers import PEERS, BenchError
from ..harness.tables import decimals, print_headings, print_row


def _number_after(label: str, text: str) -> int:
    if not (found := re.search(rf"{label}:\s*(\d+)", text)):
        raise BenchError(f"no {label} was reported")
    return int(found[1])


def _satd_mb(plain: Path, limit: int) -> tuple[float, float]:
    """What the daemon and its actor hold when idle, and how far their peaks lie above that."""
    with warm_daemon(1) as home:
        if not (link := connect(Home(home))):
            raise BenchError("the daemon is gone")
        with link:
            daemon = psutil.Process(link.welcome.pid)
        processes = [daemon, *daemon.children()]
        idle = sum(process.memory_info().rss for process in processes) / 2**20
        info = Client(home).solve(plain, time_limit=limit)
        if info.state != "done" or daemon.children() != processes[1:]:
            raise BenchError(f"satd did not get through: {info.reason}")
        # psutil has no peak on Linux.
        statuses = [Path(f"/proc/{process.pid}/status").read_text() for process in processes]
        return idle, sum(_number_after("VmHWM", status) for status in statuses) / 1024 - idle


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--limit", type=int, default=60, help="seconds for each run")


def run(args: Namespace) -> None:
    kissat = [PEERS["kissat"].locate(), "-n", f"--time={args.limit}"]
    print_headings("File", "Kissat (MB)", "satd, idle (MB)", "satd, above idle (MB)", "Ratio")
    for path in args.files:
        with unpacked(path) as plain:
            output = subprocess.run([*kissat, plain], capture_output=True, text=True).stdout
            idle, own = _satd_mb(plain, args.limit)
        peer = _number_after("maximum-resident-set-size", output) / 2**20
        print_row(printable(path.name), *decimals(peer, idle, own, places=0), f"{own / peer:.2f}")
