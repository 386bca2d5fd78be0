"""The base formula: what every node of a job starts from, in files that all actors map.

The raw formula is the input's clauses. If their variables are few and far apart it numbers them
anew, so that memory follows what the file holds. The base is the raw formula, or what simplifying
makes of it. The input's own clauses stay, to check models against.

All files hold 32-bit numbers, and are part of a checkpoint:

- original: the input's clauses, with a 0 after each
- renumbered, names: the raw formula if it differs, and the input's number of each variable
- simplified, origins, stack: the fields of `Simplified`, whose way back leads to the raw formula
- numbers: if the job has a proof, its number for each variable of the simplified formula
"""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .dimacs import Parser, text_chunks
from .formula import Numbers, first_unsatisfied, largest_variable, map_numbers, pack_model
from .simplify import Simplified, extend

_ORIGINAL, _RENUMBERED, _NAMES = "original", "renumbered", "names"
_SIMPLIFIED, _ORIGINS, _STACK = "simplified", "origins", "stack"
_NUMBERS = "numbers"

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


def write_simplified(folder: Path, simplified: Simplified, in_proof: Numbers | None) -> list[str]:
    """Returns the names of the files."""
    files = dict(zip((_SIMPLIFIED, _ORIGINS, _STACK), simplified, strict=True))
    files |= {} if in_proof is None else {_NUMBERS: in_proof}
    for name, numbers in files.items():
        (folder / name).write_bytes(numbers.data)
    return list(files)


class Base:
    """A file is mapped only while it is in use, since its pages count as the actor's memory."""

    def __init__(self, folder: Path, is_simplified: bool = False) -> None:
        self._folder, self._is_simplified = folder, is_simplified
        self._is_renumbered = (folder / _NAMES).exists()

    def clauses(self) -> Numbers:
        raw = _RENUMBERED if self._is_renumbered else _ORIGINAL
        return self._map(_SIMPLIFIED if self._is_simplified else raw)

    def original(self) -> Numbers:
        return self._map(_ORIGINAL)

    @property
    def proof_numbers(self) -> Numbers:
        """Per variable of the base."""
        return self._map(_NUMBERS) if self._is_simplified else self._names

    @cached_property
    def input_numbers(self) -> Numbers:
        """Per variable of the base. Those that simplifying added come after the input's."""
        if not self._is_simplified:
            return self._names
        origins = self._map(_ORIGINS)
        invented = np.arange(max(origins.max() + 1 - len(self._names), 0), dtype=np.int32)
        return np.concatenate((self._names, self._names[-1] + 1 + invented))[origins]

    def in_input_numbering(self, literals: list[int]) -> list[int]:
        return [int(self.input_numbers[abs(x)]) * (1 if x > 0 else -1) for x in literals]

    def checked_model(self, values: NDArray[np.bool_]) -> bytes:
        """Turn a model of the base into one of the input, and check it. Raises WrongModelError."""
        if self._is_simplified:
            true = self._map(_ORIGINS)[np.flatnonzero(values) + 1]
            values = extend(true, self._map(_STACK), len(self._names) - 1)
        true = np.flatnonzero(values) + 1
        model = pack_model(self._names[true] if self._is_renumbered else true)
        if (clause := first_unsatisfied(self.original(), model)) is not None:
            raise WrongModelError(f"the model that was found fails clause {clause + 1}")
        return model

    @cached_property
    def _names(self) -> Numbers:
        """Per variable of the raw formula, its number in the input."""
        if self._is_renumbered:
            return self._map(_NAMES)
        return np.arange(largest_variable(self.original()) + 1, dtype=np.int32)

    def _map(self, name: str) -> Numbers:
        return map_numbers(self._folder / name)
