"""Keeps track of the snapshots that a run's solvers write between two checkpoints."""

from ...protocol.messages.tasks import Saved

Solvers = list[tuple[int, int, str]]  # The node, rank and file of each snapshot.


class Snapshots:
    """The snapshots that are being written, and those that no checkpoint owns yet."""

    def __init__(self) -> None:
        self.awaited: set[int] = set()  # The actors that are writing one.
        self._error: str | None = None
        self._loose: set[str] = set()

    def note(self, actor: int, saved: Saved) -> None:
        self.awaited.discard(actor)
        self._error = saved.error or self._error
        if saved.file:
            self._loose.add(saved.file)

    def take_error(self) -> str | None:
        """Why some solver has failed to write its snapshot, since the last call."""
        error, self._error = self._error, None
        return error

    def take_outdated(self, useful: Solvers) -> set[str]:
        """The files that can be deleted."""
        outdated = self._loose - {file for _, _, file in useful}
        self._loose -= outdated
        return outdated

    def hand_over(self, solvers: Solvers) -> None:
        """A checkpoint owns these from now on."""
        self._loose -= {file for _, _, file in solvers}
