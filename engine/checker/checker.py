"""The backward DRAT checker as Python sees it."""

from collections.abc import Generator, Iterable, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..io.dimacs.errors import InputError
from ..io.spelling import dimacs_text
from .arena import CORE, HEADER_WORDS, SPARE
from .backward import go_backward, trace_refutation
from .forward import go_forward
from .hints import SPARE_WORDS
from .load import load, make_room
from .lrat_writer import lrat_pieces
from .reader import NO_EMPTY_CLAUSE, ProofReader
from .scanner import StepBatch
from .state import DONE, PAUSED, DratState
from .watches import MOST_VARIABLES, MOST_WORDS, lay_out

_SLICE_TICKS = 300_000
_SLICE_CLAUSES = 1 << 15
_HINT_WORDS = 1 << 18
_SHOWN_LITERALS = 12


class Stage(NamedTuple):
    """How far a check has come."""

    name: str  # "reading", "replaying" or "checking".
    done: int  # In steps.
    total: int  # 0 if it is not known.


def clause_bounds(formula: NDArray[np.int32]) -> NDArray[np.intp]:
    """Where each clause starts, and where the last one ends."""
    return np.concatenate(([0], np.flatnonzero(formula == 0) + 1))


def _slices(bounds: NDArray[np.intp]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """The index of a clause, and where it and some more start and end in the formula."""
    for first in range(0, len(bounds) - 1, _SLICE_CLAUSES):
        yield first, bounds[first : first + _SLICE_CLAUSES + 1]


def given_steps(formula: NDArray[np.int32], bounds: NDArray[np.intp]) -> Iterator[StepBatch]:
    """The formula's clauses in batches. A clause's place is its number, from 1 on."""
    for first, own in _slices(bounds):
        places = np.arange(first + 1, first + len(own))
        steps = StepBatch(words=formula[own[0] : own[-1]], places=places)
        steps.size, steps.count = len(steps.words), len(steps.places)
        steps.largest = int(np.abs(steps.words.numpy).max())
        yield steps


class Checker:
    """Checks a DRAT proof of `formula`, which holds literals with a 0 after each clause.

    With `scratch`, a file for its hints, it can write LRAT. With `every_step`, it also checks the
    lemmas that the refutation does not need, and has neither a core nor LRAT.
    """

    def __init__(
        self, formula: NDArray[np.int32], scratch: BinaryIO | None = None, every_step: bool = False
    ) -> None:
        self._formula, self._scratch = formula, scratch
        self._bounds = clause_bounds(formula)
        self.state = state = DratState(size=1, outer=1)  # No clause is at 0.
        state.first_tier = CORE if every_step else SPARE
        state.hints.is_wanted = scratch is not None

    def check(self, pieces: Iterable[bytes]) -> Iterator[Stage]:
        """Check in slices, with a yield after each. Raises InputError unless the proof holds."""
        state = self.state
        reader = ProofReader(pieces)
        yield from self._load(given_steps(self._formula, self._bounds))
        state.given = state.clauses
        yield from self._load(reader.batches())
        state.lemmas = state.clauses - state.given
        self._prepare()
        has_empty_clause = reader.scanner.has_empty_clause
        end = state.step_count if has_empty_clause else state.given
        if (yield from self._replay(end)) != DONE:
            if has_empty_clause:
                raise reader.error("the empty clause does not follow", reader.scanner.place)
            if not state.lemmas:
                raise InputError("there is neither a model nor a lemma in this file")
            raise InputError(NO_EMPTY_CLAUSE)
        if (yield from self._retrace()) != DONE:
            lemma = state.entries.numpy[state.steps[state.step - 1]]
            cause = f"this lemma is neither RUP nor RAT: {self._show(lemma)}"
            raise reader.error(cause, lemma["place"])

    def core(self) -> NDArray[np.bool_]:
        """After a check, whether the refutation rests on each clause of the formula."""
        given = slice(1, self.state.given + 1)
        places = self.state.entries.numpy["place"][given]
        is_used = np.zeros(len(self._bounds) - 1, np.bool_)
        is_used[places[self.state.hints.last_users.numpy[given] != 0] - 1] = True
        return is_used

    def core_pieces(self, variables: int) -> Iterator[bytes]:
        """The core in DIMACS, with the formula's own clauses and variables."""
        is_used = self.core()
        yield b"p cnf %d %d\n" % (variables, np.count_nonzero(is_used))
        for first, bounds in _slices(self._bounds):
            is_kept = np.repeat(is_used[first : first + _SLICE_CLAUSES], np.diff(bounds))
            yield dimacs_text(self._formula[bounds[0] : bounds[-1]][is_kept].tolist())

    def lrat_pieces(self, is_binary: bool) -> Iterator[bytes]:
        lengths = np.diff(self._bounds) - 1
        return lrat_pieces(self.state, self._hints_in_order(), self.core(), lengths, is_binary)

    def _load(self, batches: Iterable[StepBatch]) -> Iterator[Stage]:
        state = self.state
        for steps in batches:
            make_room(state, steps)
            load(state, steps)
            if state.variables > MOST_VARIABLES or state.size >= MOST_WORDS:
                raise InputError("the proof's clauses take over 32 GiB, which is satd's limit")
            yield Stage("reading", state.step_count, 0)

    def _prepare(self) -> None:
        state = self.state
        slots = state.variables + 1
        state.buckets.allocate(0)
        state.inner.allocate(0)
        lay_out(state)
        state.values.allocate(2 * slots)
        for per_variable in (state.assignments, state.trail, state.hints.units):
            per_variable.allocate(slots)
        state.hints.last_users.allocate(state.clauses + slots + 1)
        state.hints.words.allocate(_HINT_WORDS + slots + SPARE_WORDS)

    def _replay(self, end: int) -> Generator[Stage, None, int]:
        state = self.state
        while (status := go_forward(state, end, state.ticks + _SLICE_TICKS)) == PAUSED:
            yield Stage("replaying", state.step, end)
        return status

    def _retrace(self) -> Generator[Stage, None, int]:
        state = self.state
        last = state.step
        status = PAUSED
        trace_refutation(state)
        while status == PAUSED:
            status = go_backward(state, state.ticks + _SLICE_TICKS)
            if self._scratch:
                self._scratch.write(state.hints.words.numpy[: state.hints.size].data)
                state.hints.size = 0
            yield Stage("checking", last - state.step, max(last - state.given, 0))
        return status

    def _hints_in_order(self) -> Iterator[NDArray[np.int32]]:
        assert self._scratch
        size = _HINT_WORDS * np.int32().itemsize
        for end in range(self._scratch.seek(0, 2), 0, -size):
            start = self._scratch.seek(max(end - size, 0))
            yield np.frombuffer(self._scratch.read(end - start), np.int32)[::-1].copy()

    def _show(self, entry: np.void) -> str:
        """A lemma as text: its pivot, and then the other literals by variable."""
        state = self.state
        first, size = entry["clause"] + HEADER_WORDS, state.words[entry["clause"]]
        literals = state.words.numpy[first : first + size].tolist()
        literals.sort(key=lambda x: (x != entry["pivot"], state.outer[x >> 1]))
        numbers = [str(state.outer[x >> 1] * (-1 if x & 1 else 1)) for x in literals]
        return " ".join(numbers[:_SHOWN_LITERALS]) + (" ..." if size > _SHOWN_LITERALS else " 0")
