"""While the daemon serves, its event loop never waits for a disk."""

from pathlib import Path

from satd.client.transport.link import connect
from satd.protocol.messages import views
from satd.protocol.system.machine import Home
from tests.conftest import EASY, HARD, QUEENS, wait_until
from tests.daemon import disk_probe
from tests.daemon.server.test_viewer import look, of_kind

# Calls count once the daemon listens. Its threads need the probe from their start.
PROBE = f"""
import sys

if "satd.daemon" in sys.orig_argv:
    exec(open({disk_probe.__file__!r}).read())
    watch(os.environ["SATD_HOME"], os.environ["REPORT"])

    def start_unix_server(*arguments, real=asyncio.start_unix_server, **settings):
        asyncio.start_unix_server = real
        os.truncate(os.environ["REPORT"], 0)
        return real(*arguments, **settings)

    asyncio.start_unix_server = start_unix_server
"""


def test_only_threads_touch_the_home(satctl, tmp_path):
    satctl.patch(PROBE, REPORT=str(report := tmp_path / "report"))
    client = satctl.start(2, checkpoint_seconds=0.1, log_size="1K")
    (large := tmp_path / "large.cnf").write_text("c\n" * 1_000_000 + EASY.read_text())
    assert client.solve(large, certify=True).answer == "UNSAT"
    many = client.solve(QUEENS, models="all")
    assert len(client.result(many.job).models) == len(many.models) == 92

    job = client.submit(HARD, certify=True)
    satctl.wait_for_checkpoints(3)
    client.pause(job)
    client.resume(job, conflict_limit=1000)
    assert client.wait(job).resumable
    client.resume(job, conflict_limit=10**9)
    client.set_priority(job, 1)
    assert [info.job for info in client.jobs()] == [1, many.job, job]
    assert client.status(1).answer == "UNSAT"
    assert satctl("report", many.job).returncode == 0
    with connect(Home(str(satctl.home))) as link:
        assert of_kind(views.JobViewUpdate, look(link, job))
        client.remove(1)
        assert views.Gone(1) in look(link, many.job)

    (socket := Path(satctl.home, "satd.sock")).unlink()
    wait_until(socket.exists)
    wait_until(lambda: satctl("daemon", "status").returncode == 0)
    client.cancel(job)
    assert client.prune(0) == 2
    satctl.wait_for_conflicts(client.submit(HARD))
    assert satctl("daemon", "stop").returncode == 0

    on_the_loop, in_threads = disk_probe.calls_in(report)
    assert on_the_loop == []
    assert "sqlite" in in_threads
    assert in_threads >= {"open", "file.read", "file.write", "os.stat", "os.statvfs", "os.fsync"}
    assert in_threads >= {"os.mkdir", "os.scandir", "os.rename", "os.remove", "shutil.rmtree"}
