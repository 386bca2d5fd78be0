"""The base of the techniques that run within a round of simplifying."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import count

from ..cdcl.runner import Runner, Sliced
from ..cdcl.technique import Technique
from ..native import Struct
from .agenda import close_agenda, open_agenda
from .reconstruct import with_stack_room
from .state import Workspace

_MOST_REWARD = 10  # Times its share of the ticks.

_bit_numbers = count()


class RoundTechnique(Technique, ABC):
    """A technique on the occurrence lists. It is listed in round.py.

    Its kernels take the solver's state, the workspace, and its own struct. They read the clauses,
    and write down their changes as edits.
    """

    effort_option = ""  # The option with its share of the search's ticks, if it has one.
    follows_changes = True  # Whether a change to its clauses puts a variable back on the agenda.
    bit: int  # Its own in each variable's `todo`, which has room for 15.

    def __init_subclass__(cls) -> None:
        cls.bit = 1 << next(_bit_numbers)

    def __init__(self, runner: Runner, work: Workspace) -> None:
        super().__init__(runner)
        self.work = work
        self.effort: float = self.options[self.effort_option] if self.effort_option else 0.0

    @abstractmethod
    def run(self, searched: int) -> Sliced[None]:
        """Take its turn in a round that follows so many ticks of search."""

    def grant(self, searched: int) -> bool:
        """Allow the kernels its share of these ticks. False if that is none."""
        ticks = int(self.effort * searched)
        self.work.end = self.state.counters.ticks + ticks
        self.work.last_end = self.state.counters.ticks + _MOST_REWARD * ticks
        return ticks > 0

    def call(self, kernel: Callable[..., int], own: Struct) -> Sliced[int]:
        """Run `kernel(state, work, own)` until it neither pauses nor asks for room."""
        return super().call(lambda state, own: with_stack_room(kernel, state, self.work, own), own)

    def work_off(self, kernel: Callable[..., int], own: Struct) -> Sliced[int]:
        """Call a kernel, with the variables that the technique has yet to try on the agenda."""
        open_agenda(self.work, self.bit)
        status = yield from self.call(kernel, own)
        close_agenda(self.work)
        return status

    def retry_all(self) -> None:
        """Put all variables on its next agenda."""
        self.work.notes.numpy["todo"] |= self.bit
