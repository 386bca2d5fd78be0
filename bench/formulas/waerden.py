"""Van der Waerden formulas: colour 1..n in two colours, and avoid arithmetic progressions.

Variable i is true if i has the second colour. The formula for (j, k, n) forbids j equally spaced
numbers of the first colour, and k of the second.
"""

from collections.abc import Iterator

Clauses = list[list[int]]


def _progressions(length: int, last: int) -> Iterator[range]:
    for step in range(1, (last - 1) // (length - 1) + 1):
        for first in range(1, last - step * (length - 1) + 1):
            yield range(first, first + step * length, step)


def plain(j: int, k: int, n: int) -> Clauses:
    """Unsatisfiable from the van der Waerden number w(j, k) on."""
    return [
        [sign * number for number in progression]
        for sign, length in ((1, j), (-1, k))
        for progression in _progressions(length, n)
    ]


def palindromic(j: int, k: int, n: int) -> Clauses:
    """The colouring must read the same from both ends, so half of the variables will do."""
    folded = (
        tuple(sorted({min(abs(x), n + 1 - abs(x)) * (1 if x > 0 else -1) for x in clause}, key=abs))
        for clause in plain(j, k, n)
    )
    return list(map(list, dict.fromkeys(folded)))
