"""What a structure technique is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..cdcl.runner import Sliced
from .budget import Budget
from .clause_set import ClauseSet
from .derivation import Derivation


@dataclass(frozen=True)
class Problem:
    """A formula to reason about."""

    clauses: ClauseSet
    is_frozen: NDArray[np.bool_]  # Per variable from 0 on: whether the job asks about it.
    proof_room: int | None = None  # In words, if the job has a proof.

    def new_derivation(self) -> Derivation | None:
        if self.proof_room is None:
            return None
        return Derivation(self.clauses.variables, self.proof_room)


@dataclass
class Findings:
    """What a technique has found. It fills this in as it goes, since it may run out of ticks.

    `clauses` are to be added, in DIMACS literals; an empty one refutes the formula. In a job with a
    proof, `derivation` adds them all. `guess` has the true variables of what may be a model.
    """

    counts: dict[str, int] = field(default_factory=dict)
    clauses: list[list[int]] = field(default_factory=list)
    derivation: Derivation | None = None
    guess: NDArray[np.integer] | None = None


StructureTechnique = Callable[[Problem, Budget, Findings], Sliced[None]]
