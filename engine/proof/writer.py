"""Writes a solver's logged steps to the proof log, in the proof's numbering."""

import numpy as np
from numpy.typing import NDArray

from ..literals import FIRST_INVENTED
from ..native import Array, Struct, i32, kernel
from .buffer import ADD_TO_BASE, LAST_KIND, PIN, ProofBuffer
from .proof_log import ProofLog


class _Renaming(Struct):
    """Steps on their way from a solver's numbering into the proof's."""

    words: Array[i32]
    position: int
    names: Array[i32]
    invented: Array[i32]
    reserved: int  # So many invented variables have their numbers.


@kernel
def _rename(renaming: _Renaming) -> int:
    """Rename in place. Returns 0 at the end, or how many invented variables lack numbers."""
    words = renaming.words
    for position in range(renaming.position, len(words)):
        word = words[position]
        variable = abs(word)
        if variable < len(renaming.names):
            variable = renaming.names[variable]
        elif variable >= FIRST_INVENTED and word > LAST_KIND:
            if variable - FIRST_INVENTED >= renaming.reserved:
                renaming.position = position
                return variable - FIRST_INVENTED + 1 - renaming.reserved
            variable = renaming.invented[variable - FIRST_INVENTED]
        words[position] = variable if word > 0 else -variable
    return 0


class ProofWriter:
    """Empties a solver's buffer into the log, and adds the steps that Python makes."""

    def __init__(self, buffer: ProofBuffer, proof_log: ProofLog) -> None:
        buffer.enabled = True
        self._buffer, self._proof_log = buffer, proof_log
        self._renaming = _Renaming()

    def set_selectors(self, selectors: list[int]) -> None:
        self._buffer.selectors.point_at(np.array(selectors, np.int32))

    def set_names(self, names: NDArray[np.int32]) -> None:
        """Give the proof's number for each variable. Those past the end keep theirs."""
        self._renaming.names.point_at(names)

    def fresh_variable(self) -> int:
        return self._proof_log.reserve(1)[0]

    def pin(self, clause: list[int]) -> None:
        """Add a clause for good, after all that was logged."""
        self.flush()
        self._proof_log.append(self._renamed(np.array([*clause, PIN], np.int32)))

    def pin_base(self, clauses: NDArray[np.int32], names: NDArray[np.int32]) -> NDArray[np.int32]:
        """Add the simplified base, whose variables have these names. Returns their numbers."""
        self.flush()
        numbers = self._renamed(names.copy())
        words = numbers[np.abs(clauses)] * np.sign(clauses)
        words[clauses == 0] = ADD_TO_BASE
        self._proof_log.append(words)
        return numbers

    def flush(self) -> None:
        """Write all buffered steps, and empty the buffer."""
        if size := self._buffer.size:
            self._proof_log.append(self._renamed(self._buffer.words.numpy[:size]))
            self._buffer.size = 0

    def _renamed(self, words: NDArray[np.int32]) -> NDArray[np.int32]:
        renaming = self._renaming
        renaming.words.point_at(words)
        renaming.position = 0
        while wanted := _rename(renaming):
            first = renaming.reserved
            renaming.reserved += wanted
            renaming.invented.grow(1 << renaming.reserved.bit_length())
            renaming.invented.numpy[first : renaming.reserved] = self._proof_log.reserve(wanted)
        return words
