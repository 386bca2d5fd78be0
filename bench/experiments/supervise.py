"""The daemon's own load: the recorded traffic of many actors is played back in real time."""

import asyncio
import pickle
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

import uvloop

from satd.client.commands import values
from satd.daemon.config import Config
from satd.daemon.jobs.job import Job, Services
from satd.daemon.jobs.record import Record
from satd.daemon.run.deterministic import DeterministicRun
from satd.daemon.scheduling.supervisor import Supervisor
from satd.daemon.storage.durable import checksum_of
from satd.daemon.storage.spool import Spool
from satd.daemon.storage.store import Store
from satd.daemon.telemetry.event_log import EventLog
from satd.protocol.job_folder import INPUT_FILE
from satd.protocol.limits import MAX_SECONDS, MAX_SIZE
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import Submit
from satd.protocol.messages.wire import Message, encode

from ..harness import stand_in
from ..harness.peers import BenchError
from ..harness.tables import print_headings, print_row

_MODES = ("portfolio", "tree", "cube")
_CONFIG = Config(hang_seconds=MAX_SECONDS, checkpoint_seconds=MAX_SECONDS)
_UNMEASURED = 3  # One part in so many, at the start, has less traffic than the rest.
_POLL = 0.05


class _Recording(Supervisor):
    """A supervisor that keeps what each actor says in each epoch."""

    def __init__(self, cores: int) -> None:
        super().__init__(cores, _CONFIG)
        self.recordings: defaultdict[int, list[bytes]] = defaultdict(lambda: [b""])
        self.epochs: defaultdict[int, int] = defaultdict(int)

    def on_message(self, actor: int, message: Message) -> None:
        self.recordings[actor][-1] += encode(message)
        if isinstance(message, tasks.EpochEnd):
            self.recordings[actor].append(b"")
            self.epochs[actor] += 1
        super().on_message(actor, message)


class _Replaying(Supervisor):
    """A supervisor of stand-ins, which notes its CPU time after each round of epochs."""

    def __init__(self, cores: int) -> None:
        super().__init__(cores, _CONFIG)
        self.workers.own.command = [sys.executable, "-P", stand_in.__file__]
        self.times = [0.0]
        self._ends = 0

    def on_message(self, actor: int, message: Message) -> None:
        super().on_message(actor, message)
        if isinstance(message, tasks.EpochEnd):
            self._ends += 1
            if self._ends % self.workers.cores == 0:
                self.times.append(time.process_time())


async def _until(condition: Callable[[], object], job: Job | None = None) -> None:
    while not condition():
        if job and job.record.has_ended:
            raise BenchError(f"the job ended too soon: {job.record.reason or job.record.answer}")
        await asyncio.sleep(_POLL)


@asynccontextmanager
async def _running(supervisor: Supervisor, path: Path, mode: str) -> AsyncIterator[Job]:
    """Run a job. It is left where it stands, since a stand-in cannot come to rest."""
    with tempfile.TemporaryDirectory() as home:
        spool, store = Spool(Path(home, "spool"), MAX_SIZE), Store(f"{home}/jobs", is_lasting=False)
        (folder := spool.root / "job").mkdir(parents=True)
        (source := folder / INPUT_FILE).write_bytes(path.read_bytes())
        request = Submit(path.name, supervisor.workers.cores, options={"mode": mode})
        request.deterministic = True
        services = Services(
            _CONFIG, supervisor.workers, store, spool, EventLog(), supervisor.update
        )
        job = Job(Record(1, request, 0.0, folder.name, checksum_of(source)), services, is_new=True)
        supervisor.update(job)
        try:
            yield job
        finally:
            await supervisor.workers.close()
            await store.close()


async def _record(
    path: Path, mode: str, actors: int, ticks: int, folder: Path
) -> tuple[int, float]:
    """Record a run. Returns the count of epochs, and the seconds that one takes an actor."""
    supervisor = _Recording(actors)
    await _until(lambda: supervisor.workers.own.ready == actors)
    async with _running(supervisor, path, mode) as job:
        await _until(lambda: job.report().stats["elapsed_ticks"] >= ticks, job)
        assert isinstance(job.run, DeterministicRun)
        stats, epochs = job.report().stats, min(supervisor.epochs.values())
        seconds = stats["cpu_s"] / stats["busy_ticks"] * job.run.epoch_ticks
    for actor, recording in supervisor.recordings.items():
        (folder / str(actor)).write_bytes(pickle.dumps(recording[:epochs]))
    return epochs, seconds


async def _replay(
    path: Path, mode: str, actors: int, folder: Path, pace: tuple[int, float]
) -> float:
    """Play a run back. Returns the share of one core that the supervisor takes."""
    supervisor, (epochs, seconds) = _Replaying(actors), pace
    await _until(lambda: supervisor.workers.own.ready == actors)
    for actor in range(actors):
        supervisor.workers.send(actor, stand_in.Replay(str(folder / str(actor)), seconds))
    await asyncio.sleep(1)
    async with _running(supervisor, path, mode) as job:
        await _until(lambda: len(supervisor.times) > epochs, job)
    first = max(epochs // _UNMEASURED, 1)
    return (supervisor.times[epochs] - supervisor.times[first]) / ((epochs - first) * seconds)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="too hard to end in that time")
    parser.add_argument("--modes", nargs="+", choices=_MODES, default=_MODES)
    parser.add_argument("--actors", nargs="+", type=values.whole("cores"), default=[16, 256])
    parser.add_argument("--ticks", type=int, default=160, help="millions for each actor")
    parser.add_argument("--rounds", type=int, default=3, help="of playing back")


def run(args: Namespace) -> None:
    print_headings("Mode", "Actors", "Supervisor, of one core", "Per actor")
    for mode, actors in product(args.modes, args.actors):
        with tempfile.TemporaryDirectory() as name:
            pace = uvloop.run(_record(args.file, mode, actors, args.ticks * 10**6, Path(name)))
            replay = partial(_replay, args.file, mode, actors, Path(name), pace)
            share = median(uvloop.run(replay()) for _ in range(args.rounds))
        print_row(mode, actors, f"{share:.1%}", f"{share / actors:.3%}")
