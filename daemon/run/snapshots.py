"""Keeps track of the snapshots that a run's solvers write between two checkpoints."""

from contextlib import suppress
from pathlib import Path

from ...protocol.messages.tasks import Saved


def delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


class Snapshots:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.awaited: set[int] = set()  # The cores that are writing one.
        self._error: str | None = None
        self._loose: set[str] = set()  # Those in no checkpoint yet.

    def note(self, core: int, saved: Saved) -> None:
        self.awaited.discard(core)
        self._error = saved.error or self._error
        self._loose.update([saved.file] if saved.file else ())

    def take_error(self) -> str | None:
        """Why some solver has failed to write its snapshot, since the last call."""
        error, self._error = self._error, None
        return error

    def keep_only(self, useful: list[tuple[int, int, str]]) -> None:
        outdated = self._loose - {file for _, _, file in useful}
        for file in outdated:
            delete(self._folder / file)
        self._loose -= outdated

    def hand_over(self) -> None:
        """A checkpoint owns them from now on."""
        self._loose.clear()
