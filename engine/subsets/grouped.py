"""A formula whose clauses belong to groups, of which a subset is to be chosen."""

from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol.places import BACKGROUND
from ...protocol.records import clauses_in
from ..formula import Numbers, as_units
from ..incremental.constraints.sink import ClauseSink
from ..soft_clauses import clause_lengths


class GroupedFormula(NamedTuple):
    """Clauses, and the group of each. The groups are numbered from 1 on, without gaps."""

    clauses: Numbers
    groups: Numbers
    variables: int

    @property
    def group_count(self) -> int:
        return int(self.groups.max(initial=BACKGROUND))

    def only_clauses(self) -> NDArray[np.intp]:
        """Per group, where its literals start and end if it has one clause, and else two 0s."""
        ends = np.flatnonzero(self.clauses == 0)
        spans = np.zeros((self.group_count + 1, 2), np.intp)
        are_alone = (np.bincount(self.groups)[self.groups] == 1) & (self.groups != BACKGROUND)
        starts = ends + 1 - clause_lengths(self.clauses)
        spans[self.groups[are_alone]] = np.stack((starts, ends), axis=1)[are_alone]
        return spans

    def with_selectors(self) -> Numbers:
        """The clauses, each of which holds only if its group's selector is true.

        The selectors are the next variables, in the groups' order.
        """
        are_chosen = self.groups != BACKGROUND
        ends = np.flatnonzero(self.clauses == 0)[are_chosen]
        return np.insert(self.clauses, ends, -(self.variables + self.groups[are_chosen]))


def under_assumptions(clauses: Numbers, assumed: Numbers, variables: int) -> GroupedFormula:
    """The clauses as the background, and a group for each assumption."""
    background = np.full(np.count_nonzero(clauses == 0), BACKGROUND, np.int32)
    groups = np.concatenate((background, np.arange(1, len(assumed) + 1, dtype=np.int32)))
    return GroupedFormula(np.concatenate((clauses, as_units(assumed))), groups, variables)


def with_xors(clauses: Numbers, xors: Numbers, groups: Numbers, variables: int) -> GroupedFormula:
    """The formula in which each XOR's clauses are in its group. The XORs' groups come last."""
    fresh = count(variables + 1)
    sink, ends = ClauseSink(fresh.__next__), []
    for xor in clauses_in(xors.tobytes()):
        sink.add_xor(xor)
        ends.append(len(sink.numbers))
    spelt, plain = np.array(sink.numbers, np.int32), len(groups) - len(ends)
    xor_of = np.searchsorted(ends, np.cumsum(clause_lengths(spelt)))
    all_groups = np.concatenate((groups[:plain], groups[plain + xor_of]))
    return GroupedFormula(np.concatenate((clauses, spelt)), all_groups, next(fresh) - 1)
