"""A job's many answers on their way to a user: its models, or those to its queries."""

from collections.abc import Iterator
from itertools import chain

from ...protocol.messages.jobs import Answers

Variables = int | list[int]  # Those of a projection, or all from 1 up to this one.

_BLOCK = 1 << 16  # Variables at a time.


def _bit_block(model: bytes, start: int, count: int) -> str:
    packed = int.from_bytes(model[start // 8 : (start + _BLOCK) // 8], "little")
    return f"{packed:0{count}b}"[::-1][:count]


def bit_blocks(model: bytes, variables: int) -> Iterator[str]:
    """A model as a 0 or a 1 for each variable, some at a time."""
    for start in range(0, variables, _BLOCK):
        yield _bit_block(model, start, min(variables - start, _BLOCK))


def literal_blocks(model: bytes, variables: Variables) -> Iterator[list[int]]:
    """The literals of a model that has a bit for each of these variables, some at a time."""
    every = range(1, variables + 1) if isinstance(variables, int) else variables
    for start in range(0, len(every), _BLOCK):
        names = every[start : start + _BLOCK]
        bits = _bit_block(model, start, len(names))
        yield [name if bit == "1" else -name for name, bit in zip(names, bits, strict=True)]


class OneAnswer:
    """One model, or the answer to one query. One that a limit has cut off has no model or core."""

    def __init__(
        self, model: bytes | None, variables: Variables = 0, unsat_core: list[int] | None = None
    ) -> None:
        self.model = model
        self.variables = variables
        self.unsat_core = unsat_core

    @property
    def answer(self) -> str:
        if self.model is not None:
            return "SAT"
        return "UNKNOWN" if self.unsat_core is None else "UNSAT"

    def literals(self) -> list[int] | None:
        if self.model is None:
            return None
        return list(chain.from_iterable(literal_blocks(self.model, self.variables)))


class AnswerOrder:
    """Holds an answer back until those before it are in: queries are answered in any order."""

    def __init__(self) -> None:
        self.count = 0  # That it has given.
        self._early: dict[int, OneAnswer] = {}

    def take(self, answers: Answers) -> Iterator[OneAnswer]:
        variables = answers.variables if answers.project is None else answers.project
        places = answers.queries or range(self.count, self.count + len(answers.models))
        unsat_cores = answers.cores or [None] * len(places)
        for place, model, unsat_core in zip(places, answers.models, unsat_cores, strict=True):
            self._early[place] = OneAnswer(model, variables, unsat_core)
        while self.count in self._early:
            self.count += 1
            yield self._early.pop(self.count - 1)

    def rest(self, queries: int) -> Iterator[OneAnswer]:
        """The answers that are left at the end of a job with so many queries."""
        while self.count < queries:
            self.count += 1
            yield self._early.pop(self.count - 1, OneAnswer(None))
