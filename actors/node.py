"""A solver that holds one node: the base, and the constraints on the node's path."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

import numpy as np

from ..engine.base import Base
from ..engine.cdcl import Answer, Cdcl
from ..engine.proof import Ledger
from ..engine.simplify import SimplifyingCdcl
from ..protocol.ledger import LEDGER_FILE
from ..protocol.tasks import Satisfied, Search, Unsatisfiable

_OUTLINE_NUMBERS = 48
_FOR_SPLITTING = {"lucky": "off", "queue": "off"}  # Splitting by VSIDS needs its activities.


class Node:
    """The tagging scheme decides which tag each given clause gets:

    - position: the depth that it belongs to.
    - flag: 0 in the base, and the node's depth in all constraints.
    - none: the node's depth, even in the base.
    - assumption: 0, but each constraint gets a literal that is assumed false. It is this actor's
      own, so no clause with it ever leaves.
    """

    def __init__(self, order: Search, solver: Cdcl, tagging: str) -> None:
        self.solver, self._order = solver, order
        self._base = base = Base(Path(order.folder), order.is_simplified)
        self.depth = depth = len(order.nodes) - 1
        if solver.proof and order.selectors:
            solver.proof.set_selectors(order.selectors)
            solver.proof.set_names(base.proof_numbers)
        solver.add_clauses(base.clauses(), depth if tagging == "none" else 0)
        self.variables = solver.variables
        # In a proof, the selector already is a variable that implies the constraints.
        guard = order.selectors[-1] if order.selectors else self.variables + 1
        for level, constraints in enumerate(order.constraints):
            numbers = np.frombuffer(constraints, np.int32)
            if tagging == "assumption":
                solver.add_clauses(np.insert(numbers, np.flatnonzero(numbers == 0), -guard))
            else:
                solver.add_clauses(numbers, level if tagging == "position" else depth)
        if tagging == "assumption" and depth:
            solver.assume([guard])

    def outline(self, constraints: list[list[int]]) -> list[int]:
        """The first few, in the input's numbering, with a 0 after each."""
        numbers: list[int] = []
        for clause in constraints:
            if len(numbers) + len(clause) >= _OUTLINE_NUMBERS:
                break
            numbers += [*self._base.in_input_numbering(clause), 0]
        return numbers

    def result(self, answer: Answer) -> Satisfied | Unsatisfiable:
        order = self._order
        if answer is Answer.SAT:
            model = self.solver.model()[: self.variables]
            return Satisfied(order.task, self._base.checked_model(model))
        if answer is Answer.UNSAT:
            return Unsatisfiable(order.task, order.nodes[self.solver.refutation_tag])
        if self.solver.proof and order.selectors:
            self.solver.proof.pin([-order.selectors[-1]])
        return Unsatisfiable(order.task, order.nodes[-1])


@contextmanager
def opened(order: Search, tagging: str) -> Iterator[Node]:
    path = Path(order.folder, LEDGER_FILE)
    with closing(Ledger(path, order.is_simplified)) if order.selectors else nullcontext() as proof:
        if order.parts:
            solver = Cdcl(order.options | _FOR_SPLITTING, order.seed, proof)
        else:
            solver = SimplifyingCdcl(order.options, order.seed, proof)
        yield Node(order, solver, tagging)
