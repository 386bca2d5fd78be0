"""A solver's side of clause sharing, as Python sees it."""

import numpy as np

from ....protocol.records import CALLER
from ..clauses.arena import WATCHED
from ..runner import Options
from ..state import ClauseBatch, State
from .exports import pack_learnts
from .records import RECORD_WORDS

_OUTBOX_WORDS = 1 << 14  # A full outbox still fits a pipe's buffer.
_FIRST_BINARY_WORDS = 1 << 18


def _contents(batch: ClauseBatch) -> bytes:
    return batch.words.numpy[: batch.size].tobytes()


class ClauseSharing:
    """Exports a solver's clauses, and counts its imports.

    `path` holds the ids of the nodes from the root down. Only the base's `variables` leave.
    """

    def __init__(self, state: State, path: list[int], sender: int, variables: int) -> None:
        self._state = state
        self._sharing = sharing = state.sharing
        sharing.path.point_at(np.array(path, np.int32))
        sharing.sender, sharing.variables = sender, variables
        sharing.binaries.words.allocate(_FIRST_BINARY_WORDS)
        sharing.received.allocate(CALLER + 1)
        sharing.good.allocate(CALLER + 1)

    def start_exporting(self, options: Options, deepest_tag: int, seed: int) -> None:
        self._sharing.outbox.words.allocate(_OUTBOX_WORDS)
        rule = self._sharing.filter
        rule.size, rule.lbd = options["share_size"], options["share_lbd"]
        rule.chance = options["share_random"]
        rule.random = seed
        rule.below_mean = options["share_below_mean"] == "on"
        rule.units = options["share_units"] == "on"
        rule.grows = options["share_growth"] == "on"
        rule.may_rise = options["only_child"] == "portfolio"
        rule.deepest_tag = deepest_tag

    def share_variables(self, variables: int) -> None:
        """Let clauses on so many variables leave, now that the base has grown."""
        self._sharing.variables = variables

    def set_flow_size(self, size: int) -> None:
        """Also export the clauses up to this size, for receivers whose limit lets them in."""
        self._sharing.filter.flow_size = size

    @property
    def is_filling_up(self) -> bool:
        return 2 * self._sharing.outbox.size > _OUTBOX_WORDS

    @property
    def learnts(self) -> int:
        """How many learnt clauses the solver holds, without the units."""
        binaries = self._sharing.binaries.size // (RECORD_WORDS + WATCHED)
        return self._state.counters.long_learnts + binaries

    def take_exports(self) -> bytes:
        records = _contents(self._sharing.outbox)
        self._sharing.outbox.size = 0
        return records

    def take_intake(self) -> dict[int, tuple[int, int]]:
        """How many clauses each sender has sent since the last call, and how many were good."""
        received, good = self._sharing.received.numpy, self._sharing.good.numpy
        intake = {int(s): (int(received[s]), int(good[s])) for s in np.flatnonzero(received)}
        received[:] = good[:] = 0
        return intake

    def make_room(self) -> None:
        binaries = self._sharing.binaries
        if 2 * binaries.size > len(binaries.words):
            binaries.words.grow(2 * len(binaries.words))

    def pack(self) -> bytes:
        """All that the solver has learnt and not forgotten."""
        state = self._state
        learnt_words = state.arena.size - state.arena.learnt_from
        batch = ClauseBatch(words=(RECORD_WORDS + 1) * state.trail.settled + learnt_words)
        pack_learnts(state, batch)
        return _contents(batch) + _contents(self._sharing.binaries)
