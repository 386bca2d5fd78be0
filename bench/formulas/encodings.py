"""Clauses for cardinality constraints and XORs.

An encoding takes its auxiliary variables from `fresh`, such as `itertools.count(first_unused)`.
The sequential counter is Sinz's (CP 2005), the totalizer Bailleux and Boufkhad's (CP 2003).
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from . import Clauses


def _pairwise(literals: Sequence[int], k: int, fresh: Iterator[int]) -> Clauses:
    """Forbids each set of k + 1."""
    return [[-literal for literal in chosen] for chosen in combinations(literals, k + 1)]


def _sequential(literals: Sequence[int], k: int, fresh: Iterator[int]) -> Clauses:
    """Each literal but the last has a counter, whose bit j holds if more than j are true so far."""
    first, *middle, last = literals
    counter = [next(fresh) for _ in range(k)]
    clauses = [[-first, counter[0]], *([-bit] for bit in counter[1:])]
    for literal in middle:
        before, counter = counter, [next(fresh) for _ in range(k)]
        clauses.append([-literal, counter[0]])
        clauses += [[-before[j], counter[j]] for j in range(k)]
        clauses += [[-literal, -before[j - 1], counter[j]] for j in range(1, k)]
        clauses.append([-literal, -before[-1]])
    return [*clauses, [-last, -counter[-1]]]


def _totalizer(literals: Sequence[int], k: int, fresh: Iterator[int]) -> Clauses:
    """A tree of unary sums, each cut off at k + 1."""
    clauses: Clauses = []

    def total(part: Sequence[int]) -> Sequence[int]:
        if len(part) == 1:
            return part
        left, right = total(part[: len(part) // 2]), total(part[len(part) // 2 :])
        bits = [next(fresh) for _ in range(min(len(part), k + 1))]
        for i, j in product(range(len(left) + 1), range(len(right) + 1)):
            if 0 < i + j <= len(bits):
                reached = [side[count - 1] for side, count in ((left, i), (right, j)) if count]
                clauses.append([*(-bit for bit in reached), bits[i + j - 1]])
        return bits

    too_many = total(literals)[k]
    return [*clauses, [-too_many]]


ENCODINGS = {"pairwise": _pairwise, "sequential": _sequential, "totalizer": _totalizer}


def at_most(
    literals: Sequence[int], k: int, encoding: str = "pairwise", fresh: Iterator[int] | None = None
) -> Clauses:
    if k < 0:
        return [[]]
    if k == 0:
        return [[-literal] for literal in literals]
    if k >= len(literals):
        return []
    return ENCODINGS[encoding](literals, k, fresh or iter(()))


def at_least(
    literals: Sequence[int], k: int, encoding: str = "pairwise", fresh: Iterator[int] | None = None
) -> Clauses:
    if k == 1:
        return [list(literals)]
    return at_most([-literal for literal in literals], len(literals) - k, encoding, fresh)


def xor_clauses(literals: Sequence[int], is_odd: bool = True) -> Clauses:
    """Says that an odd number of the literals are true, or an even one."""
    return [
        [sign * literal for sign, literal in zip(signs, literals, strict=True)]
        for signs in product((1, -1), repeat=len(literals))
        if signs.count(-1) % 2 != is_odd
    ]
