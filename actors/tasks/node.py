"""A solver that holds one node: the base, and the constraints on the node's path."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...engine.cdcl import Answer, Cdcl
from ...engine.gauss import GaussCdcl
from ...engine.io.analysed import AnalysedBase
from ...engine.io.base import Base
from ...engine.lookahead import Cuber
from ...engine.simplify import SimplifyingCdcl
from ...protocol.messages.tasks import Preprocess, Satisfied, Search, SplitNode, Unsatisfiable
from ..runtime.proof_log import proof_log_for

_OUTLINE_NUMBERS = 48
_FOR_SPLITTING = {"lucky": "off", "queue": "off"}  # Splitting by VSIDS needs its activities.


def base_of(order: Search) -> Base:
    if isinstance(order, Preprocess) and order.analysed:
        return AnalysedBase(Path(order.folder), order.analysed)
    return Base(Path(order.folder), order.is_simplified)


class LoadedNode:
    """A node in a solver. The tagging scheme decides which tag each given clause gets:

    - position: the depth that it belongs to.
    - flag: 0 in the base, and the node's depth in all constraints.
    - none: the node's depth, even in the base.
    - assumption: 0, but each constraint gets a literal that is assumed false. It is this actor's
      own, so no clause with it ever leaves.
    """

    def __init__(self, order: Search, solver: Cdcl, tagging: str) -> None:
        self.solver = solver
        self.order = order
        self.base = base = base_of(order)
        self.depth = depth = len(order.nodes) - 1
        if solver.proof and order.selectors:
            solver.proof.set_selectors(order.selectors)
            solver.proof.set_names(base.proof_numbers)
        solver.add_clauses(base.clauses(), depth if tagging == "none" else 0)
        if len(base.asked):
            solver.freeze(base.in_own_numbering(base.asked))
        self.variables = solver.variables
        self.assumptions: list[int] = base.in_own_numbering(base.assumed).tolist()
        # In a proof, the selector already is a variable that implies the constraints.
        guard = order.selectors[-1] if order.selectors else self.variables + 1
        for level, constraints in enumerate(order.constraints):
            numbers = np.frombuffer(constraints, np.int32)
            if tagging == "assumption":
                solver.add_clauses(np.insert(numbers, np.flatnonzero(numbers == 0), -guard))
            else:
                solver.add_clauses(numbers, level if tagging == "position" else depth)
        self._guards = [guard] if tagging == "assumption" and depth else []
        if self._guards or self.assumptions:
            solver.assume(self._guards + self.assumptions)

    def cuber(self) -> Cuber:
        """A cuber that works in this solver."""
        return Cuber(self.solver, self.order.options, self.assumptions, self.base.invented())

    def outline(self, constraints: list[list[int]]) -> list[int]:
        """The first few constraints, in the input's numbering, with a 0 after each."""
        numbers: list[int] = []
        for clause in constraints:
            if len(numbers) + len(clause) >= _OUTLINE_NUMBERS:
                break
            numbers += [*self.base.in_input_numbering(clause), 0]
        return numbers

    def true_variables(self) -> NDArray[np.integer]:
        """The true variables of its model, in the input's numbering."""
        return self.base.true_variables(self.solver.model()[: self.variables])

    def assumed_among(self, literals: list[int]) -> list[int]:
        """Those of the literals that the job assumes, in the input's numbering."""
        return self.base.in_input_numbering(list(set(literals).intersection(self.assumptions)))

    def result(self, answer: Answer) -> Satisfied | Unsatisfiable:
        order, solver = self.order, self.solver
        if answer is Answer.SAT:
            return Satisfied(order.task_id, self.base.checked(self.true_variables()))
        depth = min(solver.refutation_tag, self.depth)
        if answer is Answer.UNSAT:
            return Unsatisfiable(order.task_id, order.nodes[depth])
        core = solver.unsat_core()
        depth = self.depth if set(core).intersection(self._guards) else depth
        if solver.proof and order.selectors:
            solver.proof.pin([-x for x in dict.fromkeys([*core, order.selectors[depth]]) if x])
        return Unsatisfiable(order.task_id, order.nodes[depth], self.assumed_among(core))


@contextmanager
def opened(
    order: Search, tagging: str = "position", simplifies: bool = True
) -> Iterator[LoadedNode]:
    """A new solver on the order's node, whose proof log is closed at the end."""
    with closing(proof_log_for(order)) if order.selectors else nullcontext() as proof:
        if isinstance(order, SplitNode):
            solver = Cdcl(order.options | _FOR_SPLITTING, order.seed, proof)
        else:
            solver = (SimplifyingCdcl if simplifies else GaussCdcl)(
                order.options, order.seed, proof
            )
        yield LoadedNode(order, solver, tagging)
