"""The Python client for asyncio. Its methods are those of Client, to be awaited."""

import asyncio
import os
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterator
from contextlib import ExitStack, aclosing, suppress
from typing import Unpack

from ...protocol.limits import MAX_SECONDS
from ...protocol.messages import jobs
from ...protocol.messages.wire import Message, encode
from ...protocol.system.machine import Home
from ..output.answers import InOrder
from ..transport.calls import Following, expect
from ..transport.link import READ_SIZE, GoneError, Link, reach
from .requests import Formula, Limits, M, Settings, checked, opened, resume_request
from .results import Event, JobInfo, ended_in_time, events_of, info_of

Replies = AsyncGenerator[Message, None]

# Each call holds a socket and perhaps a file, and a process often may have only 1024 of them.
_MOST_LONG_CALLS, _MOST_SHORT_CALLS = 256, 64


async def _send(link: Link, messages: Iterator[Message], may_block: bool) -> None:
    loop = asyncio.get_running_loop()
    with suppress(ConnectionError):  # Its reply tells why the daemon hung up.
        while message := (
            await asyncio.to_thread(next, messages, None) if may_block else next(messages, None)
        ):
            await loop.sock_sendall(link.socket, encode(message))


async def receive(link: Link) -> Message:
    """Its socket must not block."""
    while not (message := link.take()):
        try:
            link.feed(await asyncio.get_running_loop().sock_recv(link.socket, READ_SIZE))
        except ConnectionError:
            link.feed(b"")
    return message


async def _replies(
    linking: Callable[[], Link], messages: Iterator[Message], may_block: bool = False
) -> Replies:
    """Say one's part, and then listen for as long as the caller likes."""
    with await asyncio.to_thread(linking) as link:
        link.socket.setblocking(False)
        await _send(link, messages, may_block)
        while True:
            yield await receive(link)


async def _first(kind: type[M], replies: Replies) -> M:
    async with aclosing(replies):
        while not isinstance(reply := await anext(replies), kind):
            pass
        return reply


async def _outcome(replies: Replies) -> JobInfo:
    answers: list[jobs.Answers] = []
    async with aclosing(replies):
        while not isinstance(reply := await anext(replies), jobs.Report):
            answers += [reply] if isinstance(reply, jobs.Answers) else []
    return info_of(reply, answers)


class AsyncClient:
    """Cancelling `solve` cancels its job. Cancelling `wait` does not."""

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self._home = Home(None if home is None else os.path.abspath(home))
        self._long_calls = asyncio.Semaphore(_MOST_LONG_CALLS)
        self._short_calls = asyncio.Semaphore(_MOST_SHORT_CALLS)

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *_: object) -> None:
        pass

    async def solve(self, formula: Formula, **settings: Unpack[Settings]) -> JobInfo:
        async with self._long_calls:
            return await _outcome(self._submit(formula, False, settings))

    async def submit(self, formula: Formula, **settings: Unpack[Settings]) -> int:
        async with self._short_calls:
            return (await _first(jobs.Accepted, self._submit(formula, True, settings))).job

    async def wait(self, job: int, timeout: float | None = None) -> JobInfo:
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout and min(timeout, MAX_SECONDS)), self._long_calls:
                return await _outcome(self._follow(job))
        return ended_in_time(await self.result(job), timeout)

    async def events(self, job: int | None = None) -> AsyncIterator[Event]:
        """With no job, the changes from the first iteration on."""
        messages = self._say(jobs.Watch()) if job is None else self._follow(job)
        order = InOrder()
        async with aclosing(messages):
            async for message in messages:
                for event in events_of(message, job, order):
                    yield event

    async def status(self, job: int) -> JobInfo:
        return await self._ask(jobs.AskJob(job))

    async def result(self, job: int) -> JobInfo:
        async with self._short_calls:
            return await _outcome(self._say(jobs.AskJob(job, model=True)))

    async def jobs(self) -> list[JobInfo]:
        found = []
        async with aclosing(self._say(jobs.AskJobs())) as replies:
            while not isinstance(reply := await anext(replies), jobs.EndOfList):
                found.append(info_of(expect(jobs.Report, reply)))
        return found

    async def cancel(self, job: int) -> JobInfo:
        return await self._ask(jobs.Cancel(job))

    async def pause(self, job: int) -> JobInfo:
        return await self._ask(jobs.Pause(job))

    async def resume(self, job: int, **more: Unpack[Limits]) -> JobInfo:
        return await self._ask(resume_request(job, more))

    async def set_priority(self, job: int, priority: int) -> JobInfo:
        return await self._ask(jobs.SetPriority(job, priority))

    async def remove(self, job: int) -> None:
        await self._reply(jobs.Remove(job), jobs.Removed)

    async def prune(self, older_than: float) -> int:
        return (await self._reply(jobs.Prune(older_than), jobs.Removed)).jobs

    def _say(self, request: Message) -> Replies:
        return _replies(lambda: reach(self._home), iter([checked(request)]))

    async def _ask(self, request: Message) -> JobInfo:
        return info_of(await self._reply(request, jobs.Report))

    async def _reply(self, request: Message, kind: type[M]) -> M:
        async with self._short_calls:
            return await _first(kind, self._say(request))

    async def _follow(self, job: int) -> Replies:
        request, following = checked(jobs.Follow(job)), Following(self._home)
        while not following.is_over:
            try:
                async with aclosing(_replies(following.link, iter([request]))) as replies:
                    while not following.is_over:
                        if following.is_news(message := await anext(replies)):
                            yield message
            except GoneError as error:
                following.note_loss(error)

    async def _submit(self, formula: Formula, detach: bool, settings: Settings) -> Replies:
        def linking() -> Link:
            return reach(self._home)

        with ExitStack() as stack:
            source = opened(formula, detach, settings)
            messages = await asyncio.to_thread(stack.enter_context, source)
            async with aclosing(_replies(linking, messages, may_block=True)) as replies:
                async for reply in replies:
                    yield reply
