"""The bridge's end of its connection to one worker."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from ..protocol.messages import relay
from ..protocol.messages.wire import Message
from ..protocol.text import cause_of
from .connection import DaskConnection
from .disk import on_disk
from .spool_writer import SpoolWriter, version_of
from .transfer import send_file

_UNHEARD = relay.HostState({}, False, None)


class UnfitError(OSError):
    """The worker cannot host actors. The text is for the user."""


class WorkerLink:
    """Passes messages between a host and the daemon, which `tell` reaches, and does their I/O."""

    def __init__(
        self, host: DaskConnection, tell: Callable[[Message], None], owners: "dict[int, WorkerLink]"
    ) -> None:
        self._host = host
        self._tell = tell
        self._owners = owners
        self.state = _UNHEARD
        self._writers: dict[int, SpoolWriter] = {}  # By an actor's id.
        self._offered: dict[str, Path] = {}  # By version. The host may fetch no others.
        self._sendings: set[asyncio.Task[None]] = set()

    async def run(self) -> None:
        """Run until an OSError. No actor of its worker is heard after that."""
        cause = "was lost with its worker"
        try:
            await self._host.run(self._take, beat=lambda: None)
        except UnfitError as error:
            cause = f"was given up: its worker {error}"
            raise
        except OSError as error:
            if self.state is _UNHEARD:
                raise UnfitError(f"did not answer, perhaps as its log says: {error}") from None
            raise
        finally:
            for sending in self._sendings:
                sending.cancel()
            for actor in list(self._writers):
                self._end(relay.Died(actor, cause, is_departure=True))

    async def send(self, message: relay.Relayed | relay.Assign | relay.Release) -> None:
        if isinstance(message, relay.Assign):
            self._writers[message.actor].folder = folder = Path(message.folder)
            for name in message.files:
                if version := await on_disk(version_of, folder / name):
                    message.files[name] = version
                    self._offered[version] = folder / name
        self._host.send(message)

    async def _take(self, message: Message) -> None:
        match message:
            case relay.Relayed():
                self._tell(self._writers[message.actor].corrected(message))
            case relay.Steps() | relay.Reserve():
                await self._write_proof_log(message)
            case relay.Piece():
                await on_disk(self._writers[message.actor].take, message)
            case relay.Fetch():
                sending = asyncio.create_task(self._send_file(message.version))
                self._sendings.add(sending)
                sending.add_done_callback(self._sendings.discard)
            case relay.Joined():
                self._writers[message.actor] = SpoolWriter()
                self._owners[message.actor] = self
                self._tell(message)
            case relay.Died():
                self._end(message)
            case relay.HostState():
                self.state = message
                if message.trouble:
                    raise UnfitError(f"failed: {message.trouble}")
                await self._forget_old_files()

    async def _write_proof_log(self, request: relay.Steps | relay.Reserve) -> None:
        """Write, or end the link: nothing may be heard that could rest on a lost step."""
        writer = self._writers[request.actor]
        try:
            if isinstance(request, relay.Steps):
                await on_disk(writer.append, request)
            else:
                first = await on_disk(writer.reserve, request.count)
                self._host.send(relay.Reserved(first, request.actor))
        except OSError as error:
            raise UnfitError(f"sent proof steps that were lost: {cause_of(error)}") from None

    async def _send_file(self, version: str) -> None:
        path = self._offered.get(version)
        if path and await on_disk(version_of, path) == version:
            await send_file(self._host, path, version)
        else:
            self._host.send(relay.Piece(version, b"", error="it is gone"))

    async def _forget_old_files(self) -> None:
        offered = list(self._offered.items())
        if old := await on_disk(lambda: [key for key, path in offered if version_of(path) != key]):
            self._offered = {key: path for key, path in self._offered.items() if key not in old}
            self._host.send(relay.Forget(old))

    def _end(self, died: relay.Died) -> None:
        """Tell of an actor's end after its last write, since its job's next run may then begin."""
        del self._owners[died.actor]
        closing = on_disk(self._writers.pop(died.actor).close)
        closing.add_done_callback(lambda _: self._tell(died))
