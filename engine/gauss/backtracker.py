"""A backtracking search without learning, on XORs and the other clauses, after WDSat.

Where a few dozen variables decide all others through dense XORs, learnt clauses are long and never
used again. Plain enumeration with a matrix is then quicker by orders of magnitude, if it decides
the right variables: those of the matrix that the other clauses constrain the most. These are the
inputs of gates, and not their outputs or the variables that join short XORs.

The size of such a tree can be estimated beforehand, which that of a CDCL search cannot.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..cdcl import Answer, Cdcl, memory
from ..cdcl.matrix.setup import set_matrix
from ..cdcl.state import PAUSED, TRUE
from ..formula import Numbers, as_units
from .equivalences import find_equivalences, list_equivalences
from .system import XorSystem
from .tree import SearchTree, sample_path, walk_tree

_MOST_COPIES = 128
_PATHS = 200
_MOST_SAMPLING = 3_000_000  # Ticks.
_HOPELESS = 1e15  # Ticks: about two months.
_PYTHON_TICKS = 100  # For each number of the clauses.


def starting_ticks(system: XorSystem) -> int:
    """The most that it takes to set a backtracker up, and to sample its tree."""
    return _PYTHON_TICKS * len(system.rest) + _MOST_SAMPLING


class Backtracker:
    """The search of one system, on variables up to `variables`, with these literals true.

    It first samples the tree. All its work counts in `ticks`.
    """

    def __init__(self, system: XorSystem, variables: int, assumed: Numbers, seed: int) -> None:
        self._equations = system.equations
        self._solver = solver = Cdcl({"lucky": "off"})
        self._state = state = solver.state
        solver.admit(np.array([variables], np.int32))
        solver.add_clauses(np.concatenate((as_units(assumed), system.rest)))
        self.answer = solver.run(conflicts=0)
        self._tree = SearchTree(levels=variables + 1, random=seed)
        self._plan(system)
        state.counters.ticks += _PYTHON_TICKS * len(system.rest)
        memory.make_room(state)
        self.walked = 0  # The ticks after the sample.
        self._is_sampling = True
        self._sampled_until = self.ticks + _MOST_SAMPLING

    def _plan(self, system: XorSystem) -> None:
        """Set the order and the matrix. Pivots take low columns, so those are decided last."""
        state, tree, outer = self._state, self._tree, system.equations.outer
        equivalences = find_equivalences(system.rest, set(outer.tolist()))
        in_gates = np.setdiff1d(equivalences[:, 2:] >> 1, outer)
        columns = np.concatenate((outer, in_gates))
        table = np.pad(system.equations.table(), ((0, 0), (0, len(in_gates))))
        counts = np.bincount(np.abs(system.rest), minlength=state.variables + 1)
        ranked = np.argsort(-counts[columns], kind="stable")
        rising = ranked[::-1]
        set_matrix(state, columns[rising], table[:, np.append(0, rising + 1)], 0)
        others = np.setdiff1d(np.flatnonzero(counts), np.append(columns, 0))
        others = others[np.argsort(-counts[others], kind="stable")]
        tree.order.point_at(np.concatenate((columns[ranked], others)).astype(np.int32))
        list_equivalences(tree.equivalences, equivalences, state)
        tree.copies = _MOST_COPIES if len(equivalences) else 0
        tree.bits.allocate(tree.copies * len(state.matrix.bits))
        tree.rows.allocate(tree.copies * len(state.matrix.rows))

    @property
    def ticks(self) -> int:
        return self._state.counters.ticks

    @property
    def is_sampling(self) -> bool:
        return self._is_sampling and self.answer is Answer.UNKNOWN

    @property
    def estimate(self) -> float:
        """The ticks of the whole tree, by the sample. It is more often too low than too high."""
        ticks = self._tree.path_ticks / max(self._tree.paths, 1)
        return ticks if ticks < _HOPELESS else math.inf

    @property
    def share_done(self) -> float:
        """Of all assignments, those that it has ruled out."""
        are_second = self._tree.levels.numpy["is_second"][: self._state.trail.level + 1]
        return float(np.exp2(-np.flatnonzero(are_second).astype(np.float64)).sum())

    def run(self, ticks: int) -> None:
        """Work for about so many ticks, but not past the end of the sample."""
        self._state.pause = self.ticks + ticks
        if self.is_sampling:
            self._sample()
        elif self.answer is Answer.UNKNOWN:
            before = self.ticks
            status = self._solver.with_room(walk_tree, self._state, self._tree)
            self.answer = Answer.UNKNOWN if status == PAUSED else Answer(status)
            self.walked += self.ticks - before

    def model(self) -> NDArray[np.bool_]:
        """After SAT, the value of each variable from 0 on."""
        values = self._state.values.numpy[::2] == TRUE
        self._equations.complete(values)
        return values

    def _sample(self) -> None:
        while self.is_sampling and self.ticks < self._state.pause:
            self.answer = Answer(self._solver.with_room(sample_path, self._state, self._tree))
            has_room = self._tree.paths < _PATHS and self.ticks < self._sampled_until
            self._is_sampling = has_room and self.estimate < math.inf
