"""What a caller has stated, between the caller's numbering and the backend's."""

from array import array
from collections.abc import Callable
from copy import copy, deepcopy
from typing import Any

import numpy as np

from ..formula import Numbers, WrongModelError, largest_variable
from .arguments import Additions, AtMostConstraint
from .backend import WRONG_MODEL, Backend
from .constraints import ConstraintEncoder
from .propagation import UnitPropagator
from .proving import PosedCall


def _numbers(literals: Any) -> Numbers:
    return np.asarray(literals, np.int32)


class StatedFormula:
    """Passes a caller's clauses and other constraints on to a backend.

    The two numberings are the same until the first constraint that is no clause brings an encoder.
    """

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.encoder: ConstraintEncoder | None = None
        self.constraints = 0
        self._propagator: UnitPropagator | None = None

    def duplicate(self) -> "StatedFormula":
        """One with the same constraints, which shares nothing with it."""
        twin = StatedFormula(copy(self.backend))
        twin.encoder = deepcopy(self.encoder)
        twin.constraints = self.constraints
        return twin

    @property
    def variables(self) -> int:
        return self.encoder.numbering.variables if self.encoder else self.backend.variables

    # Its constraints

    def add_clause(self, literals: "array[int]", largest: int) -> None:
        backend = self.backend
        literals.append(0)
        if self.encoder:
            literals = self.inward(literals)
        elif largest > backend.largest:
            backend.largest = largest
        backend.pending += literals
        self.constraints += 1

    def add_all(self, additions: Additions) -> None:
        numbers = additions.numbers
        if not self.encoder:
            self.backend.largest = max(self.backend.largest, additions.largest)
        self.backend.pending += self.inward(numbers)
        self.constraints += len(numbers) - int(np.count_nonzero(_numbers(numbers)))
        for constraint in additions.constraints:
            self.add_at_most(constraint)

    def add_at_most(self, constraint: AtMostConstraint) -> None:
        self._add_encoded(lambda encoder: encoder.encode_at_most(constraint))

    def add_xor(self, literals: "array[int]", is_odd: bool) -> None:
        self._add_encoded(lambda encoder: encoder.encode_xor(literals, is_odd))

    def declare(self, literals: "array[int]") -> None:
        """Have each later model name their variables."""
        self.backend.declare(largest_variable(_numbers(self.inward(literals))))

    def _add_encoded(self, encode: Callable[[ConstraintEncoder], "array[int]"]) -> None:
        self.encoder = self.encoder or ConstraintEncoder(self.backend.variables)
        self.backend.pending += encode(self.encoder)
        self.backend.declare(self.encoder.numbering.size)
        self.constraints += 1

    # Literals

    def inward(self, numbers: "array[int]") -> "array[int]":
        """The caller's valid literals, and zeros, as the backend numbers them."""
        if not self.encoder:
            return numbers
        inner = self.encoder.numbering.inward(numbers)
        self.backend.declare(self.encoder.numbering.size)
        return inner

    def outward(self, literals: list[int]) -> list[int]:
        """Those of the backend's literals that the caller knows, in its numbering."""
        if not self.encoder:
            return literals
        return self.encoder.numbering.outward(_numbers(literals)).tolist()

    # Models

    def model(self) -> memoryview:
        """The latest model, with a literal for each of the caller's variables."""
        model = self.backend.model()
        return self.encoder.numbering.outward(_numbers(model)).data if self.encoder else model

    def check_constraints(self) -> None:
        """Check the latest model against those that are no clauses. The backend does the rest."""
        assert self.encoder
        if not self.encoder.given.hold_in(_numbers(self.model())):
            raise WrongModelError(WRONG_MODEL)

    def excluder(self, counted: Numbers) -> Callable[[], list[int]]:
        """A function that gives the latest model on these variables, and excludes that."""
        backend = self.backend
        places = _numbers(self.inward(array("i", counted.tobytes()))) - 1
        blocker = backend.blocker(places + 1)

        def exclude() -> list[int]:
            part = _numbers(backend.model())[places]
            is_on_trail = not backend.is_answer_adopted
            clause = blocker.clause() if is_on_trail else np.append(-part, np.int32(0))
            backend.pending.frombytes(clause.tobytes())
            self.constraints += 1
            return (counted * np.sign(part)).tolist()

        return exclude

    # Other questions

    def propagate(self, assumptions: "array[int]") -> tuple[bool, list[int]]:
        inner = self.inward(assumptions)
        self._propagator = self._propagator or UnitPropagator()
        is_consistent, implied = self._propagator.propagate(self.backend, inner)
        return is_consistent, self.outward(implied.tolist())

    def is_consistent(self) -> bool:
        """Whether unit propagation leaves the formula unrefuted."""
        return self.propagate(array("i"))[0]

    def posed(self, assumptions: "array[int]") -> PosedCall:
        """The clauses under these assumptions, which are in the backend's numbering."""
        clauses, assumed = self.backend.clauses_from(0), _numbers(assumptions)
        variables = max(self.backend.variables, largest_variable(assumed))
        if self.encoder:
            clauses, assumed = map(self.encoder.numbering.published, (clauses, assumed))
        return PosedCall(clauses, variables, assumed.tolist())
