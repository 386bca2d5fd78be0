"""Records which thread touches the files in a folder. Its text is run in the process under test."""

import asyncio
import atexit
import io
import os
import sqlite3
import sys
import threading
import traceback
from pathlib import Path

AUDITED = ("open", "os.", "shutil.", "glob.", "pathlib.")
UNAUDITED = ("stat", "lstat", "statvfs", "access", "fsync", "pread", "pwrite")
FILE_METHODS = ("read", "write", "flush")


def watch(folder, report):
    """From now on, add a line to `report` for each call on a path that starts with `folder`."""
    output = os.open(report, os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def is_watched(place):
        if type(place) is int:
            try:
                place = os.readlink(f"/proc/self/fd/{place}")
            except (OSError, OverflowError):
                return False
        return isinstance(place, str | os.PathLike) and os.fspath(place).startswith(folder)

    def record(call):
        line = f"thread {call}"
        if asyncio._get_running_loop():
            frames = traceback.extract_stack(limit=8)[:-2]
            line = f"loop {call} {[f'{Path(f.filename).name}:{f.lineno}' for f in frames]}"
        os.write(output, f"{line}\n".encode())

    def audit(event, arguments):
        if event.startswith(AUDITED) and arguments and is_watched(arguments[0]):
            record(event)

    def profile(_, event, function):
        owner = getattr(function, "__self__", None) if event == "c_call" else None
        if isinstance(owner, sqlite3.Connection | sqlite3.Cursor):
            record("sqlite")
        is_file_call = isinstance(owner, io.IOBase) and function.__name__.startswith(FILE_METHODS)
        if is_file_call and is_watched(getattr(owner, "name", None)):
            record(f"file.{function.__name__}")

    def spy_on(name, real):
        def spy(place, *arguments, **settings):
            if is_watched(place):
                record(f"os.{name}")
            return real(place, *arguments, **settings)

        return spy

    for name in UNAUDITED:
        setattr(os, name, spy_on(name, getattr(os, name)))
    sys.addaudithook(audit)
    threading.setprofile(profile)
    sys.setprofile(profile)
    atexit.register(sys.setprofile, None)


def calls_in(report):
    """The calls that a loop made, with their places, and the kinds of call that threads made."""
    lines = [line.split(" ", 1) for line in set(report.read_text().splitlines())]
    on_loops = sorted(call for maker, call in lines if maker == "loop")
    return on_loops, {call for maker, call in lines if maker == "thread"}
