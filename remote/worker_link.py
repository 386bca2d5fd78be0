"""The bridge's end of its line to one worker."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from ..protocol.messages import relay
from ..protocol.messages.wire import Message
from ..protocol.text import cause_of
from .connection import Line
from .spool import Proxy, version_of
from .transfer import send_file

_UNHEARD = relay.HostState({}, False, None)


class UnfitError(OSError):
    """The worker cannot host actors. The text is for the user."""


class WorkerLink:
    """`tell` takes messages for the daemon. `owners` has the tie of each actor of all workers."""

    def __init__(
        self, line: Line, tell: Callable[[Message], None], owners: "dict[int, WorkerLink]"
    ) -> None:
        self._line, self._tell, self._owners = line, tell, owners
        self.state = _UNHEARD
        self._proxies: dict[int, Proxy] = {}  # By actor.
        self._offered: dict[str, Path] = {}  # By version. The host may fetch no others.
        self._sendings: set[asyncio.Task[None]] = set()

    async def run(self) -> None:
        """Ends with an OSError. No actor of its worker is heard after that."""
        cause = "was lost with its worker"
        try:
            await self._line.run(self._take, self._forget_old_files)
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
            for actor in list(self._proxies):
                self._end(relay.Ended(actor, cause, False, True))

    def send(self, message: relay.Relayed | relay.Assign | relay.Release) -> None:
        if isinstance(message, relay.Assign):
            self._proxies[message.actor].folder = folder = Path(message.folder)
            message.files = {name: version_of(folder / name) for name in message.files}
            self._offered |= {key: folder / name for name, key in message.files.items() if key}
        self._line.send(message)

    async def _take(self, message: Message) -> None:
        match message:
            case relay.Relayed():
                self._tell(self._proxies[message.actor].corrected(message))
            case relay.Steps() | relay.Reserve():
                self._keep_proof_log(message)
            case relay.Piece():
                self._proxies[message.actor].take(message)
            case relay.Fetch():
                self._sendings.add(sending := asyncio.create_task(self._send(message.version)))
                sending.add_done_callback(self._sendings.discard)
            case relay.Joined():
                self._proxies[message.actor], self._owners[message.actor] = Proxy(), self
                self._tell(message)
            case relay.Ended():
                self._end(message)
            case relay.HostState():
                self.state = message
                if message.trouble:
                    raise UnfitError(f"failed: {message.trouble}")

    def _keep_proof_log(self, request: relay.Steps | relay.Reserve) -> None:
        """Once a step is lost, nothing more may be heard that could rest on it."""
        proxy = self._proxies[request.actor]
        try:
            if isinstance(request, relay.Steps):
                proxy.append(request)
            else:
                self._line.send(relay.Reserved(proxy.reserve(request.count), request.actor))
        except OSError as error:
            raise UnfitError(f"sent proof steps that were lost: {cause_of(error)}") from None

    async def _send(self, version: str) -> None:
        if (path := self._offered.get(version)) and version_of(path) == version:
            await send_file(self._line, path, version)
        else:
            self._line.send(relay.Piece(version, b"", error="it is gone"))

    def _forget_old_files(self) -> None:
        if old := [key for key, path in self._offered.items() if version_of(path) != key]:
            self._offered = {key: path for key, path in self._offered.items() if key not in old}
            self._line.send(relay.Forget(old))

    def _end(self, ended: relay.Ended) -> None:
        self._proxies.pop(ended.actor).close()
        del self._owners[ended.actor]
        self._tell(ended)
