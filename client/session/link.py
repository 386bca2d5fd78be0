"""A session's connection to the daemon. No search ever waits for it."""

import select
import threading
import time
from collections import deque
from collections.abc import Callable
from enum import Enum

from ...protocol.messages import jobs
from ...protocol.messages.session import CloseSession, OpenSession
from ...protocol.messages.wire import Message, encode
from ..transport.calls import expect
from ..transport.link import READ_SIZE, ClientError, GoneError, Link

_OPENING_PATIENCE = 30.0
_CLOSING_PATIENCE = 1.0
_POLL_MILLISECONDS = 2


class Ending(Enum):
    """Why a link is over."""

    LOST = "the daemon has died, or the link was damaged"
    STOPPED = "the daemon was stopped"
    FINAL = "the job has ended"


class SessionLink:
    """One job of a session. Any thread may use it. `take_report` gives the work since its last.

    The constructor blocks, and may raise ClientError. After that, a failure only sets `ending`.
    """

    def __init__(
        self, link: Link, request: OpenSession, take_report: Callable[[], Message | None]
    ) -> None:
        self._link = link
        self._take_report = take_report
        self._lock = threading.Lock()
        self._outgoing: deque[memoryview] = deque()
        self._is_writing = False
        self.inbox: deque[Message] = deque()
        self.ending: Ending | None = None
        self.reason = ""  # Of a final ending.
        try:
            self.job = self._open(request)
        except BaseException:
            link.close()
            raise

    @property
    def is_behind(self) -> bool:
        """Whether the daemon has yet to take some of what was sent."""
        return bool(self._outgoing)

    def send(self, *messages: Message) -> None:
        """Queue them for `pump`."""
        self._outgoing.extend([memoryview(encode(message)) for message in messages])

    def pump(self, patience: float = 0) -> None:
        """Write what is queued, waiting up to so many seconds for room, and read what has come."""
        deadline = time.monotonic() + patience
        with self._lock:
            self._exchange()
            while self._outgoing and not self.ending and time.monotonic() < deadline:
                self._wait(select.POLLIN | select.POLLOUT)
                self._exchange()

    def report(self) -> None:
        """Tell the daemon of the caller's work, if there is any new."""
        with self._lock:
            if not self._outgoing and (report := self._take_report()):
                self.send(report)
            self._exchange()

    def close(self) -> None:
        """End the job, and give the daemon a moment to say that it has.

        A finaliser may call this in a thread that is using the link. It is then left as it is,
        until the heartbeat finds its owner gone.
        """
        if not self._lock.acquire(timeout=_CLOSING_PATIENCE):
            return
        try:
            self._say_goodbye()
        finally:
            self.drop(Ending.FINAL)
            self._lock.release()

    def drop(self, ending: Ending) -> None:
        """Hang up without a word."""
        self.ending = self.ending or ending
        self._outgoing.clear()
        self._link.close()

    def disown(self) -> None:
        """Give it up in a forked child, where another thread may have left its lock held."""
        self._lock = threading.Lock()
        self.drop(Ending.LOST)

    def _open(self, request: OpenSession) -> int:
        link = self._link
        link.socket.settimeout(_OPENING_PATIENCE)
        try:
            link.send(request)
            job = expect(jobs.Accepted, link.receive()).job
        except TimeoutError:
            raise ClientError(f"the daemon has not answered for {_OPENING_PATIENCE:g} s") from None
        link.socket.setblocking(False)
        return job

    def _say_goodbye(self) -> None:
        deadline = time.monotonic() + _CLOSING_PATIENCE
        self.send(*filter(None, [self._take_report(), CloseSession()]))
        self._exchange()
        while not self.ending and time.monotonic() < deadline:
            self._wait(select.POLLIN)
            self._exchange()

    def _wait(self, events: int) -> None:
        poll = select.poll()
        poll.register(self._link.socket, events)
        poll.poll(_POLL_MILLISECONDS)

    def _exchange(self) -> None:
        if self._is_writing:  # An exception has come in between, so the stream may be torn.
            self.drop(Ending.LOST)
        if self.ending:
            self._outgoing.clear()
            return
        try:
            self._write()
            self._read()
        except (GoneError, OSError):
            self.drop(Ending.LOST)
        except ClientError:
            self.drop(Ending.STOPPED)

    def _write(self) -> None:
        outgoing = self._outgoing
        self._is_writing = True
        try:
            while outgoing:
                outgoing[0] = outgoing[0][self._link.socket.send(outgoing[0]) :]
                if not outgoing[0]:
                    outgoing.popleft()
        except (BlockingIOError, ConnectionError):  # Reading tells why the daemon has hung up.
            pass
        self._is_writing = False

    def _read(self) -> None:
        while not self.ending:
            match self._link.take():
                case jobs.Report(reason=reason):
                    self.reason = reason or ""
                    self.drop(Ending.FINAL)
                case Message() as message:
                    self.inbox.append(message)
                case None:
                    try:
                        self._link.feed(self._link.socket.recv(READ_SIZE))
                    except BlockingIOError:
                        return
