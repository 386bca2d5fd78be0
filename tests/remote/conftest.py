import os
import signal

import pytest
from dask import config
from distributed import LocalCluster

from tests.conftest import Satctl, children_of


class Dask:
    """A real cluster on loopback, whose workers have a thread each."""

    def __init__(self, folder, workers, **more):
        self.scratch = folder / "scratch"
        self.cluster = LocalCluster(
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            n_workers=workers,
            threads_per_worker=1,
            local_directory=str(self.scratch),
            **more,
        )
        self.address = self.cluster.scheduler_address

    def worker_pids(self):
        return [nanny.pid for nanny in self.cluster.workers.values() if nanny.pid]

    def actor_pids(self):
        return [pid for worker in self.worker_pids() for pid in children_of(worker)]

    def kill_worker(self):
        """Its nanny starts another."""
        os.kill(self.worker_pids()[0], signal.SIGKILL)

    def file_caches(self):
        return list(self.scratch.glob("*/satd-*"))


@pytest.fixture
def dask(tmp_path):
    started = []

    def start(workers, **more):
        started.append(Dask(tmp_path, workers, **more))
        return started[-1]

    yield start
    with config.set({"distributed.comm.timeouts.connect": "1s"}):  # A scheduler may be gone.
        for each in started:
            each.cluster.close()


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    """A daemon with one core of its own and two workers, for tests that leave them as they were."""
    folder = tmp_path_factory.mktemp("joined")
    dask, satctl = Dask(folder, 2), Satctl(folder / "home")
    started = satctl("daemon", "start", "--cores", 1, "--cluster", dask.address)
    assert started.stdout.endswith("1 core here and 2 cores on 2 workers\n"), started.stderr
    yield satctl, dask
    satctl("daemon", "stop")
    dask.cluster.close()
