"""The base formula: what every node of a job starts from, in files that all actors map.

The raw formula is the input's clauses, and its XORs cut into clauses. If their variables are few
and far apart it numbers them anew, so that memory follows what the file holds. The base is the raw
formula, or what simplifying makes of it. The input's own clauses and XORs stay, to check models
against.

Cutting adds auxiliary variables, which come last in the raw formula. In the input's numbering they
start at `FIRST_AUXILIARY`, past all that a user can name.

All files but one hold 32-bit numbers, and are part of a checkpoint:

- original: the input's clauses, with a 0 after each. In iCNF, those before the first query, and in
  WCNF the hard ones
- soft, weights: the soft clauses of WCNF, and for each an unsigned number of 64 bits
- groups: if the job explains, the group of each clause and then of each XOR, as in places.py
- xors: the input's XORs as they were written, with a 0 after each
- script, marks: the rest of an iCNF file and where its queries start, as icnf.py takes them
- assumed, counted: the job's assumptions, and the variables by which its models differ
- renumbered, names: the raw formula if it differs, and the input's number of each variable
- simplified, origins, stack: the fields of `Simplified`, whose way back leads to the raw formula
- numbers: if the job has a proof, its number for each variable of the simplified formula
"""

import os
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...protocol import limits
from ...protocol.job_folder import ORIGINAL_FILE, XORS_FILE
from ...protocol.system.disk import check_room
from ..formula import (
    Numbers,
    WrongModelError,
    as_units,
    first_unsatisfied,
    first_unsatisfied_xor,
    largest_variable,
    map_numbers,
    pack_model,
)
from ..simplify import Simplified, extend
from ..soft_clauses import SoftClauses, hard_and_soft
from .dimacs import InputError, Parser, text_chunks
from .icnf import Icnf
from .xor_cutting import CutXors

FIRST_AUXILIARY = limits.MAX_VARIABLES + 1

_ORIGINAL, _XORS = ORIGINAL_FILE, XORS_FILE
_ICNF, _MARKS = "script", "marks"
_ASSUMED, _COUNTED = "assumed", "counted"
_RENUMBERED, _NAMES = "renumbered", "names"
_SIMPLIFIED, _ORIGINS, _STACK = "simplified", "origins", "stack"
_NUMBERS = "numbers"
_SOFT, _WEIGHTS, _GROUPS = "soft", "weights", "groups"
# Where there is no such file, it counts as empty.
_OPTIONAL = (_XORS, _ICNF, _ASSUMED, _COUNTED, _SOFT, _WEIGHTS)
_OF_READING = (_ORIGINAL, _RENUMBERED, _NAMES, _MARKS, _GROUPS, *_OPTIONAL)

# With so many literals for each variable, gaps in the numbering cannot cost much.
_DENSE = 8
# Each variable that is in no clause doubles the models. No job lasts through those of so many.
_MOST_UNUSED = 64


def _write(path: Path, numbers: ArrayLike) -> None:
    path.write_bytes(np.ascontiguousarray(numbers, np.int32).data)


def _append_xors(folder: Path, parser: Parser) -> None:
    if len(xors := parser.take_xors()):
        with (folder / _XORS).open("ab") as file:
            file.write(xors.data)
            check_room(folder, file.tell())


def write_input(source: Path, folder: Path, parser: Parser) -> Iterator[None]:
    """Parse `source` into `folder`, pausing after each chunk. Raises InputError."""
    (folder / _XORS).unlink(missing_ok=True)
    with source.open("rb") as text, (folder / _ORIGINAL).open("wb") as original:
        for chunk in text_chunks(text):
            original.write(parser.feed(chunk).data)
            check_room(folder, original.tell())
            _append_xors(folder, parser)
            yield
        original.write(parser.finish().data)
        _append_xors(folder, parser)
    if marks := parser.queries:
        _write(folder / _ICNF, map_numbers(folder / _ORIGINAL)[marks[0] :])
        _write(folder / _MARKS, np.array(marks) - marks[0])
        os.truncate(folder / _ORIGINAL, marks[0] * np.dtype(np.int32).itemsize)


def split_off_soft(folder: Path, labels: NDArray[np.int64], keeps_soft: bool) -> None:
    """Leave only the hard clauses of WCNF among the original ones."""
    hard, soft = hard_and_soft(map_numbers(folder / _ORIGINAL), labels)
    _write(folder / _ORIGINAL, hard)
    if keeps_soft:
        _write(folder / _SOFT, soft.numbers)
        _write(folder / _WEIGHTS, soft.weights.view(np.int32))


