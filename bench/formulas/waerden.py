"""Van der Waerden formulas: colour 1..n in two colours, and avoid arithmetic progressions.

Variable i is true if i has the second colour. The formula for (j, k, n) forbids j equally spaced
numbers of the first colour, and k of the second.
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator

from . import Clauses, to_dimacs


def _progressions(length: int, last: int) -> Iterator[range]:
    for step in range(1, (last - 1) // (length - 1) + 1):
        for first in range(1, last - step * (length - 1) + 1):
            yield range(first, first + step * length, step)


def plain(j: int, k: int, n: int) -> Clauses:
    """The formula, which is unsatisfiable from the van der Waerden number w(j, k) on."""
    return [
        [sign * number for number in progression]
        for sign, length in ((1, j), (-1, k))
        for progression in _progressions(length, n)
    ]


def palindromic(j: int, k: int, n: int) -> Clauses:
    """The formula for colourings that read the same from both ends, on half of the variables."""

    def fold(literal: int) -> int:
        variable = min(abs(literal), n + 1 - abs(literal))
        return variable if literal > 0 else -variable

    folded = (tuple(sorted(set(map(fold, clause)), key=abs)) for clause in plain(j, k, n))
    return list(map(list, dict.fromkeys(folded)))


def _length(text: str) -> int:
    if not text.isdecimal() or int(text) < 2:
        raise ArgumentTypeError(f"expected a whole number of 2 or more, not {text!r}")
    return int(text)


def add_arguments(parser: ArgumentParser) -> None:
    for name in ("j", "k", "n"):
        parser.add_argument(name, type=_length)
    parser.add_argument("--palindromic", action="store_true")


def run(args: Namespace) -> None:
    make = palindromic if args.palindromic else plain
    print(to_dimacs(make(args.j, args.k, args.n)), end="")
