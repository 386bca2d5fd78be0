"""The LRAT checker as Python sees it. It holds only the clauses that are not yet deleted."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..io.dimacs.errors import InputError
from . import lrat_steps
from .checker import Stage, clause_bounds, given_steps
from .lrat_state import Database, add_given, make_room
from .lrat_steps import Progress, check_steps, largest_variable
from .reader import ProofReader, is_binary

_CAUSES = {
    lrat_steps.NO_CONFLICT: "its hints lead to no conflict",
    lrat_steps.UNKNOWN_HINT: "its hint {} names no clause, or one that was deleted",
    lrat_steps.NO_UNIT: "its hint {} is neither a unit nor false",
    lrat_steps.BAD_ID: "its id is not positive, or is in use",
    lrat_steps.NO_CANDIDATE: "its hint -{} names a clause without the negated pivot",
    lrat_steps.MISSING_CANDIDATE: "it has no hints for clause {}, which has the negated pivot",
}


class LratChecker:
    """`formula` holds literals with a 0 after each clause. Those have the ids from 1 on."""

    def __init__(self, formula: NDArray[np.int32]) -> None:
        self._formula = formula
        self._database = Database()
        self.progress = Progress()

    def check(self, pieces: Iterable[bytes]) -> Iterator[Stage]:
        """It yields after each piece. Raises InputError unless the proof refutes the formula."""
        database, progress, pieces = self._database, self.progress, iter(pieces)
        for steps in given_steps(self._formula, clause_bounds(self._formula)):
            make_room(database, steps, int(np.abs(steps.words.numpy).max()))
            add_given(database, steps)
            yield Stage("reading", database.count, 0)
        start = next(pieces, b"")
        reader = ProofReader(is_binary(start), is_lrat=True)
        for steps in reader.read(chain([start], pieces)):
            make_room(database, steps, largest_variable(steps))
            if (status := check_steps(database, steps, progress)) != lrat_steps.HOLDS:
                cause = _CAUSES[status].format(progress.culprit)
                place = steps.places[progress.step]
                raise reader.error(f"lemma {progress.clause_id} fails: {cause}", place)
            yield Stage("checking", progress.lemmas, 0)
        if not reader.has_empty_clause:
            raise InputError("the proof never adds the empty clause. Was the file cut off?")
