"""Chooses the clauses for each constraint."""

from array import array
from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from math import comb, gcd

from ..arguments import AtMostConstraint
from .check import GivenConstraints
from .numbering import HidingNumbering
from .sink import ClauseSink
from .unary import Half, Unary, count_of, sum_of

_MOST_SPELT_OUT = 64  # Clauses, of an encoding that names each forbidden subset.


def _normalised(
    literals: Iterable[int], weights: list[int], bound: int
) -> tuple[dict[int, int], int]:
    """The same constraint as positive weights by literal, with each variable once, and a bound."""
    by_variable: Counter[int] = Counter()
    for literal, weight in zip(literals, weights, strict=True):
        by_variable[abs(literal)] += weight if literal > 0 else -weight
        bound -= 0 if literal > 0 else weight
    positive = {}
    for variable, weight in by_variable.items():
        if weight:
            positive[variable if weight > 0 else -variable] = abs(weight)
        bound -= min(weight, 0)
    return positive, bound


class ConstraintEncoder:
    """Turns constraints into clauses in the backend's numbering, and keeps them for the check."""

    def __init__(self, variables: int) -> None:
        self.numbering = HidingNumbering(variables)
        self.given = GivenConstraints()
        self._counts: dict[tuple[int, ...], Unary] = {}  # By their inputs.

    def encode_at_most(self, constraint: AtMostConstraint) -> "array[int]":
        sink = ClauseSink(self.numbering.hidden_variable)
        literals = self.numbering.inward(constraint.literals)
        weights, bound = _normalised(literals, constraint.weights, constraint.bound)
        excess = sum(weights.values()) - bound
        if excess > 0:
            # A literal as heavy as the excess satisfies the constraint by being false. So it only
            # switches the rest on, as the selector of a MaxSAT solver's sum does.
            guards = [literal for literal, weight in weights.items() if weight >= excess]
            bound -= sum(map(weights.pop, guards))
            for clause in self._bounding(weights, bound, sink):
                sink.add([*clause, *(-guard for guard in guards)])
        self.given.add_at_most(constraint)
        return sink.numbers

    def encode_xor(self, literals: "array[int]", is_odd: bool) -> "array[int]":
        """A chain of short XORs, in which the engine finds the long one again."""
        sink = ClauseSink(self.numbering.hidden_variable)
        rest = self.numbering.inward(literals).tolist()
        if rest and not is_odd:
            rest[0] = -rest[0]
        if rest or is_odd:
            sink.add_xor(rest)
        self.given.add_xor(literals, is_odd)
        return sink.numbers

    def _bounding(self, weights: dict[int, int], bound: int, sink: ClauseSink) -> list[list[int]]:
        """The clauses that keep the sum to the bound. Those that define it go to the sink."""
        if bound < 0:
            return [[]]
        units = [[-literal] for literal, weight in weights.items() if weight > bound]
        light = {literal: weight for literal, weight in weights.items() if weight <= bound}
        if sum(light.values()) <= bound:
            return units
        divisor = gcd(*light.values())
        light = {literal: weight // divisor for literal, weight in light.items()}
        return units + self._counting(light, bound // divisor, sink)

    def _counting(self, weights: dict[int, int], bound: int, sink: ClauseSink) -> list[list[int]]:
        is_unweighted = max(weights.values()) == 1
        is_small = len(weights) <= _MOST_SPELT_OUT or bound + 1 == len(weights)
        if is_unweighted and is_small and comb(len(weights), bound + 1) <= _MOST_SPELT_OUT:
            return [[-literal for literal in some] for some in combinations(weights, bound + 1)]
        return [[-self._watchdog(weights, bound + 1, sink)]]

    def _watchdog(self, weights: dict[int, int], least: int, sink: ClauseSink) -> int:
        """A literal that must be true once the sum is at `least` (Bailleux and others, 2009).

        Each bit of the weights has a count, which takes half of the one below. A constant is added
        so that the sum's bound is a multiple of the top bit, whose count then decides alone.
        """
        top = max(weights.values()).bit_length() - 1
        padding = -least % (1 << top)
        column: list[Unary] = []
        for bit in range(top + 1):
            if literals := tuple(x for x, weight in weights.items() if weight >> bit & 1):
                column.append(self._count_of(literals))
            if bit < top and column:
                column = [Half(sum_of(column), rounds_up=bool(padding >> bit & 1))]
        return sum_of(column).at_least((least + padding) >> top, sink)

    def _count_of(self, literals: tuple[int, ...]) -> Unary:
        if literals not in self._counts:
            self._counts[literals] = count_of(literals)
        return self._counts[literals]
