"""Keeps a Model in step with the daemon, and finds the daemon again when it comes back."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from ..client.api.asynchronous import receive
from ..client.transport.link import ClientError, Link, connect
from ..protocol.messages.jobs import EndOfList
from ..protocol.messages.views import Look
from ..protocol.messages.wire import Message
from ..protocol.system.machine import Home
from .model import CONNECTING, Model

_LOOK_EVERY = 1.0
_SECOND_LOOK = 0.25  # After a key, whose effect may take a moment.
_RETRY_EVERY = 0.5
_PATIENCE = 3.0
_PER_TURN = 200  # Messages between two turns of the keyboard.


class Feed:
    """It never starts a daemon, since that would also start the jobs that wait in its store."""

    def __init__(self, home: Home, model: Model, on_change: Callable[[], None]) -> None:
        self._home, self._model, self._on_change = home, model, on_change
        self._hurry = asyncio.Event()

    def hurry(self) -> None:
        self._hurry.set()

    async def run(self) -> None:
        while True:
            try:
                if link := await asyncio.to_thread(connect, self._home):
                    with link:
                        await self._watch(link)
                self._model.lose("")
            except ClientError as error:
                self._model.lose(str(error))
            self._on_change()
            await self._rest(_RETRY_EVERY)

    async def _watch(self, link: Link) -> None:
        link.socket.setblocking(False)
        was_hurried = False
        while True:
            self._model.apply(await self._look(link, self._model.chosen))
            self._on_change()
            if not self._model.is_behind:
                was_hurried = await self._rest(_SECOND_LOOK if was_hurried else _LOOK_EVERY)

    async def _look(self, link: Link, job: int | None) -> list[Message]:
        self._hurry.clear()
        link.send(Look(job))
        news: list[Message] = []
        alarm = asyncio.get_running_loop().call_later(_PATIENCE, self._note_stall, news)
        try:
            while not isinstance(message := await receive(link), EndOfList):
                news.append(message)
                if len(news) % _PER_TURN == 0:
                    await asyncio.sleep(0)
        finally:
            alarm.cancel()
        return news

    def _note_stall(self, news: list[Message]) -> None:
        self._model.is_stalled = not news and self._model.link != CONNECTING
        self._on_change()

    async def _rest(self, seconds: float) -> bool:
        """True if it was hurried."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._hurry.wait(), seconds)
            self._hurry.clear()
            return True
        return False
