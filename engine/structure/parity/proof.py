"""Proofs that some XORs add up to a contradiction, a unit or an equivalence.

A proof takes only the set of XORs from the elimination, and adds them in an order of its own. Its
size is known before a step is written, so one that has no room leaves nothing behind.
"""

from collections.abc import Iterable

import numpy as np

from ...cdcl.runner import Sliced
from ...proof.buffer import ADD, DELETE
from ...words import WordBuffer
from ..budget import Budget, spend
from ..derivation import Derivation
from .additions import XorAddition, additions_for
from .chains import (
    WORDS_PER_LINK,
    WORDS_PER_SUMMED_VARIABLE,
    WORDS_PER_UNIT,
    XorChain,
    add_chains,
    convert_clauses,
    words_to_convert,
    write_links,
)
from .parts import XorPart
from .xors import Indices

_TICKS_PER_XOR = 4000
_TICKS_PER_PLANNED_VARIABLE = 200
_FEWEST_WORDS_PER_XOR = 2 * (WORDS_PER_LINK + WORDS_PER_SUMMED_VARIABLE)


class SumProver:
    """Writes such proofs into one derivation, for as long as that has room."""

    def __init__(self, derivation: Derivation, budget: Budget) -> None:
        self._derivation, self._budget = derivation, budget
        self._out = WordBuffer()
        self._most_xors = derivation.room_left // _FEWEST_WORDS_PER_XOR

    def prove(self, clauses: list[list[int]], part: XorPart, chosen: Indices) -> Sliced[bool]:
        """Derive the clauses of the sum of the chosen XORs. Returns whether there was room.

        They are two or more, and no fewer of them add up to a constant.
        """
        if len(chosen) > self._most_xors:
            return False
        starts, variables = part.xors.starts.numpy, part.xors.variables.numpy
        xors = [part.names[variables[starts[xor] : starts[xor + 1]]].tolist() for xor in chosen]
        room = self._derivation.room_left - sum(len(clause) + 1 for clause in clauses)
        additions = yield from self._plan(xors, room)
        if additions is None:
            self._most_xors = len(chosen) // 2  # So few plans are made in vain.
            return False
        total = yield from self._add_up(xors, part.xors.is_odd.numpy[chosen].tolist(), additions)
        if len(total.variables):
            for clause in clauses:
                self._derivation.add(clause)
            self._write_links(total, DELETE)
            yield from self._flush()
        return True

    def _plan(self, xors: list[list[int]], room: int) -> Sliced[list[XorAddition] | None]:
        room -= sum(words_to_convert(len(xor)) + WORDS_PER_LINK * len(xor) for xor in xors)
        yield from spend(self._budget, _TICKS_PER_XOR * len(xors))
        additions = []
        for addition in additions_for(xors):
            room -= _words_to_add(addition) + WORDS_PER_LINK * len(addition.variables)
            if room < 0:
                return None
            additions.append(addition)
            passed = len(addition.variables) + addition.cancelled
            yield from spend(self._budget, _TICKS_PER_XOR + _TICKS_PER_PLANNED_VARIABLE * passed)
        return additions

    def _add_up(
        self, xors: list[list[int]], is_odd: list[int], additions: list[XorAddition]
    ) -> Sliced[XorChain]:
        """An XOR gets its chain only when it is needed, and loses it once it has been added."""
        sums: dict[int, XorChain] = {}
        for number, addition in enumerate(additions, len(xors)):
            left, right = (
                sums.pop(each) if each in sums else self._converted(xors[each], is_odd[each])
                for each in (addition.left, addition.right)
            )
            total = sums[number] = self._new_chain(addition.variables, left.is_odd ^ right.is_odd)
            add_chains(self._with_room(_words_to_add(addition)), left, right, total)
            if addition.variables:
                self._write_links(left, DELETE)
                self._write_links(right, DELETE)
            yield from self._flush()
        return sums.popitem()[1]

    def _new_chain(self, variables: Iterable[int], is_odd: int) -> XorChain:
        rising = np.array(sorted(variables), np.int32)
        first_link = self._derivation.fresh(len(rising))
        chain = XorChain(variables=rising, is_odd=is_odd, first_link=first_link)
        self._write_links(chain, ADD)
        return chain

    def _converted(self, variables: list[int], is_odd: int) -> XorChain:
        chain = self._new_chain(variables, is_odd)
        convert_clauses(self._with_room(words_to_convert(len(variables))), chain)
        return chain

    def _write_links(self, chain: XorChain, kind: int) -> None:
        write_links(self._with_room(WORDS_PER_LINK * len(chain.variables)), chain, kind)

    def _with_room(self, words: int) -> WordBuffer:
        self._out.words.grow(self._out.size + words, keep=self._out.size)
        return self._out

    def _flush(self) -> Sliced[None]:
        size, self._out.size = self._out.size, 0
        self._derivation.extend(self._out.words.numpy[:size])
        yield from spend(self._budget, 4 * _TICKS_PER_XOR + size)


def _words_to_add(addition: XorAddition) -> int:
    passed = len(addition.variables) + addition.cancelled
    return WORDS_PER_SUMMED_VARIABLE * passed + WORDS_PER_UNIT
