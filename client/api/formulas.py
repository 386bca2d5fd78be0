"""Turns a Python caller's clauses into the text of a file, or says what is wrong with them."""

import operator
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import Any, Protocol, runtime_checkable

from ...protocol.buffers import is_buffer
from ...protocol.limits import MAX_COST, MAX_VARIABLES, MAX_WEIGHT
from ...protocol.records import clauses_in
from ..transport.calls import CHUNK


@runtime_checkable
class PysatWcnf(Protocol):
    """PySAT's WCNF."""

    nv: int
    hard: list[Any]
    soft: list[Any]
    wght: list[Any]


def integers(values: Any, name: str) -> list[int]:
    try:
        return list(map(operator.index, values))
    except TypeError:
        raise TypeError(f"{name} is not a list of integers: {values!r:.60}") from None


class _Text:
    """The lines of clauses, and the counts for their header."""

    def __init__(self, variables: int = 0) -> None:
        self._lines = bytearray()
        self._variables = variables
        self._count = 0

    def add(self, clauses: Iterable[Any], labels: Iterable[bytes], noun: str) -> None:
        for number, (clause, label) in enumerate(zip(clauses, labels, strict=False), 1):
            literals = integers(clause, f"{noun} {number}")
            if 0 in literals:
                raise ValueError(f"{noun} {number} holds 0, which is no literal")
            largest = self._variables = max([self._variables, *map(abs, literals)])
            if largest > MAX_VARIABLES:
                raise ValueError(
                    f"{noun} {number} has variable {largest}; the limit is 100 million"
                )
            self._lines += label + b"%d " * len(literals) % tuple(literals) + b"0\n"
            self._count += 1

    def chunks(self, dialect: bytes) -> Iterator[bytes]:
        text = self._lines
        text[:0] = b"p %s %d %d\n" % (dialect, self._variables, self._count)
        return (bytes(text[start : start + CHUNK]) for start in range(0, len(text), CHUNK))


def _chunks_of_buffer(buffer: Any) -> Iterator[bytes]:
    from ...engine.io.buffers import flat_clauses
    from ...engine.io.spelling import dimacs_pieces

    numbers, variables = flat_clauses(buffer)
    header = b"p cnf %d %d\n" % (variables, (numbers == 0).sum())
    return chain([header], dimacs_pieces(numbers))


def _as_lists(clauses: Any) -> Iterable[Any]:
    if not is_buffer(clauses):
        return clauses
    from ...engine.io.buffers import flat_clauses

    return clauses_in(flat_clauses(clauses)[0].tobytes())


def _checked_weights(given: Any, clauses: int) -> list[int]:
    weights = [1] * clauses if given is None else integers(given, "weights")
    if len(weights) != clauses:
        raise ValueError(f"there are {clauses} soft clauses, but {len(weights)} weights")
    for number, weight in enumerate(weights, 1):
        if not 0 <= weight <= MAX_WEIGHT:
            raise ValueError(f"weight {number} is {weight}, and not from 0 to 2^63 - 1")
    if sum(weights) > MAX_COST:
        raise ValueError("the sum of the weights passes the limit of 2^64 - 1")
    return weights


def chunks_of_clauses(formula: Any, soft: Any, weights: Any) -> Iterator[bytes]:
    """CNF, or WCNF if there are `soft` clauses. Raises TypeError or ValueError."""
    text = _Text()
    if isinstance(formula, PysatWcnf):
        if soft is not None or weights is not None:
            raise TypeError("a WCNF has its own soft clauses and weights")
        if getattr(formula, "atms", None):
            raise ValueError("a job takes no cardinality constraints. Encode them as clauses")
        text = _Text(formula.nv)
        formula, soft, weights = formula.hard, formula.soft, formula.wght
    if soft is not None:
        soft = list(_as_lists(soft))
        labels = (b"%d " % weight for weight in _checked_weights(weights, len(soft)))
        text.add(_as_lists(formula), repeat(b"h "), "clause")
        text.add(soft, labels, "soft clause")
        return text.chunks(b"wcnf")
    if weights is not None:
        raise TypeError("weights need soft clauses")
    if is_buffer(formula):
        return _chunks_of_buffer(formula)
    text.add(formula, repeat(b""), "clause")
    return text.chunks(b"cnf")
