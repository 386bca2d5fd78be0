"""The daemon and its machine: a disk or a memory that fills, NFS, and what a client passes on."""

import os
import resource
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest

from satd.daemon.scheduling import memory
from tests import formulas
from tests.conftest import EASY, HARD, QUEENS, have_ended, no_room, solve, wait_until

# The disk is as large as the file SIZE says, and holds just the daemon's home.
SMALL_DISK = """
import os, pathlib

def statvfs(_):
    files = pathlib.Path(os.environ["SATD_HOME"]).glob("satd-spool/*/ledger")
    size = int(pathlib.Path(os.environ["SIZE"]).read_text())
    free = max(size - sum(file.stat().st_size for file in files), 0)
    return os.statvfs_result((1, 1, size, free, free, 0, 0, 0, 0, 255))

os.statvfs = statvfs
"""


def test_a_proof_job_stops_before_its_disk_is_full_and_can_go_on(satctl, tmp_path):
    (size := tmp_path / "size").write_text(str(40 << 20))
    satctl.patch(SMALL_DISK, SIZE=str(size))
    client = satctl.start(1)
    info = client.wait(client.submit(HARD, certify=True), timeout=120)
    assert (info.resumable, "the disk is nearly full" in info.reason) == (True, True)
    assert (satctl.job_folders()[0] / "ledger").stat().st_size < 40 << 20
    assert client.solve(EASY, certify=True).answer == "UNSAT"
    size.write_text(str(1 << 40))
    client.resume(info.job, conflict_limit=100)
    assert client.wait(info.job).stats["restored"]


def test_the_quota_stops_a_proof_job(satctl):
    client = satctl.start(1, spool_quota="2M")
    info = client.wait(client.submit(HARD, certify=True), timeout=120)
    assert (info.resumable, "quota of 2 MiB" in info.reason) == (True, True)


