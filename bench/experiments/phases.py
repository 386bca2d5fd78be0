"""Where the wall time of `satctl submit` goes, by the timeline that the daemon keeps of a job."""

import json
import subprocess
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from satd.protocol.system.machine import Home, usable_cores
from satd.protocol.text import printable
from satd.tui.report.page import fetch_job_view

from ..harness.peers import BenchError
from ..harness.product import SATCTL, unpacked, warm_daemon
from ..harness.tables import markdown

_ACTIVITIES = ("reading", "simplifying", "searching")


def _phases(plain: Path, seed: int, env: dict[str, str]) -> list[float]:
    """The total, the time outside the job, and that in each of `_ACTIVITIES`."""
    command, start = [SATCTL, "submit", str(plain), "--json", f"--seed={seed}"], time.perf_counter()
    ended = subprocess.run([*command, "--quiet"], env=env, capture_output=True, text=True)
    total = time.perf_counter() - start
    if ended.returncode not in (10, 20):
        raise BenchError(ended.stderr.strip())
    job_view = fetch_job_view(Home(env["SATD_HOME"]), json.loads(ended.stdout)["job"])
    spent = defaultdict[str, float](float)
    for begin, end, activity, _ in (span for lane in job_view.lanes for span in lane.spans):
        spent[str(activity)] += float(end or 0) - float(begin or 0)
    inside, before = job_view.report.stats["wall_s"], [spent[name] for name in _ACTIVITIES[:-1]]
    return [total, total - inside, *before, max(inside - sum(before), 0)]


def compare(files: list[Path], seeds: int) -> None:
    rows = [["File", "Total (s)", "Client", *map(str.capitalize, _ACTIVITIES)]]
    with warm_daemon(usable_cores()) as env:
        for path in files:
            with unpacked(path) as plain:
                runs = [_phases(plain, seed, env) for seed in range(seeds)]
            medians = (f"{median(column):.2f}" for column in zip(*runs, strict=True))
            rows.append([printable(path.name), *medians])
    print(markdown(rows))
