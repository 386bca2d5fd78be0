"""How well cube and conquer foretells its time, once a tenth of its cubes are done."""

import time
from pathlib import Path

from satd.client import Client
from satd.protocol.messages.jobs import ENDED
from satd.protocol.text import printable

from ..harness.peers import BenchError
from ..harness.product import warm_daemon
from ..harness.tables import print_headings, print_row

_LOOK_EVERY = 0.02


def _forecast(client: Client, path: Path, cores: int, seed: int) -> tuple[float, float, float]:
    """The share of the cubes that was done, the total time as foretold then, and the true one."""
    job = client.submit(path, mode="cube", cores=cores, seed=seed)
    while (info := client.status(job)).state not in ENDED:
        stats = info.stats
        if stats["seconds_left"] and 10 * stats["cubes_done"] >= stats["cubes"]:
            if (ended := client.wait(job)).answer != "UNSAT":
                break
            foretold = stats["wall_s"] + stats["seconds_left"]
            return stats["cubes_done"] / stats["cubes"], foretold, ended.stats["wall_s"]
        time.sleep(_LOOK_EVERY)
    raise BenchError(f"{path} must be unsatisfiable, and last until there is an estimate")


def compare(files: list[Path], cores: int, seeds: int) -> None:
    print_headings("File", "Cubes done, at most", "Estimate over truth, by seed")
    with warm_daemon(cores) as env:
        client = Client(env["SATD_HOME"])
        for path in files:
            runs = [_forecast(client, path, cores, seed) for seed in range(seeds)]
            ratios = ", ".join(f"{foretold / true:.2f}" for _, foretold, true in runs)
            print_row(printable(path.name), f"{max(done for done, *_ in runs):.0%}", ratios)
