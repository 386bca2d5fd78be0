"""Starts daemons: the user's own in the background, or a private one for one job."""

import fcntl
import os
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from ...protocol.system.machine import Home, python_module
from .link import ClientError, GoneError, Link, connect

_PATIENCE = 90.0
_ATTEMPTS = 3
_PATHS = ("SATD_CACHE", "TMPDIR", "XDG_STATE_HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME")


def _spawn(home: Home, *arguments: object, stdin: int) -> subprocess.Popen[bytes]:
    """The daemon must hold on to no folder of the user's, so its paths cannot be relative."""
    paths = {name: os.environ.get(name) for name in _PATHS} | {"SATD_HOME": home.chosen}
    return subprocess.Popen(
        [*python_module("daemon"), *map(str, arguments)],
        stdin=stdin,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        cwd="/",
        env={**os.environ, **{name: os.path.abspath(path) for name, path in paths.items() if path}},
        start_new_session=True,
    )


def _last_words(process: subprocess.Popen[bytes]) -> str:
    """Waits until it has closed its stderr."""
    try:
        _, errors = process.communicate(timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        return f"it was not ready after {_PATIENCE:g} s"
    return errors.decode(errors="replace").strip().rpartition("\n")[2]


def launch(home: Home, flags: str | None = None) -> Link:
    """Start the daemon. Of the clients that come at once, only one does.

    `flags` is JSON, and given if the user has asked for the daemon. Otherwise it starts on demand.
    """
    cause, given = "", ("background", flags) if flags else ("on-demand", "{}")
    try:
        home.prepare()
        with open(home.start_lock, "r+b") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            for _ in range(_ATTEMPTS):  # One that ends without a word was killed.
                if (link := connect(home)) or cause:
                    break
                cause = _last_words(_spawn(home, *given, stdin=subprocess.DEVNULL))
            else:
                link = connect(home)
    except OSError as error:
        raise ClientError(str(error)) from None
    if not link:
        raise ClientError(f"the daemon did not start: {cause or 'it was killed'}")
    return link


@contextmanager
def private_daemon(cores: int) -> Iterator[Link]:
    """It ends, and removes its files, when the link closes, however that happens."""
    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            flags = f'{{"cores": {cores}}}' if cores else "{}"
            process = _spawn(Home(), "private", flags, stdin=theirs.fileno())
        try:
            yield Link(ours)
        except GoneError:
            ours.close()
            raise ClientError(_last_words(process) or "the supervisor was killed") from None
        finally:
            ours.close()
            if process.returncode is None:
                _last_words(process)
