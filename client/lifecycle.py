"""Starting, stopping and asking after the daemon."""

import os
import time

from ..protocol.jobs import AskStatus, Shutdown, Status
from ..protocol.machine import Home, python_module
from ..protocol.text import COMPILING, count, printable, tell
from .link import ClientError, Link, connect

_PATIENCE = 60.0
_POLL = 0.005


def launch(home: Home, cores: int) -> Link:
    """Start a daemon in the background, and connect to it, or to one that won the race."""
    import subprocess

    # The daemon must hold on to no folder of the user's, so its paths cannot be relative.
    paths = ("SATD_HOME", "SATD_CACHE", "XDG_STATE_HOME", "XDG_CACHE_HOME")
    absolute = {name: os.path.abspath(os.environ[name]) for name in paths if os.environ.get(name)}
    try:
        home.create()
        with open(home.log, "ab", opener=lambda path, flags: os.open(path, flags, 0o600)) as log:
            process = subprocess.Popen(
                [*python_module("daemon"), str(cores)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd="/",
                env={**os.environ, **absolute},
                start_new_session=True,
            )
    except OSError as error:
        advice = "Set SATD_HOME to a folder that you can write."
        raise ClientError(f"cannot use {home.folder}: {error.strerror}. {advice}") from None
    deadline = time.monotonic() + _PATIENCE
    while True:
        has_ended = process.poll() is not None
        if link := connect(home):
            return link
        if has_ended or time.monotonic() > deadline:
            raise ClientError(f"the daemon did not start. See {home.log}")
        time.sleep(_POLL)


def _ask(home: Home) -> tuple[int, Status] | None:
    if link := connect(home):
        link.send(AskStatus())
        status = link.receive()
        link.close()
        assert isinstance(status, Status)
        return link.pid, status
    return None


def start(home: Home, cores: int, insist: bool) -> int:
    """Returns once every actor is ready. With `insist`, another count of cores is an error."""
    was_running = _ask(home) is not None
    if not was_running:
        launch(home, cores).close()
    told = False
    while True:
        if not (answer := _ask(home)):
            raise ClientError(f"the daemon went away. See {home.log}")
        pid, status = answer
        if status.trouble:
            raise ClientError(f"{status.trouble}. See {home.log}")
        if insist and status.cores != cores:
            running = f"a daemon is already running with {count(status.cores, 'core')}"
            raise ClientError(f"{running}. Run `satctl daemon stop` first.")
        if status.ready == status.cores:
            break
        if status.compiling and not told:
            tell(COMPILING)
            told = True
        time.sleep(10 * _POLL)
    verb = "is already running" if was_running else "started"
    print(f"the daemon {verb}: pid {pid}, {count(status.cores, 'core')}")
    return 0


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
        if not os.path.isdir("/proc"):
            return True
        with open(f"/proc/{pid}/stat", "rb") as stat:
            return stat.read().rpartition(b")")[2].split()[0] != b"Z"  # Z: ended, not yet reaped.
    except OSError:
        return False


def stop(home: Home) -> int:
    """Returns once the daemon and its actors have ended."""
    if not (link := connect(home)):
        print("the daemon is not running")
        return 0
    link.send(Shutdown())
    deadline = time.monotonic() + _PATIENCE
    while _is_alive(link.pid):
        if time.monotonic() > deadline:
            raise ClientError(f"the daemon (pid {link.pid}) did not stop. See {home.log}")
        time.sleep(_POLL)
    print("the daemon stopped")
    return 0


def show_status(home: Home) -> int:
    if answer := _ask(home):
        pid, status = answer
        note = status.trouble or ("compiling" if status.compiling else f"{status.ready} ready")
        print(f"the daemon is running: satd {status.version}, pid {pid}")
        print(f"cores  {status.cores} ({note})")
        print(f"jobs   {status.running} running, {status.queued} queued")
        print(f"home   {printable(home.folder)}")
    else:
        print("the daemon is not running")
    return 0 if answer else 1
