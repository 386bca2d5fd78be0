"""One actor at its host: its messages keep their order, while files travel in between."""

import asyncio
import secrets
import shutil
from functools import partial
from pathlib import Path

from ..daemon.storage.durable import delete
from ..daemon.workers.pool import ActorProcess
from ..protocol.messages import anytime, relay, session, tasks  # noqa: F401 (to decode them)
from ..protocol.messages.wire import Decoder, Message, encode
from ..protocol.text import cause_of
from .connection import DaskConnection, until_one_ends
from .disk import on_disk
from .file_cache import FileCache
from .transfer import send_file

_LONGEST_QUEUE = 64


class RemoteActor:
    """Passes messages `down` to an actor's process, and `up` to the bridge."""

    def __init__(self, process: ActorProcess, cache: FileCache, connection: DaskConnection) -> None:
        self.id = secrets.randbits(62)
        self.process = process
        self._cache = cache
        self._connection = connection
        self._home = cache.folder / f"actor-{self.id}"
        self._folders: dict[frozenset[tuple[str, str]], Path] = {}  # By the files of their base.
        self._lacks_base = False
        self.down: asyncio.Queue[Message] = asyncio.Queue()
        self.up: asyncio.Queue[Message] = asyncio.Queue()

    async def run(self) -> None:
        """Run until its end is told. Raises OSError if this machine cannot hold a file."""
        try:
            await until_one_ends(self._pass_down(), self._pass_up())
        finally:
            self._clear()

    async def room(self) -> None:
        if self.up.qsize() > _LONGEST_QUEUE:
            await self.up.join()

    async def _pass_down(self) -> None:
        while True:
            match await self.down.get():
                case relay.Assign() as assign:
                    self.process.send(await self._with_local_files(assign))
                case relay.Relayed(data=data):
                    self.process.write(data)
                case relay.Release(patiently=patiently):
                    self.process.give_back(patiently)
            self.process.is_idle = False

    async def _with_local_files(self, assign: relay.Assign) -> tasks.Search:
        """The order, for a folder here. An earlier order may still need its own."""
        (order,) = Decoder(limit=relay.LONGEST).feed(assign.data)
        assert isinstance(order, tasks.Search)
        base = frozenset((name, assign.files[name]) for name in order.files or ())
        folder = self._folders.setdefault(base, self._home / str(len(self._folders)))
        try:
            await on_disk(partial(folder.mkdir, parents=True, exist_ok=True))
            for name, version in assign.files.items():
                if not await self._cache.link(version, folder / name) and name != order.snapshot:
                    self._lacks_base = True
        except OSError as error:
            raise OSError(f"cannot keep files in {folder.parents[2]}: {cause_of(error)}") from None
        # With a part of its files, it would search another formula. With no folder, it fails.
        order.folder = str(folder / "missing" if self._lacks_base else folder)
        return order

    async def _pass_up(self) -> None:
        while not isinstance(message := await self.up.get(), relay.Died):
            if isinstance(message, tasks.Saved) and message.file:
                await self._send_snapshot(message.file)
            elif isinstance(message, tasks.Idle):
                self._clear()
            if isinstance(message, relay.Steps | relay.Reserve):
                message.actor = self.id
            else:
                message = relay.Relayed(self.id, encode(message))
            self._connection.send(message)
            await self._connection.room()
            self.up.task_done()
        self._connection.send(message)

    async def _send_snapshot(self, name: str) -> None:
        path = await on_disk(lambda: next(self._home.glob(f"*/{name}"), self._home / name))
        await send_file(self._connection, path, name, self.id)
        await on_disk(delete, path)

    def _clear(self) -> None:
        on_disk(partial(shutil.rmtree, self._home, ignore_errors=True))
        self._folders = {}
        self._lacks_base = False
