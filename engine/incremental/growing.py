"""A solver whose formula grows between calls."""

import numpy as np
from numpy.typing import NDArray

from ...protocol.options import Value
from ...protocol.records import run_of
from ..cdcl.numbering import ELIMINATED
from ..simplify import SimplifyingCdcl
from ..simplify.eliminate import Eliminate

FEWEST_SPARES = 16  # Variables are added ahead of need, since that moves all arrays.
_TICKS_PER_ELIMINATION = 10_000


def with_spares(largest: int, in_use: int) -> int:
    """How many variables to have, once `largest` is needed where `in_use` were enough."""
    return largest + max(FEWEST_SPARES, in_use // 8) if in_use else largest


class GrowingCdcl(SimplifyingCdcl):
    """A simplifying solver in which any later clause or assumption may name any variable."""

    def __init__(self, options: dict[str, Value], seed: int) -> None:
        super().__init__(options | {"lucky": "off"}, seed)
        self.keep_eliminated()
        self._in_use = 0  # Greater names may be spares.

    def reserve(self, largest: int) -> None:
        """Have all variables up to this one."""
        if largest > self._in_use:
            last = with_spares(largest, self._in_use) if largest > self.variables else largest
            self.make_available(self._in_use + 1, last)
            self._in_use = largest

    def eliminated_bits(self) -> bytes:
        """A bit for each name from 0 on, which says whether its variable is eliminated."""
        return np.packbits(self.state.named.numpy == ELIMINATED).tobytes()

    def follow_eliminations(self, bits: bytes) -> None:
        """Eliminate just the variables that another solver has, as far as that is possible.

        Each of the two would otherwise have to drop many clauses of the other.
        """
        are_gone = np.unpackbits(np.frombuffer(bits, np.uint8), count=self.variables + 1) == 1
        self.freeze(np.flatnonzero(~are_gone))
        surplus = self.state.named.numpy[are_gone]
        surplus = surplus[surplus != ELIMINATED]
        work = self.simplifier.work
        notes = work.notes.numpy
        if notes["is_frozen"][surplus].any():
            notes["is_frozen"][surplus] = False
            notes["todo"][surplus] |= Eliminate.bit
            work.elimination_bound = self.options["eliminate_bound"]
            self.simplify_next(_TICKS_PER_ELIMINATION * len(surplus))

    def take_model(self, model: bytes, variables: int) -> NDArray[np.bool_]:
        """Search on from another solver's model. Returns the values of so many variables."""
        bits = np.unpackbits(np.frombuffer(model, np.uint8), count=variables, bitorder="little")
        are_true = bits.astype(np.bool_)
        self.walker_phases.suggest(np.concatenate(([False], are_true)))
        return are_true

    def take_unsat_core(self, unsat_core: list[int]) -> None:
        """Learn another solver's unsat core. It needs a ClauseSharing, as `receive` does."""
        negated = {-literal for literal in unsat_core}
        if negated.isdisjoint(unsat_core):
            self.receive(run_of(negated, node=0).records())
