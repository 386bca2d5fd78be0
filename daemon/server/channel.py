"""The daemon's end of one client's socket."""

import asyncio
from collections import deque
from contextlib import suppress

from ...protocol.messages.jobs import MAX_REQUEST
from ...protocol.messages.wire import MAX_FRAME, Decoder, Message, ProtocolError, encode
from ...protocol.requests import check_request

_MOST_UNREAD = 1 << 20


class Channel:
    """Messages to and from a client. Nothing that the client does can make its buffers grow."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self._decoder = Decoder(strict=True, limit=MAX_REQUEST)
        self._inbox: deque[Message] = deque()

    @property
    def unread(self) -> int:
        """The bytes that wait for the client to read on."""
        return self._writer.transport.get_write_buffer_size()

    def take_large_messages(self) -> None:
        self._decoder.limit = MAX_FRAME

    def send(self, *messages: Message) -> None:
        self.write(b"".join(map(encode, messages)))

    def write(self, frames: bytes) -> None:
        if not self._writer.is_closing():
            self._writer.write(frames)

    def offer(self, message: Message) -> bool:
        """Send it, unless the client is far behind."""
        if has_room := self.unread < _MOST_UNREAD:
            self.send(message)
        return has_room

    async def drain(self) -> None:
        await self._writer.drain()
        await asyncio.sleep(0)  # Other clients get their turn even if this one reads fast.

    async def receive(self) -> Message:
        """The next message. Raises EOFError and ProtocolError."""
        while not self._inbox:
            if not (data := await self._reader.read(1 << 18)):
                raise EOFError
            self._inbox.extend(self._decoder.feed(data))
        return self._inbox.popleft()

    async def receive_request(self) -> Message:
        """The next message, once its values are checked."""
        request = await self.receive()
        try:
            check_request(request)
        except ValueError as error:
            raise ProtocolError(str(error)) from None
        return request

    async def wait_for_hangup(self) -> None:
        with suppress(OSError):
            while await self._reader.read(1 << 16):
                pass

    async def close(self) -> None:
        """Close it, once the client has had all that was sent."""
        self._writer.close()
        with suppress(OSError):
            await self._writer.wait_closed()

    def abort(self) -> None:
        self._writer.transport.abort()
