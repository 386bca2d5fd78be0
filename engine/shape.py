"""What a quick look at a formula's clauses says about the methods that suit it."""

import numpy as np
from numpy.typing import NDArray

from ..protocol.shapes import COMBINATORIAL, RANDOM, STRUCTURED, Shape
from .formula import Numbers

_FEW_BINARIES = 0.1  # Of all clauses. Gates and at-most-one constraints make many.
_FEW_VARIABLES = 1000  # With more, few short clauses mostly mean a simplified application.
_FEW_TWINS = 0.05  # Parity and multiplexer gates make many.
_RANDOM_SPREAD = 0.7, 1.5
_ODD_MULTIPLIER = 0x1E3779B97F4A7C15
_WINDOWS, _WINDOW = 64, 16_384  # A large formula is judged by so many stretches of numbers.


def _sample(numbers: Numbers) -> Numbers:
    """Whole clauses, from all over the formula."""
    if len(numbers) <= _WINDOWS * _WINDOW:
        return numbers
    pieces = [numbers[:0]]
    for start in np.linspace(0, len(numbers) - _WINDOW, _WINDOWS, dtype=np.int64):
        window = numbers[start : start + _WINDOW]
        if len(ends := np.flatnonzero(window == 0)):
            pieces.append(window[ends[0] + 1 : ends[-1] + 1])
    return np.concatenate(pieces)


def _signs_look_random(literals: Numbers, groups: NDArray[np.integer]) -> bool:
    """Whether the squared sums of the signs in each group come to about 1 per literal."""
    spread = np.square(np.bincount(groups, np.sign(literals))).sum() / len(literals)
    return _RANDOM_SPREAD[0] <= spread <= _RANDOM_SPREAD[1]


def _twin_share(clauses: Numbers, ends: NDArray[np.intp]) -> float:
    """The share of clauses that have the variables of another, and are not its negation."""

    def kinds(terms: NDArray[np.int64]) -> int:
        sums = np.sort(np.abs(np.diff(np.cumsum(terms)[ends], prepend=0)))
        return int(np.count_nonzero(np.diff(sums)))

    scrambled = np.abs(clauses).astype(np.int64) * _ODD_MULTIPLIER
    hashes = np.square(scrambled ^ scrambled >> 29)
    return (kinds(hashes * np.sign(clauses)) - kinds(hashes)) / len(ends)


def shape_of(numbers: Numbers) -> Shape:
    """Classify the raw formula, whose variables have no wide gaps."""
    clauses = _sample(numbers)
    ends = np.flatnonzero(clauses == 0)
    sizes = np.diff(ends, prepend=-1) - 1
    count = round(len(ends) * len(numbers) / max(len(clauses), 1))
    is_short = not sizes.any() or np.count_nonzero(sizes <= 2) > _FEW_BINARIES * len(sizes)
    if is_short or _twin_share(clauses, ends) > _FEW_TWINS:
        return Shape(STRUCTURED, count)
    literals = clauses[clauses != 0]
    by_variable, by_clause = np.abs(literals), np.repeat(np.arange(len(sizes)), sizes)
    if _signs_look_random(literals, by_variable) and _signs_look_random(literals, by_clause):
        return Shape(RANDOM, count)
    is_small = np.count_nonzero(np.bincount(by_variable)) <= _FEW_VARIABLES
    return Shape(COMBINATORIAL if is_small else STRUCTURED, count)
