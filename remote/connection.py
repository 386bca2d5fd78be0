"""Messages on a Dask connection, with the heartbeat and the back pressure that it lacks."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from ..protocol.messages.relay import BEAT, LONGEST
from ..protocol.messages.wire import Decoder, Message, encode

_WINDOW = 8 << 20  # Bytes that may be on their way.


async def until_one_ends(*loops: Coroutine[Any, Any, None]) -> None:
    """Run them side by side until one returns or raises, and cancel the others."""
    tasks = list(map(asyncio.create_task, loops))
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        await asyncio.gather(*done)
    finally:
        for task in tasks:
            task.cancel()


class DaskConnection:
    """One end. Each write says how many bytes this end has handled, and may hold nothing else."""

    def __init__(self, comm: Any, patience: float) -> None:
        self._comm = comm
        self._patience = patience
        self._unsent: list[bytes] = []
        self._sent = self._confirmed = self._handled = self._told = 0
        self._silence = 0.0
        self._is_due = asyncio.Event()
        self._has_room = asyncio.Event()

    def send(self, message: Message) -> None:
        self._unsent.append(encode(message))
        self._sent += len(self._unsent[-1])
        self._is_due.set()

    async def room(self) -> None:
        while self._sent - self._confirmed > _WINDOW:
            self._has_room.clear()
            await self._has_room.wait()

    async def run(
        self, handle: Callable[[Message], Awaitable[None]], beat: Callable[[], None]
    ) -> None:
        """Run until the other end is gone, which raises OSError."""
        try:
            await until_one_ends(self._read(handle), self._write(), self._beat(beat))
        finally:
            self._comm.abort()

    async def _read(self, handle: Callable[[Message], Awaitable[None]]) -> None:
        decoder = Decoder(limit=LONGEST)
        while True:
            self._confirmed, data = await self._comm.read()
            self._silence = 0
            self._has_room.set()
            for message in decoder.feed(data):
                await handle(message)
            self._handled += len(data)
            if self._handled - self._told > _WINDOW // 8:
                self._is_due.set()

    async def _write(self) -> None:
        while True:
            await self._is_due.wait()
            self._is_due.clear()
            unsent, self._unsent = self._unsent, []
            self._told = self._handled
            await self._comm.write((self._told, b"".join(unsent)))

    async def _beat(self, beat: Callable[[], None]) -> None:
        """Watch for silence, in beats and not seconds: an end that was frozen blames no other."""
        while self._silence <= self._patience + 2 * BEAT:
            beat()
            self._is_due.set()
            await asyncio.sleep(BEAT)
            self._silence += BEAT
        raise OSError(f"was silent for {self._patience:g} s")
