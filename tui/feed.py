"""Keeps a ViewModel in step with the daemon, and finds the daemon again when it comes back."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from ..client.api.asynchronous import receive
from ..client.transport.link import ClientError, Link, connect
from ..protocol.messages.jobs import EndOfList
from ..protocol.messages.views import Look
from ..protocol.messages.wire import Message
from ..protocol.system.machine import Home
from .model import CONNECTING, ViewModel

_LOOK_EVERY = 1.0
_SECOND_LOOK = 0.25  # After a key, whose effect may take a moment.
_RETRY_EVERY = 0.5
_STALLED_AFTER = 3.0
_PER_TURN = 200  # Messages between two turns of the keyboard.


class Feed:
    """Polls the daemon. It never starts one, since that would also start its stored jobs."""

    def __init__(self, home: Home, model: ViewModel, on_change: Callable[[], None]) -> None:
        self._home = home
        self._model = model
        self._on_change = on_change
        self._is_wanted_now = asyncio.Event()

    def poll_now(self) -> None:
        self._is_wanted_now.set()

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
            await self._wait(_RETRY_EVERY)

    async def _watch(self, link: Link) -> None:
        link.socket.setblocking(False)
        was_asked = False
        while True:
            self._model.apply(await self._look(link, self._model.chosen))
            self._on_change()
            if not self._model.is_behind:
                was_asked = await self._wait(_SECOND_LOOK if was_asked else _LOOK_EVERY)

    async def _look(self, link: Link, job: int | None) -> list[Message]:
        self._is_wanted_now.clear()
        link.send(Look(job))
        replies: list[Message] = []
        timer = asyncio.get_running_loop().call_later(_STALLED_AFTER, self._note_stall, replies)
        try:
            while not isinstance(message := await receive(link), EndOfList):
                replies.append(message)
                if len(replies) % _PER_TURN == 0:
                    await asyncio.sleep(0)
        finally:
            timer.cancel()
        return replies

    def _note_stall(self, replies: list[Message]) -> None:
        self._model.is_stalled = not replies and self._model.link != CONNECTING
        self._on_change()

    async def _wait(self, seconds: float) -> bool:
        """Wait until the next poll. True if `poll_now` has asked for it."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_wanted_now.wait(), seconds)
            self._is_wanted_now.clear()
            return True
        return False
