"""The base formula: what every node of a job starts from, in files that all actors map.

It is the input's clauses. If their variables are few and far apart it numbers them anew, so that
memory follows what the file holds. The input's own clauses stay, to check models against.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .dimacs import Parser, text_chunks
from .formula import first_unsatisfied, largest_variable, map_numbers, pack_model

_ORIGINAL, _RENUMBERED, _NAMES = "original", "renumbered", "names"

# With so many literals for each variable, gaps in the numbering cannot cost much.
_DENSE = 8


class WrongModelError(Exception):
    pass


def write_base(source: Path, folder: Path, parser: Parser) -> Iterator[None]:
    """Parse `source` into `folder`, pausing after each chunk. Raises InputError."""
    with source.open("rb") as text, (folder / _ORIGINAL).open("wb") as original:
        for chunk in text_chunks(text):
            original.write(parser.feed(chunk).data)
            yield
        original.write(parser.finish().data)
    numbers = map_numbers(folder / _ORIGINAL)
    largest = largest_variable(numbers)
    if len(numbers) < _DENSE * largest:
        variables = np.abs(numbers)
        names = np.unique(variables)  # Starts with 0, which so keeps its number.
        if 2 * len(names) < largest:
            renumbered = np.searchsorted(names, variables).astype(np.int32) * np.sign(numbers)
            (folder / _RENUMBERED).write_bytes(renumbered.data)
            (folder / _NAMES).write_bytes(names.data)


def base_files(folder: Path) -> list[str]:
    return [name for name in (_ORIGINAL, _RENUMBERED, _NAMES) if (folder / name).exists()]


class Base:
    def __init__(self, folder: Path) -> None:
        self._original = self.numbers = map_numbers(folder / _ORIGINAL)
        self._names = None
        if (folder / _NAMES).exists():
            self.numbers = map_numbers(folder / _RENUMBERED)
            self._names = map_numbers(folder / _NAMES)

    def in_input_numbering(self, literals: list[int]) -> list[int]:
        if (names := self._names) is None:
            return literals
        return [int(names[abs(literal)]) * (1 if literal > 0 else -1) for literal in literals]

    def checked_model(self, values: NDArray[np.bool_]) -> bytes:
        """Turn a model of the base into one of the input, and check it. Raises WrongModelError."""
        true = np.flatnonzero(values) + 1
        model = pack_model(true if self._names is None else self._names[true])
        if (clause := first_unsatisfied(self._original, model)) is not None:
            raise WrongModelError(f"the model that was found fails clause {clause + 1}")
        return model
