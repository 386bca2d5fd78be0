"""Writes derivations to a job's proof log, and follows the variables that they rename."""

from collections.abc import Iterator

import numpy as np

from ..cdcl.runner import Sliced
from ..formula import Numbers
from ..proof import ProofLog
from ..proof.buffer import ADD, LAST_KIND, PIN
from .derivation import Derivation

_ROOM = 40_000_000  # Words, for all derivations of a job. Checking more takes minutes.
_PIECE = 1 << 20


def _pieces(words: Numbers) -> Iterator[Numbers]:
    """Whole steps, about a slice's work at a time."""
    start, length = 0, _PIECE
    while start < len(words):
        window = words[start : start + length]
        ends = np.flatnonzero((window == ADD) | (window <= LAST_KIND))
        if len(ends):
            yield window[: ends[-1] + 1]
            start += ends[-1] + 1
        else:
            length *= 2


def _renamed(words: Numbers, names: Numbers) -> Numbers:
    literals = np.where(words <= LAST_KIND, 0, words)
    return np.where(literals, names[np.abs(literals)] * np.sign(literals), words)


class StructureProof:
    """An analysis's part of the proof. `names` has the proof's number for each variable."""

    def __init__(self, proof_log: ProofLog, names: Numbers) -> None:
        self._proof_log = proof_log
        self.names = names.copy()
        self.room = _ROOM

    def add_derivation(self, derivation: Derivation) -> Sliced[None]:
        fresh = self._proof_log.reserve(derivation.last_variable - derivation.variables)
        names = np.concatenate((self.names, np.arange(fresh.start, fresh.stop, dtype=np.int32)))
        words = derivation.words()
        self.room = max(self.room - len(words), 0)
        yield from self._append(words, names)
        self.names[list(derivation.renamed)] = names[list(derivation.renamed.values())]

    def add_lemmas(self, clauses: Numbers) -> Sliced[None]:
        yield from self._append(clauses, self.names)

    def pin(self, clauses: Numbers) -> Sliced[None]:
        """Keep these clauses in the proof for good, since solvers will start from them."""
        yield from self._append(np.where(clauses, clauses, np.int32(PIN)), self.names)

    def _append(self, words: Numbers, names: Numbers) -> Sliced[None]:
        for piece in _pieces(words):
            self._proof_log.append(_renamed(piece, names))
            yield