def test_stop_is_refused_while_an_answer_cannot_be_stored(satctl, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    job = (client := satctl.start(1)).submit(EASY, proof=pipe)
    wait_until(lambda: client.status(job).stats["proof_s"])
    with no_room(satctl.family()[:1]):
        pipe.read_text()
        assert client.wait(job).answer == "UNSAT"
        result = satctl("daemon", "stop")
        assert (result.returncode, "the end of job 1 is not on disk" in result.stderr) == (1, True)
    assert satctl("daemon", "stop").returncode == 0
    assert client.status(job).answer == "UNSAT"


ON_A_FULL_DISK = """
mount -t tmpfs -o size=64m,mode=700 disk "$SATD_HOME"
satctl daemon start --cores 1 >&2
satctl submit --detach "$1" --proof "$2" >&2
for _ in $(seq 100); do [ -s "$SATD_HOME/satd.reserve" ] || sleep 0.1; done
while satctl status 1 --json | grep -q '"proof_s": 0.0,'; do sleep 0.1; done
cat /dev/zero >"$SATD_HOME/filler"
cat "$2" >/dev/null
satctl wait 1 --quiet
satctl daemon stop
rm "$SATD_HOME/filler"
satctl result 1 --quiet
satctl daemon stop >&2
"""


def can_mount():
    command = ["unshare", "-rm", "mount", "-t", "tmpfs", "disk", "/tmp"]
    return shutil.which("unshare") and not subprocess.run(command, capture_output=True).returncode


@pytest.mark.skipif(not can_mount(), reason="no small disk can be mounted here")
def test_an_answer_is_stored_on_a_disk_that_another_program_has_filled(satctl, alone, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    satctl.home.mkdir()
    command = ["unshare", "-rm", "sh", "-c", ON_A_FULL_DISK, "sh", EASY, pipe]
    env = alone | {"SATD_HOME": str(satctl.home)}
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert result.stdout == "s UNSATISFIABLE\nthe daemon stopped\ns UNSATISFIABLE\n", result.stderr


# The daemon is in a cgroup of version 2, whose files the test writes.
IN_A_CGROUP = """
import os, sys

if "satd.daemon" in sys.orig_argv:
    from satd.protocol.system import cgroups

    cgroups.ROOT, cgroups.MEMBERSHIP = os.environ["GROUP"], os.environ["GROUP"] + "/membership"
"""


class Cgroup:
    def __init__(self, satctl, folder, limit):
        (folder / "slice/own").mkdir(parents=True)
        (folder / "membership").write_text("0::/slice/own\n")
        (folder / "slice/own/memory.max").write_text("max\n")
        (folder / "slice/memory.max").write_text(f"{limit}\n")
        (folder / "slice/memory.stat").write_text("anon 1\nactive_file 700\ninactive_file 300\n")
        self._folder, self._limit = folder / "slice", limit
        self.leave_free(limit)
        satctl.patch(IN_A_CGROUP, GROUP=str(folder))

    def leave_free(self, free):
        (self._folder / "new").write_text(f"{self._limit - free + 1000}\n")
        (self._folder / "new").replace(self._folder / "memory.current")


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A formula that stays open, and takes each solver some tens of megabytes."""
    path = tmp_path_factory.mktemp("large") / "large.cnf"
    path.write_text(formulas.dimacs(formulas.three_sat(Random(0), 100_000)))
    return path


PLAINLY = {"mode": "portfolio", "options": {"preprocess": "off"}}


def test_short_of_memory_a_job_gives_up_actors_then_stops_and_can_go_on(satctl, tmp_path, large):
    group = Cgroup(satctl, tmp_path / "group", 4 << 30)
    job = (client := satctl.start(2)).submit(large, **PLAINLY)
    satctl.wait_for_conflicts(job)
    wait_until(lambda: client.status(job).cores == 2)
    group.leave_free(12 << 20)
    info = client.wait(job, timeout=60)
    assert (info.answer, info.resumable) == ("UNKNOWN", True)
    assert info.reason.startswith("memory ran short: 12 MiB of 4 GiB were left")
    assert "fewer actors" in " ".join(info.warnings)
    assert client.solve(QUEENS).answer == "SAT"
    group.leave_free(4 << 30)
    client.resume(job)
    wait_until(lambda: client.status(job).cores == 2)


def test_a_job_gets_no_actor_that_would_not_fit(satctl, tmp_path, large):
    group = Cgroup(satctl, tmp_path / "group", 4 << 30)
    group.leave_free(120 << 20)
    job = (client := satctl.start(3)).submit(large, **PLAINLY)
    satctl.wait_for_conflicts(job)
    info = client.status(job)
    assert (info.cores, "fewer actors" in " ".join(info.warnings)) == (1, True)
    group.leave_free(4 << 30)
    wait_until(lambda: client.status(job).cores == 3)


def test_a_small_cgroup_gets_fewer_actors(satctl, tmp_path):
    Cgroup(satctl, tmp_path / "group", 200 << 20)
    assert satctl("daemon", "start").stdout.endswith(" 1 core\n")


def test_the_limit_of_a_cgroup_of_version_1_is_seen(tmp_path, monkeypatch):
    (group := tmp_path / "memory/job").mkdir(parents=True)
    (tmp_path / "membership").write_text("5:cpu,cpuacct:/other\n4:memory:/job\n0::/\n")
    files = {"limit_in_bytes": 9000, "usage_in_bytes": 8000, "stat": "total_inactive_file 500"}
    for name, content in files.items():
        (group / f"memory.{name}").write_text(f"{content}\n")
    monkeypatch.setattr(memory.cgroups, "ROOT", str(tmp_path))
    monkeypatch.setattr(memory.cgroups, "MEMBERSHIP", str(tmp_path / "membership"))
    assert memory.measure() == (1500, 9000)


LOCKS_AS_ON_NFS = """
import errno, fcntl, os

def flock(file, operation, real=fcntl.flock):
    if operation & fcntl.LOCK_EX and fcntl.fcntl(file, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(errno.EBADF, "Bad file descriptor")
    real(file, operation)
    open(os.environ["LOCKED"], "w").close()

fcntl.flock = flock
os.O_TMPFILE = os.O_DIRECTORY  # So that no file can be made without a name.
"""
NO_LOCKS = """
import errno, fcntl

def flock(file, operation):
    raise OSError(errno.ENOLCK, "No locks available")

fcntl.flock = flock
"""
AS_READ = ("--set", "preprocess=off", "--set", "structure_ticks=0")
ON_NFS = """
import os
from satd.protocol.system import file_systems

file_systems.MOUNTS = os.environ["MOUNTS"]
"""


def test_no_lock_is_taken_that_nfs_would_refuse(satctl, tmp_path):
    satctl.patch(LOCKS_AS_ON_NFS, LOCKED=str(locked := tmp_path / "locked"))
    (folder := tmp_path / "proofs").mkdir()
    result = satctl("submit", EASY, "--proof", folder / "p", "--conflict-limit", 0, *AS_READ)
    assert (result.returncode, result.stderr) == (0, "")
    satctl("resume", 1, "--conflict-limit", 100_000)
    assert (satctl("wait", 1).returncode, os.listdir(folder)) == (20, ["p"])
    assert locked.exists()


def test_a_file_system_without_locks_gets_a_message_that_says_what_to_set(satctl):
    satctl.patch(NO_LOCKS)
    for result, name in (
        (satctl("submit", EASY), "SATD_HOME"),
        (solve(satctl.env, EASY), "TMPDIR"),
    ):
        assert (result.returncode, "cannot lock files" in result.stderr) == (1, True)
        assert f"Set {name}" in result.stderr


def test_a_home_on_nfs_gets_a_message_that_says_what_to_set(satctl, tmp_path):
    device = tmp_path.stat().st_dev
    line = f"7 1 {os.major(device)}:{os.minor(device)} / /home rw shared:1 - nfs4 head:/home rw\n"
    (mounts := tmp_path / "mounts").write_text(line)
    satctl.patch(ON_NFS, MOUNTS=str(mounts))
    result = satctl("submit", EASY)
    assert result.returncode == 1
    assert "network file system (nfs4). Set SATD_HOME" in result.stderr
    assert solve(satctl.env, EASY).returncode == 20


def test_a_daemon_takes_nothing_from_the_command_that_starts_it(satctl):
    def confine():
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:1])
        resource.setrlimit(resource.RLIMIT_CPU, (100, resource.RLIM_INFINITY))

    result = satctl("submit", QUEENS, "--cores", os.cpu_count() + 3, preexec_fn=confine)
    assert result.returncode == 10
    daemon, *actors = satctl.family()
    assert len(actors) <= os.cpu_count()
    for pid in (daemon, *actors):
        assert os.sched_getaffinity(pid) >= os.sched_getaffinity(0)
        assert resource.prlimit(pid, resource.RLIMIT_CPU)[0] == resource.RLIM_INFINITY


NOT_ROOT = """
import resource

def setrlimit(kind, limits, real=resource.setrlimit):
    if kind == resource.RLIMIT_CPU and limits[1] != resource.getrlimit(kind)[1]:
        raise ValueError("not allowed to raise maximum limit")
    real(kind, limits)

resource.setrlimit = setrlimit
"""


def test_a_daemon_that_cannot_shed_a_limit_ends_once_its_jobs_are_done(satctl):
    def confine():
        resource.setrlimit(resource.RLIMIT_CPU, (100, 100))

    satctl.patch(NOT_ROOT)
    result = satctl("submit", "--detach", HARD, preexec_fn=confine)
    assert "the daemon has ulimit -t from the command that started it" in result.stderr
    pids = satctl.family()
    wait_until(lambda: satctl.client.status(1).stats["wall_s"] > 2)
    assert not have_ended(pids[:1])
    satctl.client.cancel(1)
    wait_until(lambda: have_ended(pids))
    assert "cancelled" in satctl("status", 1).stdout
    assert "unlimited" in Path(f"/proc/{satctl.family()[0]}/limits").read_text().split("\n")[1]
