"""What an iCNF file holds from its first query on: queries, and the clauses between them."""

import numpy as np

from ..formula import Numbers


class Icnf:
    """The queries of an iCNF file, and the `clauses` between them.

    Each query and each clause in `numbers` ends with 0. `marks` says where the queries start.
    """

    def __init__(self, numbers: Numbers, marks: Numbers) -> None:
        self._numbers, self._marks = numbers, marks
        zeros = np.flatnonzero(numbers == 0)
        self._ends = zeros[np.searchsorted(zeros, marks)]
        changes = np.zeros(len(numbers) + 1, np.int8)
        changes[marks] += 1
        changes[self._ends + 1] -= 1
        self.clauses = numbers[np.cumsum(changes[:-1], dtype=np.int8) == 0]
        sizes = self._ends + 1 - marks
        self._before = marks - (np.cumsum(sizes) - sizes)

    def assumptions(self, query: int) -> Numbers:
        return self._numbers[self._marks[query] : self._ends[query]]

    def extent(self, query: int) -> int:
        """How much of `clauses` comes before the query."""
        return int(self._before[query])
