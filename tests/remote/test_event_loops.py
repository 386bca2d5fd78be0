"""Neither the bridge nor a host waits for a disk on its event loop."""

import asyncio
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from satd.protocol.messages import relay
from satd.remote.disk import on_disk
from satd.remote.spool_writer import SpoolWriter
from satd.remote.worker_link import WorkerLink
from tests.conftest import HARD, wait_until
from tests.daemon import disk_probe
from tests.remote.test_jobs import start

PROBE = Path(disk_probe.__file__).read_text()
IN_THE_BRIDGE = f"""
import sys

if "satd.remote" in sys.orig_argv:
    exec({PROBE!r})
    watch(os.environ["SATD_HOME"], os.environ["REPORT"])
"""


def test_only_threads_touch_the_spool_and_the_file_cache(satctl, dask, tmp_path):
    bridge, host = tmp_path / "bridge", tmp_path / "host"
    satctl.patch(IN_THE_BRIDGE, REPORT=str(bridge))
    (scratch,) = (dask := dask(1)).scratch.iterdir()
    with dask.cluster.get_client() as workers:
        workers.run(exec, f"{PROBE}\nwatch({f'{scratch}/satd-'!r}, {str(host)!r})", {})
    client = start(satctl, dask, checkpoint_seconds=0.5)
    job = client.submit(HARD, certify=True)
    satctl.wait_for_conflicts(job, 5000)
    wait_until(lambda: "os.rename" in bridge.read_text())  # A remote snapshot has come.
    client.pause(job)
    client.resume(job)
    wait_until(lambda: client.status(job).stats["restored"] == 2)
    client.cancel(job)
    satctl("daemon", "stop")
    wait_until(lambda: not dask.file_caches())
    for report in (bridge, host):
        on_the_loop, in_threads = disk_probe.calls_in(report)
        assert on_the_loop == []
        assert in_threads >= {"open", "os.stat", "file.read", "file.write", "os.rename"}


async def test_a_lost_actors_end_is_told_only_after_its_last_write(monkeypatch):
    happenings, may_write = [], threading.Event()

    def append(writer, steps):
        may_write.wait(60)
        happenings.append("written")

    async def run(take, beat):
        await take(relay.Joined(1, "host"))
        await take(relay.Steps(0, False, b"step", actor=1))

    monkeypatch.setattr(SpoolWriter, "append", append)
    link = WorkerLink(SimpleNamespace(run=run), lambda told: happenings.append(type(told)), {})
    running = asyncio.create_task(link.run())
    await asyncio.sleep(0)
    running.cancel()
    with pytest.raises(asyncio.CancelledError):
        await running
    may_write.set()
    await on_disk(lambda: None)
    assert happenings == [relay.Joined, "written", relay.Died]
