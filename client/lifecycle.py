"""`satctl daemon`: starting, stopping and asking after the daemon."""

import os
import time
from contextlib import suppress

from ..protocol.jobs import AskStatus, Notice, Shutdown, Status
from ..protocol.machine import Home
from ..protocol.text import COMPILING, count, printable, tell
from ..protocol.units import show_size
from .calls import expect
from .link import ClientError, connect

_PATIENCE = 600.0  # For its checkpoints, which may be large.
_POLL = 0.005


def _ask(home: Home) -> tuple[int, Status] | None:
    if not (link := connect(home)):
        return None
    with link:
        link.send(AskStatus())
        return link.welcome.pid, expect(Status, link.receive())


def start(home: Home, cores: int | None) -> int:
    """Returns once every actor is ready. With `cores`, another count of cores is an error."""
    from .launch import launch

    was_running = _ask(home) is not None
    if not was_running:
        launch(home, cores or 0, 1).close()
    told = False
    while True:
        if not (answer := _ask(home)):
            raise ClientError(f"the daemon went away. See {home.log}")
        pid, status = answer
        if status.trouble:
            raise ClientError(f"{status.trouble}. See {home.log}")
        if cores and status.cores != cores:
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
    """Returns once the daemon has written its checkpoints, and it and its actors have ended."""
    if not (link := connect(home, of_any_version=True)):
        print("the daemon is not running")
        return 0
    with link:
        link.send(Shutdown())
        pid, deadline = link.welcome.pid, time.monotonic() + _PATIENCE
        link.socket.settimeout(_PATIENCE)
        with suppress(ClientError, TimeoutError):
            while isinstance(notice := link.receive(), Notice):
                tell(notice.text)
        while _is_alive(pid):
            if time.monotonic() > deadline:
                raise ClientError(f"the daemon (pid {pid}) did not stop. See {home.log}")
            time.sleep(_POLL)
    print("the daemon stopped")
    return 0


def show_status(home: Home) -> int:
    if answer := _ask(home):
        pid, status = answer
        note = status.trouble or ("compiling" if status.compiling else f"{status.ready} ready")
        print(f"the daemon is running: satd {status.version}, pid {pid}")
        print(f"cores  {status.cores} ({printable(note)})")
        print(f"jobs   {status.running} running, {status.queued} queued, {status.paused} paused")
        print(f"spool  {show_size(status.spool)} of {show_size(status.quota)}")
        print(f"home   {printable(home.folder)}")
    else:
        print("the daemon is not running")
    return 0 if answer else 1
