"""A job's many answers on their way to a user: its models, or those to its queries."""

from collections.abc import Iterator
from itertools import chain

from ...protocol.messages.jobs import Answers

_BLOCK = 1 << 16  # Variables at a time.


def literal_blocks(model: bytes, variables: "int | list[int]") -> Iterator[list[int]]:
    """The model has a bit for each of these variables, or for each from 1 up to this one."""
    every = range(1, variables + 1) if isinstance(variables, int) else variables
    for start in range(0, len(every), _BLOCK):
        packed = int.from_bytes(model[start // 8 : (start + _BLOCK) // 8], "little")
        names = every[start : start + _BLOCK]
        bits = f"{packed:0{len(names)}b}"[::-1]
        yield [name if bit == "1" else -name for name, bit in zip(names, bits, strict=False)]


class Reply:
    """One model, or the answer to one query. One that a limit has cut off has neither."""

    def __init__(
        self,
        model: bytes | None = None,
        variables: "int | list[int]" = 0,
        core: list[int] | None = None,
    ) -> None:
        self.model, self.variables, self.core = model, variables, core

    @property
    def answer(self) -> str:
        return "SAT" if self.model is not None else "UNKNOWN" if self.core is None else "UNSAT"

    def literals(self) -> list[int] | None:
        if self.model is None:
            return None
        return list(chain.from_iterable(literal_blocks(self.model, self.variables)))


class InOrder:
    """Queries are answered in any order. This holds an answer back until those before it are in."""

    def __init__(self) -> None:
        self.count = 0  # That it has given.
        self._early: dict[int, Reply] = {}

    def take(self, answers: Answers) -> Iterator[Reply]:
        variables = answers.variables if answers.project is None else answers.project
        places = answers.queries or range(self.count, self.count + len(answers.models))
        cores = answers.cores or [None] * len(places)
        for place, model, core in zip(places, answers.models, cores, strict=True):
            self._early[place] = Reply(model, variables, core)
        while self.count in self._early:
            self.count += 1
            yield self._early.pop(self.count - 1)

    def rest(self, queries: int) -> Iterator[Reply]:
        """At the end of a job that has so many."""
        while self.count < queries:
            self.count += 1
            yield self._early.pop(self.count - 1, None) or Reply()
