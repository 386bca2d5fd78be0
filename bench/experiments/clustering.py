"""Actors on two Dask workers against two of the daemon's own."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import geometric_mean

from satd.client import Client
from satd.protocol.text import printable

from ..harness.peers import BenchError
from ..harness.product import SATCTL, own_home, unpacked, warm_daemon
from ..harness.tables import decimals, print_headings, print_row


@contextmanager
def _clustered() -> Iterator[Client]:
    """A daemon that leaves all search to two workers on loopback."""
    from distributed import LocalCluster

    cluster = LocalCluster(
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
        n_workers=2,
        threads_per_worker=1,
    )
    with cluster, own_home() as env:
        start = [SATCTL, "daemon", "start", "--cores=0", "--cluster", cluster.scheduler_address]
        if subprocess.run(start, env=env, stdout=subprocess.DEVNULL).returncode:
            raise BenchError("the daemon did not join its cluster")
        yield Client(env["SATD_HOME"])


@contextmanager
def _local() -> Iterator[Client]:
    with warm_daemon(2) as env:
        yield Client(env["SATD_HOME"])


def _solve(client: Client, plain: Path, mode: str, seed: int) -> tuple[float, float]:
    """The seconds that it takes, and the ticks per second."""
    start = time.perf_counter()
    info = client.solve(plain, mode=mode, seed=seed)
    seconds = time.perf_counter() - start
    if info.answer not in ("SAT", "UNSAT"):
        raise BenchError(f"a job was not answered: {info.reason}")
    return seconds, info.stats["ticks"] / seconds


def compare(files: list[Path], mode: str, seeds: int) -> None:
    """Dask runs only for its own turns, so that its idle work counts against it alone."""
    print_headings("File", "Local (s)", "Dask (s)", "Time ratio", "Speed ratio")
    ratios = []
    for path in files:
        runs: list[list[tuple[float, float]]] = [[], []]
        with unpacked(path) as plain:
            for seed in range(seeds):
                for results, started in zip(runs, (_local, _clustered), strict=True):
                    with started() as client:
                        results.append(_solve(client, plain, mode, seed))
        (here, speed), (there, remote_speed) = (
            map(geometric_mean, zip(*r, strict=True)) for r in runs
        )
        ratios.append((there / here, remote_speed / speed))
        print_row(printable(path.name), *decimals(here, there, places=1), *decimals(*ratios[-1]))
    print_row("Geometric mean", "", "", *decimals(*map(geometric_mean, zip(*ratios, strict=True))))
