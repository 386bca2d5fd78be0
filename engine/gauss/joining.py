"""Joins short XORs into long ones, by Gaussian elimination that takes the inner variables first.

An equation is an integer: bit 0 says whether it is odd, then come the outer variables, and last the
inner ones. Each is reduced until no other has the same highest bit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..cdcl.matrix.setup import Table
from ..cdcl.runner import Sliced
from ..formula import Numbers
from ..structure.budget import Budget, spend
from ..structure.parity.xors import Xors

_STEP_TICKS = 40  # Of Python, for a variable or a sum of two equations.


@dataclass(frozen=True)
class Equations:
    """Independent XORs, by their highest bits."""

    outer: Numbers
    inner: Numbers
    by_top: dict[int, int]

    @property
    def is_consistent(self) -> bool:
        return 0 not in self.by_top

    def table(self) -> Table:
        """Those on the outer variables, which are all that the XORs say about these."""
        columns = 1 + len(self.outer)
        size = columns // 8 + 1
        rows = (row.to_bytes(size, "little") for top, row in self.by_top.items() if top < columns)
        packed = np.frombuffer(b"".join(rows), np.uint8).reshape(-1, size)
        return np.unpackbits(packed, axis=1, count=columns, bitorder="little").astype(np.bool_)

    def complete(self, values: NDArray[np.bool_]) -> None:
        """Set the inner variables, in values per variable that satisfy the table."""
        known = np.packbits(np.append(True, values[self.outer]), bitorder="little")
        true = int.from_bytes(known.tobytes(), "little")
        for bit, variable in enumerate(self.inner.tolist(), start=1 + len(self.outer)):
            value = (self.by_top.get(bit, 0) & true).bit_count() & 1
            values[variable] = value
            true |= value << bit


def join(
    xors: Xors, chosen: NDArray[np.intp], outer: Numbers, inner: Numbers, budget: Budget
) -> Sliced[Equations]:
    """The equations of the chosen XORs, whose variables are all outer or inner."""
    bits = {variable: bit for bit, variable in enumerate([0, *outer.tolist(), *inner.tolist()])}
    variables, starts = xors.variables.numpy, xors.starts.numpy
    by_top: dict[int, int] = {}
    for xor, is_odd in zip(chosen.tolist(), xors.is_odd.numpy[chosen].tolist(), strict=True):
        members = variables[starts[xor] : starts[xor + 1]].tolist()
        row = sum(1 << bits[variable] for variable in members) | is_odd
        steps = len(members)
        while (top := row.bit_length() - 1) in by_top:
            row ^= by_top[top]
            steps += 1
        if row:
            by_top[top] = row
        yield from spend(budget, _STEP_TICKS * steps)
    return Equations(outer, inner, by_top)