def write_groups(folder: Path, groups: ArrayLike) -> None:
    _write(folder / _GROUPS, groups)


def write_assumed(folder: Path, literals: list[int]) -> None:
    _write(folder / _ASSUMED, literals)


def write_counted(folder: Path, projection: list[int] | None, variables: int) -> None:
    if projection is not None:
        _write(folder / _COUNTED, projection)
        return
    used = Base(folder).variables_in(_ORIGINAL, _XORS, _ASSUMED)
    first = np.arange(1, min(len(used) + _MOST_UNUSED, variables) + 1)
    _write(folder / _COUNTED, np.union1d(used, np.setdiff1d(first, used)[:_MOST_UNUSED]))


def _sparse_names(numbers: Numbers, others: Numbers, largest: int) -> Numbers | None:
    """0 and the variables of both, in order, if they are few and far apart."""
    if len(numbers) >= _DENSE * largest:
        return None
    names = np.union1d(np.abs(numbers), np.append(np.abs(others), np.int32(0)))
    return names if 2 * len(names) < largest else None


def _renumbered(numbers: Numbers, names: Numbers) -> Numbers:
    return np.searchsorted(names, np.abs(numbers)).astype(np.int32) * np.sign(numbers)


def _write_with_xors(folder: Path, clauses: Numbers, xors: Numbers, names: Numbers) -> None:
    """Write a raw formula of clauses and XORs that are numbered by their place in `names`."""
    cut = CutXors(xors, len(names))
    if np.count_nonzero(clauses) + cut.literals > limits.MAX_LITERALS:
        raise InputError("as clauses, the XORs take more than satd's limit of 1 billion literals")
    with (folder / _RENUMBERED).open("wb") as raw:
        for numbers in chain([clauses], cut.clauses()):
            raw.write(numbers.data)
            check_room(folder, raw.tell())
    _write(folder / _NAMES, np.append(names, FIRST_AUXILIARY + np.arange(cut.links)))


def write_raw(folder: Path) -> list[str]:
    """Write the raw formula, after the functions above. Returns the names of all files so far.

    Raises InputError.
    """
    base = Base(folder)
    clauses, xors = map_numbers(folder / _ORIGINAL), base.xors()
    others = np.concatenate((xors, base.asked))
    largest = max(largest_variable(clauses), largest_variable(others))
    names = _sparse_names(clauses, others, largest)
    if names is not None:
        clauses, xors = _renumbered(clauses, names), _renumbered(xors, names)
    if len(xors):
        names = np.arange(largest + 1, dtype=np.int32) if names is None else names
        _write_with_xors(folder, clauses, xors, names)
    elif names is not None:
        _write(folder / _RENUMBERED, clauses)
        _write(folder / _NAMES, names)
    return [name for name in _OF_READING if (folder / name).exists()]


def write_simplified(folder: Path, simplified: Simplified, in_proof: Numbers | None) -> list[str]:
    """Write the simplified formula and its way back. Returns the names of the files."""
    files: dict[str, Numbers] = dict(zip((_SIMPLIFIED, _ORIGINS, _STACK), simplified, strict=True))
    if in_proof is not None:
        files[_NUMBERS] = in_proof
    for name, numbers in files.items():
        _write(folder / name, numbers)
    return list(files)


