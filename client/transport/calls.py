"""The conversations that `satctl` and Client have with the daemon."""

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
    while True:
        try:
            if not (content := os.read(file.fileno(), CHUNK)):
                return
        except BlockingIOError:  # The caller made its pipe non-blocking.
            time.sleep(0.005)
        else:
            yield content


def submission(request: jobs.Submit, chunks: Iterable[bytes]) -> Iterator[Message]:
    yield request
    yield from map(jobs.Data, chunks)
    yield jobs.EndOfData()


def replies(link: Link, messages: Iterable[Message]) -> Iterator[Message]:
    """Say one's part, and then listen for as long as the caller likes."""
    for message in messages:
        if not link.send(message):
            break
    while True:
        yield link.receive()


def ask(home: Home, request: Message, kind: "type[M]" = jobs.Report) -> "M":
    with reach(home) as link:
        return expect(kind, next(replies(link, [request])))


def report_among(messages: Iterable[Message], take: Callable[[jobs.Answers], None]) -> jobs.Report:
    for message in messages:
        if isinstance(message, jobs.Report):
            return message
        if isinstance(message, jobs.Answers):
            take(message)
    raise AssertionError("a job's news end with its report")


def fetch(home: Home, job: int, take: Callable[[jobs.Answers], None]) -> jobs.Report:
    """With its model, and after its many answers so far."""
    with reach(home) as link:
        return report_among(replies(link, [jobs.AskJob(job, model=True)]), take)


def list_jobs(home: Home) -> Iterator[jobs.Report]:
    with reach(home) as link:
        for message in replies(link, [jobs.AskJobs()]):
            if isinstance(message, jobs.EndOfList):
                return
            yield expect(jobs.Report, message)


class Following:
    """When to connect again, and when to stop, while a client follows a job."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._losses = 0
        self._seen = self._repeats = 0  # Of Answers, which each link gets from the first on.
        self.is_over = False

    def link(self) -> Link:
        """After the daemon died, a service manager gets the first chance to start the next."""
        deadline = time.monotonic() + _RESTART_PATIENCE
        while self._losses and time.monotonic() < deadline:
            if link := connect(self._home):
                return link
            time.sleep(0.05)
        return reach(self._home)

    def is_news(self, message: Message) -> bool:
        self._losses, self.is_over = 0, isinstance(message, jobs.Report)
        if isinstance(message, jobs.Answers) and self._repeats:
            self._repeats -= 1
            return False
        self._seen += isinstance(message, jobs.Answers)
        return True

    def note_loss(self, error: GoneError) -> None:
        self._losses, self._repeats = self._losses + 1, self._seen
        if self._losses >= _MOST_LOSSES:
            raise error


def follow(home: Home, job: int, timeout: float | None = None) -> Replies:
    """All news of a job, with its Report at the end. It outlasts the death of the daemon."""
    deadline = time.monotonic() + min(timeout or 0, limits.MAX_SECONDS)
    following = Following(home)
    while not following.is_over:
        try:
            with following.link() as link:
                link.send(jobs.Follow(job))
                while not following.is_over:
                    if timeout is not None:
                        link.socket.settimeout(max(deadline - time.monotonic(), 0.05))
                    if following.is_news(message := link.receive()):
                        yield message
        except GoneError as error:
            following.note_loss(error)
