"""Starts a daemon's process."""

import fcntl
import os
import subprocess
from collections.abc import Callable
from typing import TypeVar

from ...protocol.system.machine import Home, python_module

T = TypeVar("T")

_PATIENCE = 90.0
_ATTEMPTS = 3
_PATHS = ("SATD_CACHE", "TMPDIR", "XDG_STATE_HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME")


def spawn(
    home: Home, mode: str, flags: str, stdin: int = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    """Start a daemon in a session of its own. `flags` is JSON.

    It must hold on to no folder of the user's, so its paths cannot be relative.
    """
    paths = {name: os.environ.get(name) for name in _PATHS} | {"SATD_HOME": home.chosen}
    return subprocess.Popen(
        [*python_module("daemon"), mode, flags],
        stdin=stdin,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        cwd="/",
        env=os.environ | {name: os.path.abspath(path) for name, path in paths.items() if path},
        start_new_session=True,
    )


def last_error(process: subprocess.Popen[bytes]) -> str:
    """The last line on a daemon's stderr, which it closes once it is ready or has ended."""
    try:
        _, errors = process.communicate(timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        return f"it was not ready after {_PATIENCE:g} s"
    return errors.decode(errors="replace").strip().rpartition("\n")[2]


def launch(home: Home, flags: str | None, connect: Callable[[Home], T | None]) -> T:
    """Start the daemon and connect to it. Of the clients that come at once, only one starts it.

    `flags` is given if the user has asked for the daemon. Raises OSError with a text for the user.
    """
    mode = "background" if flags else "on-demand"
    home.prepare()
    with open(home.start_lock, "r+b") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        attempts = 0
        cause = ""  # A daemon that ends without one was killed, and is tried again.
        while not (link := connect(home)):
            if cause or attempts == _ATTEMPTS:
                raise OSError(f"the daemon did not start: {cause or 'it was killed'}")
            cause = last_error(spawn(home, mode, flags or "{}"))
            attempts += 1
    return link
