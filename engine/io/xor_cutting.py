"""Turns XORs into clauses.

An XOR of n variables takes 2^(n-1) clauses, so a long one is first cut into a chain of short ones.
Each link is an auxiliary variable that holds the sum of all that came before it:

    a + b + c + d + e + f + g + h = 1    becomes    a + b + c + s = 0
                                                    s + d + e + t = 0
                                                    t + f + g + h = 1

The other variables decide the links, so the clauses have as many models as the XORs.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..formula import Numbers

_PIECE = 4  # The variables of a piece. The last of a chain may have one more.
_STRIDE = _PIECE - 2  # Those of them that are no links.
_PIECES_PER_BATCH = 1 << 14
_VARIABLE_BITS = 32


def _reduced(xors: Numbers) -> tuple[Numbers, NDArray[np.intp], NDArray[np.intp]]:
    """The variables of all XORs without those that cancel, and each XOR's size and sum."""
    is_end = xors == 0
    count = np.count_nonzero(is_end)
    owners = np.cumsum(is_end)[~is_end]
    literals = xors[~is_end]
    negations = np.bincount(owners[literals < 0], minlength=count)
    keys, repeats = np.unique(owners << _VARIABLE_BITS | np.abs(literals), return_counts=True)
    owners, variables = np.divmod(keys[repeats % 2 == 1], 1 << _VARIABLE_BITS)
    return variables.astype(np.int32), np.bincount(owners, minlength=count), 1 - negations % 2


def _signs(size: int, total: int) -> Numbers:
    """A row for each clause of an XOR with this sum. A clause forbids one wrong assignment."""
    rows = [row for row in product((1, -1), repeat=size) if row.count(-1) % 2 != total]
    return np.array(rows, np.int32).reshape(len(rows), size)


class CutXors:
    """XORs, each with a 0 after its literals, as short pieces.

    The `links` are so many auxiliary variables, numbered from `first_link`.
    """

    def __init__(self, xors: Numbers, first_link: int) -> None:
        variables, sizes, sums = _reduced(xors)
        links_of = np.maximum(sizes - _PIECE, 0) // _STRIDE
        self.links = int(links_of.sum())
        owners = np.repeat(np.arange(len(sizes)), links_of)
        ranks = np.arange(self.links) - (np.cumsum(links_of) - links_of)[owners]
        cuts = (np.cumsum(sizes) - sizes)[owners] + _PIECE - 1 + _STRIDE * ranks
        # A link stands twice: last in one piece, and first in the next.
        links = first_link + np.arange(self.links, dtype=np.int32)
        self._variables = np.insert(variables, np.repeat(cuts, 2), np.repeat(links, 2))
        self._sizes = np.insert(sizes - _STRIDE * links_of, owners, _PIECE)
        self._sums = np.insert(sums, owners, 0)
        self._starts = np.cumsum(self._sizes) - self._sizes

    @property
    def literals(self) -> int:
        """How many the clauses have."""
        return int((self._sizes << self._sizes).sum()) // 2

    def clauses(self) -> Iterator[Numbers]:
        """The clauses of all pieces, with a 0 after each, in batches."""
        for first in range(0, len(self._sizes), _PIECES_PER_BATCH):
            batch = slice(first, first + _PIECES_PER_BATCH)
            starts, sizes, sums = self._starts[batch], self._sizes[batch], self._sums[batch]
            for size, total in product(np.unique(sizes).tolist(), (0, 1)):
                yield self._spelled_out(starts[(sizes == size) & (sums == total)], size, total)

    def _spelled_out(self, starts: NDArray[np.intp], size: int, total: int) -> Numbers:
        pieces = self._variables[starts[:, None] + np.arange(size)]
        signs = _signs(size, total)
        clauses = np.zeros((len(pieces), len(signs), size + 1), np.int32)
        clauses[:, :, :size] = pieces[:, None, :] * signs
        return clauses.ravel()
