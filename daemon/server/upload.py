"""Spools a job's input as it comes from the client."""

import asyncio
from typing import BinaryIO

from ...protocol import limits
from ...protocol.messages import jobs
from ...protocol.messages.tasks import INPUT_FILE
from ...protocol.messages.wire import ProtocolError
from ...protocol.system.disk import check_room
from ..storage.durable import NOTHING, Checksum, extended, sync
from ..storage.spool import QuotaError, Spool
from .channel import Channel

_SMALL = 1 << 16  # Up to here, writing takes less time than waking a thread.


def _append(file: BinaryIO, checksum: Checksum, content: bytes) -> Checksum:
    check_room(file.fileno(), file.tell())
    file.write(content)
    return extended(checksum, content)


async def _receive(channel: Channel, request: jobs.Submit, spool: Spool, folder: str) -> Checksum:
    checksum, size, path = NOTHING, 0, spool.root / folder / INPUT_FILE
    with path.open("wb") as file:
        while isinstance(message := await channel.receive(), jobs.Data):
            if (size := size + len(message.content)) > limits.MAX_BYTES:
                raise ProtocolError(f"{request.name}: {limits.TOO_MANY_BYTES}")
            spool.claim(folder, len(message.content), request.keep_files)
            if size <= _SMALL:
                checksum = _append(file, checksum, message.content)
            else:
                checksum = await asyncio.to_thread(_append, file, checksum, message.content)
    if not isinstance(message, jobs.EndOfData):
        raise ProtocolError("expected Data or EndOfData")
    if request.detach:
        await asyncio.to_thread(sync, path, path.parent, spool.root)
    return checksum


async def spool_input(channel: Channel, request: jobs.Submit, spool: Spool) -> tuple[str, Checksum]:
    """Returns the new folder and the input's checksum. An upload that fails leaves nothing."""
    folder = None
    try:
        folder = spool.new_folder()
        return folder, await _receive(channel, request, spool, folder)
    except Exception as error:
        if folder:
            await spool.discard(folder)
        if isinstance(error, OSError) and not isinstance(error, QuotaError | ConnectionError):
            raise OSError(f"cannot use the spool {spool.root}: {error.strerror}") from None
        raise
