"""The LRAT checker as Python sees it. It holds only the clauses that are not yet deleted."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..io.dimacs.errors import InputError
from . import lrat_steps
from .checker import Stage, clause_bounds, given_steps
from .lrat_state import LratDatabase, add_given, make_room
from .lrat_steps import LratProgress, check_steps
from .reader import NO_EMPTY_CLAUSE, ProofReader

_CAUSES = {
    lrat_steps.NO_CONFLICT: "its hints lead to no conflict",
    lrat_steps.UNKNOWN_HINT: "its hint {} names no clause, or one that was deleted",
    lrat_steps.NO_UNIT: "its hint {} is neither a unit nor false",
    lrat_steps.BAD_ID: "its id is not positive, or is in use",
    lrat_steps.NO_CANDIDATE: "its hint -{} names a clause without the negated pivot",
    lrat_steps.MISSING_CANDIDATE: "it has no hints for clause {}, which has the negated pivot",
}


class LratChecker:
    """Checks an LRAT proof of `formula`, whose clauses end with 0 and have the ids from 1 on."""

    def __init__(self, formula: NDArray[np.int32]) -> None:
        self._formula = formula
        self._database = LratDatabase()
        self.progress = LratProgress()

    def check(self, pieces: Iterable[bytes]) -> Iterator[Stage]:
        """Check in slices, with a yield after each. Raises InputError unless the proof holds."""
        database, progress = self._database, self.progress
        for steps in given_steps(self._formula, clause_bounds(self._formula)):
            make_room(database, steps)
            add_given(database, steps)
            yield Stage("reading", database.count, 0)
        reader = ProofReader(pieces, is_lrat=True)
        for steps in reader.batches():
            make_room(database, steps)
            if (status := check_steps(database, steps, progress)) != lrat_steps.HOLDS:
                cause = _CAUSES[status].format(progress.bad_id)
                place = steps.places[progress.step]
                raise reader.error(f"lemma {progress.clause_id} fails: {cause}", place)
            yield Stage("checking", progress.lemmas, 0)
        if not reader.scanner.has_empty_clause:
            raise InputError(NO_EMPTY_CLAUSE)
