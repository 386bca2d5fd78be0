"""How something outside the engine takes part in a solver's long calls."""

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.limits import MAX_VARIABLES
from ...protocol.records import CALLER, LONGEST
from ..cdcl import Cdcl, ClauseSharing

if TYPE_CHECKING:
    from .backend import Backend


class Verdict(NamedTuple):
    """Another solver's answer to the call: a model as in formula.py, or else an unsat core."""

    model: bytes | None
    unsat_core: list[int]


class Companion:
    """Hears of each call that takes the long way. It may stop that, or answer it.

    It is handed the backend each time, so that no cycle keeps a solver's memory alive.
    """

    def begin_call(self, backend: "Backend", assumptions: "array[int]") -> None:
        """The backend has taken in all clauses, and is about to search."""

    def after_slice(self, backend: "Backend") -> Verdict | None:
        """The search has paused without an answer."""

    def end_call(self) -> None:
        """The search is over, with or without an answer."""


class LearntFeed:
    """Hands a solver's new clauses to listeners, as the records of protocol/records.py."""

    def __init__(self, cdcl: Cdcl) -> None:
        self.sharing = ClauseSharing(cdcl.state, [0], CALLER, MAX_VARIABLES)
        self.sharing.start_exporting(cdcl.options, deepest_tag=0, seed=0)
        self._sizes: dict[Callable[[bytes], None], int] = {}

    def listen(self, listener: Callable[[bytes], None], size: int) -> None:
        """Give it at least the clauses up to this size, from now on."""
        self._sizes[listener] = min(size, LONGEST)
        self.sharing.set_flow_size(max(self._sizes.values()))

    def flush(self) -> None:
        if records := self.sharing.take_exports():
            for listener in self._sizes:
                listener(records)
