"""Calls a solver's kernels: gives them room, writes their proof steps, and lets them pause."""

from collections.abc import Callable, Generator
from typing import TypeVar

from ..proof import ProofLog, ProofWriter
from . import memory
from .state import NEED_ROOM, PAUSED, State

T = TypeVar("T")
Sliced = Generator[None, None, T]  # It yields between slices.


class Runner:
    """Steps get this and not their solver, so that no cycle keeps a solver's memory alive."""

    def __init__(self, state: State, proof: ProofLog | None) -> None:
        self.state = state
        self.proof = ProofWriter(state.proof, proof) if proof else None

    def with_room(self, work: Callable[[], int]) -> int:
        """Call a kernel until it no longer asks for room."""
        while True:
            status = work()
            if self.proof:
                self.proof.flush()
            if status != NEED_ROOM:
                return status
            memory.make_room(self.state)

    def sliced(self, work: Callable[[], int]) -> Sliced[int]:
        """Call a kernel until it no longer pauses."""
        while (status := self.with_room(work)) == PAUSED:
            yield
        return status

    def rest(self) -> Sliced[None]:
        """Pause between two kernels, if the slice is over."""
        if self.state.counters.ticks >= self.state.pause:
            yield
