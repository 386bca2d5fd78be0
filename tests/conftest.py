import atexit
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from satd.client import Client
from satd.client.transport.link import connect
from satd.engine import warm
from satd.protocol.messages import jobs, views
from satd.protocol.system.machine import Home
from tests import formulas

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
SATCTL = str(Path(sys.executable).with_name("satctl"))
SOLVE = str(Path(sys.executable).with_name("satd-solve"))
QUEENS, EASY = (ROOT / f"examples/{name}.cnf" for name in ("queens8", "pigeons6"))

# No job on it ends within a test, in any mode and on any number of cores.
HARD_CLAUSES = formulas.clashes(180)
HARD = Path(tempfile.mkdtemp(prefix="formula-"), "hard.cnf")
HARD.write_text(formulas.dimacs(HARD_CLAUSES))
atexit.register(shutil.rmtree, HARD.parent)

needs_corpus = pytest.mark.skipif(not (SHARED / "corpus").is_dir(), reason="no corpus here")

# Otherwise each of the hundreds of processes that tests start would compile satd's sources anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_addoption(parser):
    help_text = "which of its seeds each property test takes; all is the full run"
    parser.addoption("--seeds", choices=("0", "1", "all"), default="0", help=help_text)
    parser.addoption("--kills", type=int, default=20, help="SIGKILLs in the fault test")
    parser.addoption("--fault-seed", type=int, default=1, help="the fault test's seed")


def pytest_collection_modifyitems(config, items):
    def is_left_out(item):
        if item.get_closest_marker("full") and config.getoption("seeds") != "all":
            return True
        seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
        return seed is not None and config.getoption("seeds") not in ("all", str(seed))

    config.hook.pytest_deselected(items=list(filter(is_left_out, items)))
    items[:] = [item for item in items if not is_left_out(item)]
    items.sort(key=lambda item: not item.get_closest_marker("long"))


@pytest.fixture
def depth(request):
    """A factor on the cases of a slow test, and on what it must meet in them."""
    return 2 if request.config.getoption("seeds") == "all" else 1


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """A solver leaves techniques out while their kernels are being compiled."""
    if not warm.is_cached():
        warm.warm()


class Satctl:
    """Runs the real command, with a home of its own."""

    def __init__(self, home):
        self.home = home
        self.env = {**os.environ, "SATD_HOME": str(home)}
        self.client = Client(home)

    def __call__(self, *arguments, **settings):
        command = [SATCTL, *map(str, arguments)]
        settings = {"capture_output": True, "text": True, "timeout": 120} | settings
        return subprocess.run(command, env=self.env, **settings)

    def spawn(self, *arguments, **settings):
        command = [SATCTL, *map(str, arguments)]
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        return subprocess.Popen(command, env=self.env, **settings)

    def report(self, *arguments, **settings):
        return json.loads(self("submit", "--json", *arguments, **settings).stdout)

    def detach(self, *arguments):
        return int(self("submit", "--detach", *arguments).stdout)

    def start(self, cores, **config):
        self.home.mkdir(mode=0o700, exist_ok=True)
        lines = [f"{name} = {value!r}\n" for name, value in ({"cores": cores} | config).items()]
        (self.home / "config.toml").write_text("".join(lines))
        assert self("daemon", "start").returncode == 0
        return self.client

    def patch(self, script, **variables):
        """Each process that its commands start from now on runs this script first."""
        (folder := self.home.with_name("patch")).mkdir()
        (folder / "sitecustomize.py").write_text(script)
        self.env |= {"PYTHONPATH": str(folder), **variables}

    def family(self):
        """The daemon's pid, then its actors'."""
        with connect(Home(str(self.home))) as link:
            return [link.welcome.pid, *children_of(link.welcome.pid)]

    def cores_in_view(self):
        with connect(Home(str(self.home))) as link:
            link.send(views.Look())
            news = []
            while not isinstance(message := link.receive(), jobs.EndOfList):
                news.append(message)
        return [each for each in news if isinstance(each, views.Core)]

    def kill_daemon(self):
        os.kill((pids := self.family())[0], signal.SIGKILL)
        wait_until(lambda: have_ended(pids))

    def job_folders(self):
        return list((self.home / "satd-spool").iterdir())

    def wait_for_checkpoints(self, count):
        """Until its one job has written so many more."""

        def newest():
            paths = self.home.glob("satd-spool/*/checkpoint-[0-9]*")
            return max((int(path.name.rpartition("-")[2]) for path in paths), default=0)

        wanted = newest() + count
        wait_until(lambda: newest() >= wanted)

    def wait_for_conflicts(self, job, conflicts=1):
        """Until it has made so many more on its base. Those before that are in no checkpoint."""

        def made():
            return self.client.status(job).stats["conflicts"]

        events = self.client.events(job)
        wait_until(lambda: next(events).phase == "searching")
        events.close()
        wanted = made() + conflicts
        wait_until(lambda: made() >= wanted)

    def wait_for_jobs(self, running, queued=0):
        wanted = f"{running} running, {queued} queued"
        wait_until(lambda: wanted in self("daemon", "status").stdout)


def unpack_home(satctl, number):
    """What a daemon of that format left."""
    with tarfile.open(ROOT / f"tests/daemon/home-format-{number}.tar.xz") as archive:
        archive.extractall(satctl.home, filter="data")
    return Home(str(satctl.home))


def _stat_of(pid):
    """The state and the parent of a process; "Z" once it has ended."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return ["Z", ""]


def children_of(parent):
    pids = filter(str.isdigit, os.listdir("/proc"))
    return [int(pid) for pid in pids if _stat_of(pid)[1] == str(parent)]


def have_ended(pids):
    return all(_stat_of(pid)[0] == "Z" for pid in pids)


def processes_with(setting):
    """Those that live, and have this NAME=VALUE in their environment."""
    found = []
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError):
            if os.fsencode(setting) in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                found.append(int(pid))
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


@contextmanager
def no_room(pids, size=0):
    """No file of these processes can grow past this size."""
    for pid in pids:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    yield
    for pid in pids:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)


def solve(env, *arguments, **settings):
    command = [SOLVE, *map(str, arguments)]
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=120, **settings)


@pytest.fixture
def alone(tmp_path):
    """An environment with no daemon, and a home that cannot be made."""
    (scratch := tmp_path / "tmp").mkdir()
    path = f"{Path(SOLVE).parent}{os.pathsep}{os.environ['PATH']}"
    yield {**os.environ, "SATD_HOME": "/dev/null/home", "TMPDIR": str(scratch), "PATH": path}
    assert not processes_with(f"TMPDIR={scratch}")
    assert not list(scratch.glob("satd-*"))


@pytest.fixture
def satctl(tmp_path):
    """With no daemon yet."""
    command = Satctl(tmp_path / "home")
    yield command
    command("daemon", "stop")


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """With a daemon of 8 actors, shared by all tests that leave it as it was."""
    command = Satctl(tmp_path_factory.mktemp("home"))
    assert command("daemon", "start", "--cores", 8).returncode == 0
    yield command
    command("daemon", "stop")
