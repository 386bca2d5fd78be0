"""Calls a solver's kernels: gives them room, writes their proof steps, and lets them pause."""

from collections import Counter
from collections.abc import Callable, Generator
from enum import Enum
from typing import Any, TypeVar

from ..proof import ProofLog, ProofWriter
from . import memory
from .state import ASSUMPTIONS_FAILED, NEED_ROOM, OK, PAUSED, REFUTED, SATISFIED, State

T = TypeVar("T")
Options = dict[str, Any]
Sliced = Generator[None, None, T]  # It yields between slices.


class Answer(Enum):
    """What a call of `Cdcl.run` has found."""

    UNKNOWN = OK
    SAT = SATISFIED
    UNSAT = REFUTED
    UNSAT_UNDER_ASSUMPTIONS = ASSUMPTIONS_FAILED


class Runner:
    """All that a technique needs of its solver.

    Techniques get this and not the solver, so that no cycle keeps a solver's memory alive.
    """

    def __init__(self, state: State, options: Options, seed: int, proof: ProofLog | None) -> None:
        self.state = state
        self.options = options
        self.seed = seed
        self.statistics: Counter[str] = Counter()  # Of all techniques.
        self.proof = ProofWriter(state.proof, proof) if proof else None

    def with_room(self, kernel: Callable[..., int], *arguments: object) -> int:
        """Call a kernel until it no longer asks for room."""
        while True:
            status = kernel(*arguments)
            if self.proof:
                self.proof.flush()
            if status != NEED_ROOM:
                return status
            memory.make_room(self.state)

    def sliced(self, kernel: Callable[..., int], *arguments: object) -> Sliced[int]:
        """Call a kernel until it no longer pauses."""
        while (status := self.with_room(kernel, *arguments)) == PAUSED:
            yield
        return status

    def rest(self) -> Sliced[None]:
        """Pause between two kernels, if the slice is over."""
        if self.state.counters.ticks >= self.state.pause:
            yield
