"""The Python client for asyncio. It mirrors blocking.py and transport/calls.py."""

import asyncio
import os
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterator
from contextlib import AbstractAsyncContextManager, ExitStack, aclosing, suppress
from functools import partial
from typing import Any

from ...protocol.limits import MAX_SECONDS
from ...protocol.messages import jobs
from ...protocol.messages.jobs import Report
from ...protocol.messages.wire import Message, encode
from ...protocol.system.machine import Home
from ..session.asynchronous import AsyncSession
from ..transport.calls import Follower, expect
from ..transport.link import READ_SIZE, GoneError, Link, reach
from .blocking import Client
from .requests import Formula, M, checked, opened, resume_request
from .results import Event, EventReader, JobInfo, KeptAnswers, ended_in_time, info_of

Replies = AsyncGenerator[Message, None]

# Each call holds a socket and perhaps a file, and a process often may have only 1024 of them.
_MOST_LONG_CALLS = 256
_MOST_SHORT_CALLS = 64


async def receive(link: Link) -> Message:
    """The next message on a link whose socket does not block."""
    while not (message := link.take()):
        try:
            link.feed(await asyncio.get_running_loop().sock_recv(link.socket, READ_SIZE))
        except ConnectionError:
            link.feed(b"")
    return message


async def _call(
    connect: Callable[[], Link], request: Message, upload: Iterator[Message] | None = None
) -> Replies:
    """Send a request and any upload, and then give the replies for as long as the caller likes."""
    send = asyncio.get_running_loop().sock_sendall
    with await asyncio.to_thread(connect) as link:
        link.socket.setblocking(False)
        with suppress(ConnectionError):  # Its reply tells why the daemon hung up.
            await send(link.socket, encode(request))
            while upload and (message := await asyncio.to_thread(next, upload, None)):
                await send(link.socket, encode(message))
        while True:
            yield await receive(link)


async def _until(kind: type[M], news: Replies, take: Callable[[Message], None] | None = None) -> M:
    async with aclosing(news):
        while not isinstance(reply := await anext(news), kind):
            if take:
                take(reply)
        return reply


async def _outcome(news: Replies) -> JobInfo:
    answers = KeptAnswers()
    return info_of(await _until(jobs.Report, news, answers.take), answers)


class AsyncClient(AbstractAsyncContextManager["AsyncClient"]):
    """Client's methods, to be awaited. Cancelling `solve` cancels its job, but `wait` does not."""

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self._home = Home(None if home is None else os.path.abspath(home))
        self._long_calls = asyncio.Semaphore(_MOST_LONG_CALLS)
        self._short_calls = asyncio.Semaphore(_MOST_SHORT_CALLS)

    async def __aexit__(self, *_: object) -> None:
        pass

    async def solve(self, formula: Formula, **settings: Any) -> JobInfo:
        async with self._long_calls:
            return await _outcome(self._submit(formula, False, settings))

    async def stream(self, formula: Formula, **settings: Any) -> AsyncGenerator[Event, None]:
        reader = EventReader(0)
        async with self._long_calls, aclosing(self._submit(formula, False, settings)) as news:
            async for message in news:
                for event in reader.events_of(message):
                    yield event
                if isinstance(message, jobs.Report):
                    return

    async def submit(self, formula: Formula, **settings: Any) -> int:
        async with self._short_calls:
            return (await _until(jobs.Accepted, self._submit(formula, True, settings))).job

    def session(
        self, cores: int | None = None, label: str | None = None, **settings: Any
    ) -> AsyncSession:
        """As in Client. It opens in `async with`, or when it is awaited."""
        return AsyncSession(partial(Client(self._home.chosen).session, cores, label, **settings))

    async def wait(self, job: int, timeout: float | None = None) -> JobInfo:
        seconds = None if timeout is None else min(timeout, MAX_SECONDS)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds), self._long_calls:
                return await _outcome(self._follow(job))
        return ended_in_time(await self.result(job), timeout)

    async def events(self, job: int | None = None) -> AsyncIterator[Event]:
        """As in Client, but with no job, the changes come from the first iteration on."""
        news = self._call(jobs.Watch()) if job is None else self._follow(job)
        reader = EventReader(job)
        async with aclosing(news):
            async for message in news:
                for event in reader.events_of(message):
                    yield event

    async def status(self, job: int) -> JobInfo:
        return info_of(await self._ask(jobs.AskJob(job)))

    async def result(self, job: int) -> JobInfo:
        async with self._short_calls:
            return await _outcome(self._call(jobs.AskJob(job, model=True)))

    async def jobs(self) -> list[JobInfo]:
        reports: list[Message] = []
        await _until(jobs.EndOfList, self._call(jobs.AskJobs()), reports.append)
        return [info_of(expect(jobs.Report, report)) for report in reports]

    async def cancel(self, job: int) -> JobInfo:
        return info_of(await self._ask(jobs.Cancel(job)))

    async def pause(self, job: int) -> JobInfo:
        return info_of(await self._ask(jobs.Pause(job)))

    async def resume(self, job: int, **limits: Any) -> JobInfo:
        return info_of(await self._ask(resume_request(job, limits)))

    async def set_priority(self, job: int, priority: int) -> JobInfo:
        return info_of(await self._ask(jobs.SetPriority(job, priority)))

    async def remove(self, job: int) -> None:
        await self._ask(jobs.Remove(job), jobs.Removed)

    async def prune(self, older_than: float) -> int:
        return (await self._ask(jobs.Prune(older_than), jobs.Removed)).jobs

    def _call(self, request: Message) -> Replies:
        return _call(partial(reach, self._home), checked(request))

    async def _ask(self, request: Message, kind: type[M] = Report) -> M:
        async with self._short_calls:
            return await _until(kind, self._call(request))

    async def _follow(self, job: int) -> Replies:
        request = checked(jobs.Follow(job))
        follower = Follower(self._home)
        while True:
            try:
                async with aclosing(_call(follower.connect, request)) as news:
                    async for message in news:
                        if follower.is_news(message):
                            yield message
                        if isinstance(message, jobs.Report):
                            return
            except GoneError as error:
                follower.note_loss(error)

    async def _submit(self, formula: Formula, detach: bool, settings: dict[str, Any]) -> Replies:
        with ExitStack() as stack:
            source = opened(formula, detach, settings)
            messages = await asyncio.to_thread(stack.enter_context, source)
            request = next(messages)
            async with aclosing(_call(partial(reach, self._home), request, messages)) as news:
                async for message in news:
                    yield message
