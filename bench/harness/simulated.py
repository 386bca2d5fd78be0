"""Runs on simulated cores: real actors in lockstep on however few, timed as if each had one."""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from satd.client import Client, JobInfo

from .fixtures import SEARCH_ALONE
from .peers import BenchError

_LOOK_EVERY = 0.5

Key = tuple[str, str, int]  # A file, a name for the settings, and the count of actors.


@dataclass(frozen=True)
class Point:
    """One run, as a line of the record stores it."""

    file: str
    mode: str
    actors: int
    is_solved: bool
    elapsed: int  # In ticks, as is the next.
    busy: int
    elapsed_s: float
    cpu_s: float
    wall_s: float

    def length(self, unit: str) -> float:
        """How long it took on the simulated cores, and never 0."""
        return max(self.elapsed, 1) if unit == "ticks" else max(self.elapsed_s, 0.001)


Points = dict[Key, Point]


def _await(client: Client, job: int, most_ticks: float) -> JobInfo:
    while True:
        with suppress(TimeoutError):
            return client.wait(job, _LOOK_EVERY)
        if client.status(job).stats["elapsed_ticks"] > most_ticks:
            return client.cancel(job)


def measure(client: Client, plain: Path, key: Key, most_ticks: float, **settings: Any) -> Point:
    """Run a job until it ends or passes `most_ticks`. `settings` are those of Client.submit."""
    file, _, actors = key
    start = time.perf_counter()
    settings["options"] = SEARCH_ALONE | settings.get("options", {})
    job = client.submit(plain, cores=actors, deterministic=True, **settings)
    info = _await(client, job, most_ticks)
    if info.state == "failed" or (info.warnings and "deterministic" in info.warnings[-1]):
        raise BenchError(f"{file}: {info.reason or info.warnings[-1]}")
    stats, seconds = info.stats, round(time.perf_counter() - start, 3)
    ticks = stats["elapsed_ticks"], stats["busy_ticks"]
    return Point(*key, info.state == "done", *ticks, stats["elapsed_s"], stats["cpu_s"], seconds)


def load(record: Path) -> Points:
    points: Points = {}
    for number, line in enumerate(record.read_bytes().splitlines() if record.exists() else [], 1):
        try:
            point = Point(**json.loads(line))
        except (TypeError, ValueError):
            raise BenchError(f"{record}, line {number}: this is no run of the study") from None
        points[point.file, point.mode, point.actors] = point
    return points


def append(record: Path, point: Point) -> None:
    with record.open("a") as file:
        print(json.dumps(asdict(point)), file=file)
