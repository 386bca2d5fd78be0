"""A MaxSAT problem as the SAT solvers see it: clauses, and literals that have a cost."""

import numpy as np

from ..formula import Numbers
from ..oracle import Values
from ..soft_clauses import SoftClauses, Weights, chosen_clauses, clause_lengths


def truth_of(literals: Numbers, values: Values) -> Values:
    return values[np.abs(literals) - 1] == (literals > 0)


def _merged(literals: Numbers, weights: Weights) -> tuple[Numbers, Weights, int]:
    """The same costs with each variable at most once, and the cost that no model avoids."""
    variables, places = np.unique(np.abs(literals), return_inverse=True)
    if_true, if_false = np.zeros((2, len(variables)), np.uint64)
    np.add.at(if_true, places[literals > 0], weights[literals > 0])
    np.add.at(if_false, places[literals < 0], weights[literals < 0])
    certain = np.minimum(if_true, if_false)
    rest = np.maximum(if_true, if_false) - certain
    signed = np.where(if_true > if_false, variables, -variables)
    return signed[rest > 0], rest[rest > 0], int(certain.sum())


class MaxSatProblem:
    """Hard and soft clauses on the first `inputs` variables, and their relaxation.

    In that, a soft clause of two or more literals becomes hard, and gets a variable that may
    satisfy it. A model then costs the `offset`, and the `weights` of the `literals` that are true.
    """

    def __init__(self, hard: Numbers, soft: SoftClauses, inputs: int) -> None:
        self.hard, self.soft, self.inputs = hard, soft, inputs
        sizes = clause_lengths(soft.numbers) - 1
        are_long = (sizes > 1) & (soft.weights > 0)
        long = chosen_clauses(soft.numbers, are_long)
        relaxing = np.arange(np.count_nonzero(are_long), dtype=np.int32) + inputs + 1
        self.variables = inputs + len(relaxing)
        self.clauses = np.concatenate((hard, np.insert(long, np.flatnonzero(long == 0), relaxing)))
        self._long_literals = long[long != 0]
        self._relaxed_by = np.repeat(relaxing, sizes[are_long])  # For each of those.
        units = chosen_clauses(soft.numbers, sizes == 1)[::2]
        weights = np.concatenate((soft.weights[sizes == 1], soft.weights[are_long]))
        self.literals, self.weights, certain = _merged(np.concatenate((-units, relaxing)), weights)
        self.offset = certain + int(soft.weights[sizes == 0].sum())
        self.total = int(self.weights.sum())

    def completed(self, values: Values) -> Values:
        """The model with these inputs that relaxes only what it must."""
        complete = np.ones(self.variables, np.bool_)
        complete[: self.inputs] = values[: self.inputs]
        complete[self._relaxed_by[truth_of(self._long_literals, values)] - 1] = False
        return complete

    def cost_of(self, values: Values) -> int:
        return self.offset + int(self.weights[truth_of(self.literals, values)].sum())

    def without_costs(self, values: Values) -> Values:
        """These values, changed so that no literal has its cost."""
        hoped = values.copy()
        hoped[np.abs(self.literals) - 1] = self.literals < 0
        return hoped

    def tightening(self) -> Numbers:
        """The clauses by which no satisfied clause is relaxed. They keep each completed model."""
        ends = np.zeros_like(self._relaxed_by)
        return np.stack((-self._long_literals, -self._relaxed_by, ends), axis=1).ravel()
