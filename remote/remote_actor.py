"""One actor at its host: its messages keep their order, while files travel in between."""

import asyncio
import secrets
import shutil
from pathlib import Path

from ..daemon.run.snapshots import delete
from ..daemon.workers.pool import Pool
from ..daemon.workers.process import Death
from ..protocol.messages import relay, tasks
from ..protocol.messages.wire import Decoder, Message, encode
from ..protocol.text import cause_of
from .connection import Line
from .file_cache import FileCache
from .transfer import send_file

_LONGEST_QUEUE = 64


class RemoteActor:
    def __init__(self, core: int, pool: Pool, file_cache: FileCache, line: Line) -> None:
        self.core, self.number = core, secrets.randbits(62)
        self._pool, self._file_cache, self._line = pool, file_cache, line
        self._home = file_cache.folder / f"actor-{self.number}"
        self._folders: dict[frozenset[tuple[str, str]], Path] = {}  # By the files of their base.
        self._is_dead = self._lacks_base = False
        self.down: asyncio.Queue[Message] = asyncio.Queue()
        self.up: asyncio.Queue[Message] = asyncio.Queue()

    async def run(self) -> None:
        """Until its end is told. Raises OSError if this machine cannot hold a file."""
        loops = list(map(asyncio.create_task, (self._pass_down(), self._pass_up())))
        try:
            done, _ = await asyncio.wait(loops, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            for loop in loops:
                loop.cancel()
            self._clear()

    async def room(self) -> None:
        if self.up.qsize() > _LONGEST_QUEUE:
            await self.up.join()

    def note_death(self, death: Death) -> None:
        self._is_dead = True
        self.up.put_nowait(relay.Ended(self.number, death.cause, death.is_crash, False))

    def send_at_once(self, message: Message) -> None:
        if not self._is_dead:
            self._pool.send(self.core, message)

    async def _pass_down(self) -> None:
        while True:
            message = await self.down.get()
            order = await self._furnished(message) if isinstance(message, relay.Assign) else None
            if self._is_dead:
                continue
            self._pool.occupy(self.core)
            match message:
                case relay.Release():
                    self._pool.give_back(self.core, message.patiently)
                case relay.Relayed():
                    self._pool.write(self.core, message.data)
                case _ if order:
                    self._pool.send(self.core, order)

    async def _furnished(self, assign: relay.Assign) -> tasks.Search:
        """The order, for a folder here. An earlier order may still need its own."""
        (order,) = Decoder(limit=relay.LONGEST).feed(assign.data)
        assert isinstance(order, tasks.Search)
        base = frozenset((name, assign.files[name]) for name in order.files or ())
        folder = self._folders.setdefault(base, self._home / str(len(self._folders)))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, version in assign.files.items():
                is_there = (folder / name).exists()
                if not (
                    is_there or (version and await self._file_cache.link(version, folder / name))
                ):
                    self._lacks_base |= name != order.snapshot
        except OSError as error:
            raise OSError(f"cannot keep files in {folder.parents[2]}: {cause_of(error)}") from None
        # With a part of its files, it would search another formula. With no folder, it fails.
        order.folder = str(folder / "missing" if self._lacks_base else folder)
        return order

    async def _pass_up(self) -> None:
        while not isinstance(message := await self.up.get(), relay.Ended):
            match message:
                case relay.Steps() | relay.Reserve():
                    message.actor = self.number
                    self._line.send(message)
                case tasks.Saved() if message.file:
                    await self._send_snapshot(message.file)
                    self._line.send(relay.Relayed(self.number, encode(message)))
                case _:
                    self._line.send(relay.Relayed(self.number, encode(message)))
            if isinstance(message, tasks.Idle):
                self._clear()
            await self._line.room()
            self.up.task_done()
        self._line.send(message)

    async def _send_snapshot(self, name: str) -> None:
        path = next(self._home.glob(f"*/{name}"), self._home / name)
        await send_file(self._line, path, name, self.number)
        delete(path)

    def _clear(self) -> None:
        shutil.rmtree(self._home, ignore_errors=True)
        self._folders, self._lacks_base = {}, False
