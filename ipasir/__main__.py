"""The host of one C program's solvers: `python -m satd.ipasir VERSION`, as shim.c starts it.

Each solver's socket comes over descriptor 3, and gets a thread. The host ends with the program.
"""

import gc
import os
import resource
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from struct import Struct
from threading import Thread

from ..protocol import text
from .frames import VERSION, FrameKind, FrameSocket

_FROM_PROGRAM = 3
_CREDENTIALS = Struct("iII")  # Process, user and group.


def _program_of(link: socket.socket) -> tuple[str, int]:
    """The name and the process of the C program."""
    credentials = link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    process, _, _ = _CREDENTIALS.unpack(credentials)
    with suppress(OSError):
        return os.readlink(f"/proc/{process}/exe"), process
    return "a C program", process


def _wanted_cores() -> int | None:
    given = os.environ.get("SATD_SESSION_CORES", "").strip()
    if given and not given.isdecimal():
        raise ValueError(f"SATD_SESSION_CORES must be a number of cores, not {given!r}")
    return int(given) if given else None


def _run_session(program: tuple[str, int], frames: FrameSocket) -> None:
    if sys.argv[1:] != [str(VERSION)]:
        raise ValueError("this IPASIR library is of another version. Run `satctl ipasir` again")
    gc.disable()  # Loading the engine makes many objects, and no garbage.
    from ..client.session.blocking import name_of_session
    from .solver import HostedSession

    gc.enable()
    with HostedSession(frames, cores=_wanted_cores(), title=name_of_session(*program)) as session:
        session.serve()


def _serve(connected: socket.socket, run: Callable[[FrameSocket], None]) -> None:
    """Serve one solver. After a failure, the shim ends the program at its next search."""
    frames = FrameSocket(connected)
    with connected, suppress(EOFError, ConnectionError):
        try:
            run(frames)
        except (EOFError, ConnectionError):
            raise
        except Exception as error:
            text.tell(text.cause_of(error) or repr(error))
            while True:
                if frames.receive()[0] == FrameKind.SOLVE:
                    frames.send(FrameKind.FAILED)


def _host() -> None:
    link = socket.socket(fileno=_FROM_PROGRAM)
    link.set_inheritable(False)
    run = partial(_run_session, _program_of(link))
    while descriptors := socket.recv_fds(link, bufsize=1, maxfds=1)[1]:
        connected = socket.socket(fileno=descriptors[0])
        connected.set_inheritable(False)
        Thread(target=_serve, args=(connected, run), daemon=True).start()


if __name__ == "__main__":
    text.program = "satd"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    os.closerange(_FROM_PROGRAM + 1, most_files)  # The program's own, which it may want to close.
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))  # A solver takes two.
    _host()
    if heartbeat := sys.modules.get("satd.client.session.heartbeat"):
        heartbeat.close_all()
    os._exit(0)  # A thread may be in a kernel, whose code Python's own exit would free.
