"""What all methods of optimising have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from ...protocol.options import Value
from ..cdcl.runner import Options, Sliced
from ..cdcl.state import Counters
from ..oracle import Oracle, Values
from ..ticking import Ticking
from .bounds import Bounds
from .problem import MaxSatProblem


class Method(ABC):
    """One way to move the bounds, which others may move too while it pauses."""

    activity: str  # What the views show while it runs.
    is_complete = True  # Whether it would make the bounds meet by itself.

    def __init__(self, problem: MaxSatProblem, bounds: Bounds, options: Options, seed: int) -> None:
        self.problem, self.bounds, self.options, self.seed = problem, bounds, options, seed

    @staticmethod
    def suits(problem: MaxSatProblem) -> bool:
        return True

    @property
    def share(self) -> float:
        """Its claim to a core, beside those of other methods."""
        return 1.0

    @property
    @abstractmethod
    def counters(self) -> Ticking: ...

    @abstractmethod
    def run(self) -> Sliced[None]:
        """Work until the bounds meet, or it can do no more."""


class SatMethod(Method):
    """A method with a SAT solver of its own."""

    oracle_class: type[Oracle] = Oracle
    settings: Mapping[str, Value] = MappingProxyType({})  # The options that it changes.

    def __init__(self, problem: MaxSatProblem, bounds: Bounds, options: Options, seed: int) -> None:
        super().__init__(problem, bounds, options, seed)
        self.oracle = self.oracle_class(
            problem.clauses, problem.variables, problem.literals, {**options, **self.settings}, seed
        )
        self.oracle.prefer(problem.without_costs(np.zeros(problem.variables, np.bool_)), False)

    @property
    def counters(self) -> Counters:
        return self.oracle.state.counters

    def offer_model(self) -> tuple[Values, int]:
        """As `Bounds.offer`, for the solver's model."""
        self.oracle.charge(len(self.problem.soft.numbers))
        return self.bounds.offer(self.oracle.shared_values())
