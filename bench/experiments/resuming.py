"""What a stop costs: the conflicts of a run with a restart half-way, over an unbroken run's."""

import subprocess
from pathlib import Path
from statistics import median
from typing import Any

from satd.client import Client, JobInfo
from satd.protocol.text import printable

from ..harness.peers import BenchError
from ..harness.product import SATCTL, warm_daemon
from ..harness.tables import decimals, print_headings, print_row


def _refuted(info: JobInfo) -> JobInfo:
    if info.answer != "UNSAT":
        raise BenchError(f"{info.name}: expected UNSAT, not {info.answer or info.reason}")
    return info


def _ratio(env: dict[str, str], path: Path, settings: dict[str, Any]) -> tuple[int, float]:
    """The unbroken run's conflicts, and the ratio."""
    client = Client(env["SATD_HOME"])
    unbroken = _refuted(client.solve(path, **settings)).stats["conflicts"]
    job = client.submit(path, **settings)
    for event in client.events(job):
        if event.stats and event.stats["conflicts"] >= unbroken / 2:
            break
    for action in (["stop"], ["start", "--cores", str(settings["cores"])]):
        subprocess.run([SATCTL, "daemon", *action], env=env, check=True, capture_output=True)
    if client.status(job).ended:
        raise BenchError(f"{path} ended before it could be stopped. Take a harder file.")
    return unbroken, _refuted(client.wait(job)).stats["conflicts"] / unbroken


def compare(files: list[Path], cores: int, seeds: int, mode: str) -> None:
    print_headings("File", "Conflicts, unbroken", "Ratio", "Lowest", "Highest")
    with warm_daemon(cores) as env:
        for path in files:
            runs = [{"cores": cores, "seed": seed, "mode": mode} for seed in range(1, seeds + 1)]
            conflicts, ratios = zip(*(_ratio(env, path, run) for run in runs), strict=True)
            figures = decimals(median(ratios), min(ratios), max(ratios))
            print_row(printable(path.name), f"{median(conflicts):,.0f}", *figures)