class Base:
    """Reads a job's base, and translates literals and models between it and the input.

    A file is mapped only while it is in use, since its pages count as the actor's memory.
    """

    def __init__(self, folder: Path, is_simplified: bool = False) -> None:
        self._folder, self._is_simplified = folder, is_simplified
        self._files = set(os.listdir(folder))
        self._is_renumbered = _NAMES in self._files
        self._kept: dict[str, Numbers] | None = None

    def stay_mapped(self) -> None:
        """Keep the files mapped, for a task that checks many models."""
        self._kept = {}

    def clauses(self) -> Numbers:
        raw = _RENUMBERED if self._is_renumbered else _ORIGINAL
        return self._map(_SIMPLIFIED if self._is_simplified else raw)

    def original(self) -> Numbers:
        """The input's clauses and assumptions, without its XORs: what a proof must refute."""
        if not len(self.assumed):
            return self._map(_ORIGINAL)
        return np.concatenate((self._map(_ORIGINAL), as_units(self.assumed)))

    def xors(self) -> Numbers:
        """The input's XORs as they were written."""
        return self._map(_XORS)

    def soft(self) -> SoftClauses:
        """The input's soft clauses as they were written."""
        return SoftClauses(self._map(_SOFT), self._map(_WEIGHTS).view(np.uint64))

    def groups(self) -> Numbers:
        return self._map(_GROUPS)

    def icnf(self) -> Icnf:
        return Icnf(self._map(_ICNF), self._map(_MARKS))

    @cached_property
    def assumed(self) -> Numbers:
        return self._map(_ASSUMED)

    @cached_property
    def counted(self) -> Numbers:
        return self._map(_COUNTED)

    @cached_property
    def asked(self) -> Numbers:
        """The input's variables that solvers must keep."""
        return self.variables_in(_ICNF, _ASSUMED, _COUNTED, _SOFT)

    def variables_in(self, *files: str) -> Numbers:
        named = np.abs(np.concatenate([self._map(name) for name in files]))
        if len(named) * _DENSE < named.max(initial=0):
            return np.unique(named[named > 0])
        return np.flatnonzero(np.bincount(named)[1:]).astype(np.int32) + 1

    @property
    def raw_variables(self) -> int:
        return len(self._names) - 1

    @property
    def proof_numbers(self) -> Numbers:
        """Per variable of the base, its number in the proof."""
        return self._map(_NUMBERS) if self._is_simplified else self._names

    @cached_property
    def input_numbers(self) -> Numbers:
        """Per variable of the base, its number in the input. Invented ones come after those."""
        if not self._is_simplified:
            return self._names
        origins = self._map(_ORIGINS)
        invented = np.arange(max(origins.max() + 1 - len(self._names), 0), dtype=np.int32)
        return np.concatenate((self._names, self._names[-1] + 1 + invented))[origins]

    def invented(self) -> list[int]:
        """The base's variables that the raw formula lacks."""
        return np.flatnonzero(self.input_numbers > self._names[-1]).tolist()

    def in_input_numbering(self, literals: list[int]) -> list[int]:
        return [int(self.input_numbers[abs(x)]) * (1 if x > 0 else -1) for x in literals]

    def in_own_numbering(self, literals: Numbers) -> Numbers:
        """Translate the input's literals of variables that are `asked`. A 0 stays."""
        if not len(literals) or not (self._is_renumbered or self._is_simplified):
            return literals
        order, ordered = self._by_input_number
        return order[np.searchsorted(ordered, np.abs(literals))] * np.sign(literals)

    def true_variables(self, values: NDArray[np.bool_]) -> NDArray[np.integer]:
        """Turn a model of the base into one of the input, which is yet to be checked."""
        if self._is_simplified:
            true = self._map(_ORIGINS)[np.flatnonzero(values) + 1]
            values = extend(true, self._map(_STACK), self.raw_variables)
        true = np.flatnonzero(values) + 1
        if not self._is_renumbered:
            return true
        named = self._names[true]
        return named[named < FIRST_AUXILIARY]

    def values_in(self, model: bytes) -> NDArray[np.bool_]:
        """Turn a model of the input into one of the raw formula, if that has no XORs."""
        names = self._names[1:]
        bits = np.frombuffer(model, np.uint8)
        return np.unpackbits(bits, count=int(self._names[-1]), bitorder="little")[names - 1] == 1

    def checked(self, true: NDArray[np.integer], *more: Numbers) -> bytes:
        """The model, if it satisfies the input and these clauses. Raises WrongModelError."""
        model = pack_model(true)
        if (clause := first_unsatisfied(self._map(_ORIGINAL), model)) is not None:
            raise WrongModelError(f"the model that was found fails clause {clause + 1}")
        if len(xors := self.xors()) and (xor := first_unsatisfied_xor(xors, model)) is not None:
            raise WrongModelError(f"the model that was found fails XOR {xor + 1}")
        for clauses in (as_units(self.assumed), *more):
            if len(clauses) and first_unsatisfied(clauses, model) is not None:
                raise WrongModelError("the model that was found fails an assumption or its query")
        return model

    @cached_property
    def _by_input_number(self) -> tuple[Numbers, Numbers]:
        order = np.argsort(self.input_numbers, kind="stable").astype(np.int32)
        return order, self.input_numbers[order]

    @cached_property
    def _names(self) -> Numbers:
        """Per variable of the raw formula, its number in the input."""
        if self._is_renumbered:
            return self._map(_NAMES)
        largest = max(largest_variable(self._map(_ORIGINAL)), largest_variable(self.asked))
        return np.arange(largest + 1, dtype=np.int32)

    def _map(self, name: str) -> Numbers:
        if name in _OPTIONAL and name not in self._files:
            return np.zeros(0, np.int32)
        kept = {} if self._kept is None else self._kept
        if name not in kept:
            kept[name] = map_numbers(self._folder / name)
        return kept[name]
