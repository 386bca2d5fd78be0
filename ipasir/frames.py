"""What the C shim and its host send each other: frames of 32-bit words in native byte order.

A frame is its kind, a count, and so many words. A library that was built earlier may meet this
host, so a change here raises VERSION.
"""

import os
import select
import socket
from enum import IntEnum
from struct import Struct

VERSION = 1

_HEADER = Struct("ii")
_WORD = 4
_READ_SIZE = 1 << 16
_BUSY_LOOKS = 200  # As in shim.c.


class FrameKind(IntEnum):
    """The kinds of frame."""

    # From the shim
    CLAUSES = 1  # With a 0 after each.
    LEARN = 2  # One word: the longest learnt clauses that are wanted.
    SOLVE = 3  # The assumptions. The reply is any LEARNT, and then one of the four after that.
    STOP = 4  # End the search, if one runs.
    # From the host
    LEARNT = 5  # Clauses, with a 0 after each.
    MODEL = 6  # A literal for each variable.
    CORE = 7  # In rising order.
    STOPPED = 8
    FAILED = 9  # The host has said why on stderr.


class FrameSocket:
    """The host's end of one solver's socket."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._poll = select.poll()
        self._poll.register(connected, select.POLLIN)
        self._buffer = bytearray()

    def has_news(self) -> bool:
        """Whether the shim has sent more, or hung up."""
        return bool(self._buffer or self._poll.poll(0))

    def receive(self) -> tuple[int, memoryview]:
        """The next frame's kind and words. Raises EOFError and ConnectionError."""
        buffer = self._buffer
        while len(buffer) < _HEADER.size:
            self._look_busily()
            self._read()
        kind, count = _HEADER.unpack_from(buffer)
        end = _HEADER.size + _WORD * count
        while len(buffer) < end:
            self._read()
        words = buffer[_HEADER.size : end]
        del buffer[:end]
        return kind, memoryview(words).cast("i")

    def send(self, kind: int, words: bytes = b"") -> None:
        self._socket.sendall(_HEADER.pack(kind, len(words) // _WORD) + words)

    def _look_busily(self) -> None:
        for _ in range(_BUSY_LOOKS):
            if self._poll.poll(0):
                return
            os.sched_yield()

    def _read(self) -> None:
        if not (data := self._socket.recv(_READ_SIZE)):
            raise EOFError
        self._buffer += data
