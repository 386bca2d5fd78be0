"""What the client and the daemon both need to know of this machine: cores and locations."""

import os
import socket
import stat
import sys
from functools import cache

from ..text import cause_of
from .cgroups import folders, words_in

_MAX_SOCKET_PATH = 100


def usable_cores() -> int:
    """How many cores this process may use, by its affinity and its cgroups' quotas."""
    cores = len(os.sched_getaffinity(0))
    for folder in folders("cpu"):
        version_1 = (f"{folder}/cpu.cfs_quota_us", f"{folder}/cpu.cfs_period_us")
        match words_in(f"{folder}/cpu.max") or words_in(*version_1):
            case [quota, period] if quota.isdigit():
                cores = min(cores, -(-int(quota) // int(period)))
    return cores


@cache
def version() -> str:
    """satd's version, as installed at the first call."""
    from importlib import metadata

    return metadata.version("satd")


def python_module(name: str) -> list[str]:
    """The command that runs one of satd's modules. -P keeps a user's own satd.py out of it."""
    return [sys.executable, "-P", "-m", f"satd.{name}"]


class Home:
    """Where one daemon keeps its files: `chosen`, SATD_HOME, or else the XDG folders."""

    def __init__(self, chosen: str | None = None) -> None:
        self.chosen = chosen = chosen or os.environ.get("SATD_HOME")
        state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
        self.folder = os.path.abspath(chosen or os.path.join(state, "satd"))
        self.lock = os.path.join(self.folder, "satd.lock")
        self.start_lock = os.path.join(self.folder, "satd.start")
        self.store = os.path.join(self.folder, "satd.db")
        self.reserve = os.path.join(self.folder, "satd.reserve")
        self.log = os.path.join(self.folder, "satd.log")
        self.spool = os.path.join(self.folder, "satd-spool")
        settings = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
        self.config = os.path.abspath(os.path.join(chosen or f"{settings}/satd", "config.toml"))
        # Clients always come here. It is a link when the socket is in the runtime folder, which
        # a client started by cron, say, does not know of.
        self.socket = os.path.join(self.folder, "satd.sock")
        self.runtime = None if chosen else os.environ.get("XDG_RUNTIME_DIR")

    def prepare(self) -> None:
        """Make the folder. Raises OSError for the user, also if others could swap its files."""
        from .file_systems import check_local, check_locks

        try:
            os.makedirs(self.folder, mode=0o700, exist_ok=True)
            status = os.stat(self.folder)
            if status.st_uid != os.getuid():
                raise OSError("it belongs to another user")
            if status.st_mode & stat.S_IWOTH:
                raise OSError("every user can write there")
            check_local(self.folder)
            check_locks(self.start_lock)
        except OSError as error:
            advice = "Set SATD_HOME to a folder on a local disk that only you can write."
            raise OSError(f"cannot use {self.folder}: {cause_of(error)}. {advice}") from None


def open_socket(path: str, listen: bool = False) -> socket.socket:
    """Connect to a Unix socket, or bind one. Its path may be of any length."""
    opened = socket.socket(socket.AF_UNIX)
    attach = opened.bind if listen else opened.connect
    try:
        if len(os.fsencode(path)) <= _MAX_SOCKET_PATH:
            attach(path)
        else:
            folder = os.open(os.path.dirname(path), os.O_RDONLY)
            try:
                attach(f"/proc/self/fd/{folder}/{os.path.basename(path)}")
            finally:
                os.close(folder)
    except OSError:
        opened.close()
        raise
    return opened
