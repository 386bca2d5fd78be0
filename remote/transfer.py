"""Files in pieces. One appears under its name only once it is whole."""

from pathlib import Path

from ..daemon.storage.durable import NOTHING, delete, extended
from ..protocol.messages.relay import Piece
from ..protocol.text import cause_of
from .connection import DaskConnection
from .disk import on_disk, opened

_PIECE = 1 << 18


async def send_file(connection: DaskConnection, path: Path, name: str, actor: int = 0) -> None:
    checksum = NOTHING
    try:
        async with opened(path, "rb") as file:
            while data := await on_disk(file.read, _PIECE):
                checksum = extended(checksum, data)
                connection.send(Piece(name, data, actor=actor))
                await connection.room()
    except OSError as error:
        connection.send(Piece(name, b"", error=cause_of(error), actor=actor))
    else:
        connection.send(Piece(name, b"", list(checksum), actor=actor))


class IncomingFile:
    """A file that is put together from its pieces. Its methods block."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._unfinished = path.with_name(f"{path.name}.part")
        self._checksum = NOTHING
        self.error: str | None = None
        self.is_missing = False  # At the sender.

    def take(self, piece: Piece) -> bool:
        """Add a piece, and return whether it was the last."""
        self.is_missing = piece.error is not None
        self.error = self.error or piece.error
        try:
            if not self.error:
                self._write(piece)
        except OSError as error:
            self.error = cause_of(error)
        if self.error:
            self.abandon()
        return piece.checksum is not None or piece.error is not None

    def abandon(self) -> None:
        delete(self._unfinished)

    def _write(self, piece: Piece) -> None:
        with self._unfinished.open("wb" if self._checksum == NOTHING else "ab") as file:
            file.write(piece.data)
        self._checksum = extended(self._checksum, piece.data)
        if piece.checksum is not None:
            if tuple(piece.checksum) != self._checksum:
                raise OSError("it was damaged on its way")
            self._unfinished.replace(self._path)
