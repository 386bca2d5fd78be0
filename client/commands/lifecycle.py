"""`satctl daemon`: starting, stopping and asking after the daemon."""

import os
import time
from contextlib import suppress

from ...protocol.limits import MAX_CORES
from ...protocol.messages.jobs import AskStatus, Notice, Shutdown, Status
from ...protocol.system.machine import Home
from ...protocol.text import COMPILING, WARNING, count, printable, tell
from ...protocol.units import show_size
from ..transport.calls import expect
from ..transport.link import ClientError, GoneError, connect, reach

_PATIENCE = 600.0  # For its checkpoints, which may be large.
_POLL = 0.005


def _ask(home: Home) -> tuple[int, Status] | None:
    """The daemon's pid and status, if one is running."""
    if not (link := connect(home)):
        return None
    with link:
        link.send(AskStatus())
        return link.welcome.pid, expect(Status, link.receive())


def _check_same(status: Status, cores: int | None, cluster: str | None) -> None:
    if cores is not None and status.cores != max(cores, 1):
        running = count(status.cores, "core")
    elif cluster and cluster not in (status.cluster, str(status.cluster).partition("://")[2]):
        running = f"the cluster {status.cluster}" if status.cluster else "no cluster"
    else:
        return
    raise ClientError(
        f"a daemon is already running with {running}. Run `satctl daemon stop` first."
    )


def _is_ready(status: Status) -> bool:
    if status.ready != status.cores:
        return False
    if status.connected:
        return status.remote_ready >= min(status.remote_cores, MAX_CORES - status.cores)
    return not status.cluster or bool(status.cluster_trouble)


def _await_actors(home: Home, cores: int | None, cluster: str | None) -> tuple[int, Status]:
    told = False
    while answer := _ask(home):
        _, status = answer
        if status.trouble:
            raise ClientError(f"{status.trouble}. See {home.log}")
        _check_same(status, cores, cluster)
        if _is_ready(status):
            return answer
        if status.compiling and not told:
            tell(COMPILING)
            told = True
        time.sleep(10 * _POLL)
    raise ClientError(f"the daemon went away. See {home.log}")


def _remote(status: Status) -> str:
    return f"{count(status.remote_cores, 'core')} on {count(status.workers, 'worker')}"


def start(home: Home, cores: int | None, cluster: str | None, flags: str) -> int:
    """Start the daemon and wait for its actors. One that runs must have `cores` and `cluster`."""
    was_running = _ask(home) is not None
    if not was_running:
        reach(home, flags).close()
    pid, status = _await_actors(home, cores, cluster if was_running else None)
    if cluster and not status.connected:
        if not was_running:
            _shut_down(home)
        raise ClientError(f"{status.cluster}: {status.cluster_trouble}")
    if status.cluster_trouble:
        tell(f"{WARNING}{status.cluster}: {status.cluster_trouble}")
    verb = "is already running" if was_running else "started"
    more = f" here and {_remote(status)}" if status.connected else ""
    print(f"the daemon {verb}: pid {pid}, {count(status.cores, 'core')}{more}")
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


def _shut_down(home: Home) -> bool:
    """Stop a daemon of any version, and wait until it has ended. False if none is running."""
    if not (link := connect(home, any_version=True)):
        return False
    with link:
        link.send(Shutdown())
        pid = link.welcome.pid
        deadline = time.monotonic() + _PATIENCE
        link.socket.settimeout(_PATIENCE)
        with suppress(GoneError, TimeoutError):  # A daemon that will not stop says why.
            while isinstance(notice := link.receive(), Notice):
                tell(notice.text)
        while _is_alive(pid):
            if time.monotonic() > deadline:
                raise ClientError(f"the daemon (pid {pid}) did not stop. See {home.log}")
            time.sleep(_POLL)
    return True


def stop(home: Home) -> int:
    print("the daemon stopped" if _shut_down(home) else "the daemon is not running")
    return 0


def show_status(home: Home) -> int:
    if not (answer := _ask(home)):
        print("the daemon is not running")
        return 1
    pid, status = answer
    note = status.trouble or ("compiling" if status.compiling else f"{status.ready} ready")
    print(f"the daemon is running: satd {status.version}, pid {pid}")
    print(f"cores  {status.cores} ({printable(note)})")
    if status.cluster:
        reached = f"{_remote(status)} ({status.remote_ready} ready)" if status.connected else ""
        notes = "; ".join(filter(None, (reached, status.cluster_trouble))) or "connecting"
        print(printable(f"remote {status.cluster}: {notes}"))
    print(f"jobs   {status.running} running, {status.queued} queued, {status.paused} paused")
    print(f"spool  {show_size(status.spool)} of {show_size(status.quota)}")
    print(f"home   {printable(home.folder)}")
    return 0
