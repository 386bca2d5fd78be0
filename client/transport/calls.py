"""The blocking conversations with the daemon: a request, and the replies to it."""

import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from io import FileIO

from ...protocol import limits
from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home
from .link import ClientError, GoneError, Link, connect, reach

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    M = TypeVar("M", bound=Message)

Replies = Generator[Message, None, None]

CHUNK = 1 << 18
_MOST_LOSSES = 5  # Of a daemon that sends nothing in between.
_RESTART_PATIENCE = 1.0


def expect(kind: "type[M]", message: Message) -> "M":
    if not isinstance(message, kind):
        raise ClientError(f"the daemon sent {type(message).__name__}, not {kind.__name__}")
    return message


def open_input(path: str | int) -> FileIO:
    file = FileIO(path, closefd=not isinstance(path, int))
    if os.fstat(file.fileno()).st_size > limits.MAX_BYTES:
        file.close()
        raise ClientError(f"{path}: {limits.TOO_MANY_BYTES}")
    return file


def chunks_of(file: FileIO) -> Iterator[bytes]:
    while (content := file.read(CHUNK)) != b"":
        if content is None:  # The caller made its pipe non-blocking.
            time.sleep(0.005)
        else:
            yield content


def submission(request: jobs.Submit, chunks: Iterable[bytes]) -> Iterator[Message]:
    """The messages that submit a job."""
    yield request
    yield from map(jobs.Data, chunks)
    yield jobs.EndOfData()


def replies(link: Link, messages: Iterable[Message]) -> Replies:
    """Send the messages, and then give the replies for as long as the caller likes."""
    for message in messages:
        if not link.send(message):
            break
    while True:
        yield link.receive()


def call(home: Home, messages: Iterable[Message]) -> Replies:
    """As `replies`, on a link of its own."""
    with reach(home) as link:
        yield from replies(link, messages)


def until(kind: "type[M]", news: Replies, take: Callable[[Message], None] | None = None) -> "M":
    """Read up to the first reply of this kind, and hang up. `take` gets those before it."""
    try:
        while not isinstance(reply := next(news), kind):
            if take:
                take(reply)
        return reply
    finally:
        news.close()


def ask(home: Home, request: Message, kind: "type[M]" = jobs.Report) -> "M":
    return until(kind, call(home, [request]))


def list_jobs(home: Home) -> list[jobs.Report]:
    reports: list[Message] = []
    until(jobs.EndOfList, call(home, [jobs.AskJobs()]), reports.append)
    return [expect(jobs.Report, report) for report in reports]


class Follower:
    """Decides when to connect again, and what is news, while a client follows a job."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._losses = 0
        self._answers_seen = 0
        self._repeats = 0  # Each link gets the Answers from the first on.

    def connect(self) -> Link:
        """Reach the daemon. After its death, a service manager gets time to start the next."""
        deadline = time.monotonic() + _RESTART_PATIENCE
        while self._losses and time.monotonic() < deadline:
            if link := connect(self._home):
                return link
            time.sleep(0.05)
        return reach(self._home)

    def is_news(self, message: Message) -> bool:
        self._losses = 0
        if isinstance(message, jobs.Answers | jobs.SubsetClauses):
            if self._repeats:
                self._repeats -= 1
                return False
            self._answers_seen += 1
        return True

    def note_loss(self, error: GoneError) -> None:
        self._losses += 1
        self._repeats = self._answers_seen
        if self._losses >= _MOST_LOSSES:
            raise error


def follow(home: Home, request: jobs.Follow, timeout: float | None = None) -> Replies:
    """All news of a job, with its Report at the end. It outlasts the death of the daemon."""
    deadline = time.monotonic() + min(timeout or 0, limits.MAX_SECONDS)
    follower = Follower(home)
    while True:
        try:
            with follower.connect() as link:
                link.send(request)
                while True:
                    if timeout is not None:
                        link.socket.settimeout(max(deadline - time.monotonic(), 0.05))
                    message = link.receive()
                    if follower.is_news(message):
                        yield message
                    if isinstance(message, jobs.Report):
                        return
        except GoneError as error:
            follower.note_loss(error)
