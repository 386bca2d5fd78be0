"""Runs a command on a terminal of its own, and keeps what it draws."""

import fcntl
import os
import pty
import struct
import subprocess
import termios
import threading
from contextlib import suppress
from io import FileIO
from typing import Any


class Terminal:
    """A process on a pseudo-terminal of `size` columns and rows."""

    def __init__(
        self, command: list[str], env: dict[str, str], size: tuple[int, int], **streams: Any
    ) -> None:
        """`streams` may replace stdin or stdout."""
        ours, theirs = pty.openpty()
        self._ours = FileIO(ours, "r+")
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        env = {name: value for name, value in env.items() if name not in ("COLUMNS", "LINES")}
        settings: dict[str, Any] = {"stdin": theirs, "stdout": theirs, "stderr": theirs} | streams
        env |= {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
        self.process = subprocess.Popen(command, env=env, start_new_session=True, **settings)
        os.close(theirs)
        self.output = bytearray()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.wait()
        self._ours.close()

    def press(self, keys: str) -> None:
        self._ours.write(keys.encode())

    def unplug(self) -> None:
        """Closes the terminal. The command gets no SIGHUP: this is not its controlling one."""
        self._ours.close()

    def wait(self) -> int:
        """Waits for the last of its output, and returns its exit code."""
        code = self.process.wait(timeout=60)
        self._reader.join(timeout=10)
        return code

    def _read(self) -> None:
        with suppress(OSError, ValueError):
            while data := self._ours.read(1 << 16):
                self.output += data
