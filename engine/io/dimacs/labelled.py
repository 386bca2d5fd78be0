"""The parsers that know each clause's line and label: of CNF, of WCNF and of GCNF."""

import re
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....protocol.limits import MAX_COST, MAX_WEIGHT
from ....protocol.text import count
from .errors import InputError, quote
from .parser import HEADER_NUMBER, Parser, header_pattern
from .scanner import GROUPS, HARD, NO_LABELS, WEIGHTS

_WHOLE_NUMBER = re.compile(rb"\+?0*(\d{1,30})(?=\s|$)")
_NO_CLOSING_ZERO = "this clause has no closing 0 before the next one"
_HALF_WORD = 32


class Notes(NamedTuple):
    """For each clause and XOR of a file, its label as in scanner.py, and its first line."""

    labels: NDArray[np.int64]
    lines: NDArray[np.int64]


class NotingParser(Parser):
    """A parser of CNF that takes notes, and no queries."""

    _labelling = NO_LABELS

    def __init__(self, strict: bool = False, relaxed: bool = False) -> None:
        super().__init__(strict, relaxed=relaxed, takes_xors=self._labelling == NO_LABELS)
        self._scanner.labelling = self._labelling
        self._scanner.heaviest_soft = MAX_WEIGHT
        self._scanner.takes_notes = True
        self._notes: list[Notes] = []

    def notes(self) -> Notes:
        """Those of the whole file. Only after `finish`."""
        if len(self._notes) > 1:
            self._notes = [Notes(*map(np.concatenate, zip(*self._notes, strict=True)))]
        return self._notes[0]

    def _scan(self, text: bytes, stop: int) -> NDArray[np.int32]:
        scanner = self._scanner
        noted = (scanner.labels, scanner.lines)
        for array in noted:
            array.grow(len(text) // 2 + 1, keep=0)
        scanner.noted = 0
        numbers = super()._scan(text, stop)
        self._take_notes(Notes(*(array.numpy[: scanner.noted].copy() for array in noted)))
        return numbers

    def _take_notes(self, notes: Notes) -> None:
        self._notes.append(notes)


class _LabelledParser(NotingParser):
    """A parser of a format in which a label comes before each clause."""

    _plain_label: re.Pattern[bytes]  # One that cannot be a literal.
    _third_field: int | None = None  # Of the header.

    def _take_header(self, text: bytes) -> int:
        length = super()._take_header(text)
        if (header := self._header.match(text)) and header[3]:
            self._third_field = int(header[3])
        return length

    def _take_other(self, text: bytes) -> int:
        if self._scanner.clause_size and self._plain_label.match(text):
            raise InputError(_NO_CLOSING_ZERO, self._scanner.number_line)
        return super()._take_other(text)

    def _misplaced_xor(self) -> InputError:
        return InputError(f"{self._format.upper()} has no XOR lines", self._scanner.line)

    def _fault_in(self, text: bytes, starts_line: bool, starts_file: bool) -> str:
        if self._scanner.clause_size:
            return super()._fault_in(text, starts_line, starts_file)
        return self._fault_in_label(text.split()[0])

    def _fault_in_label(self, token: bytes) -> str:
        raise NotImplementedError


class WeightedParser(_LabelledParser):
    """A parser of WCNF: the old format with its header, and that of 2022 with its `h` lines."""

    _labelling = WEIGHTS
    _header = header_pattern(b"wcnf" + 2 * HEADER_NUMBER + b"(?:%s)?" % HEADER_NUMBER)
    _format, _header_fields = "wcnf", "VARIABLES CLAUSES TOP"
    _plain_label = re.compile(rb"[hH]\s")
    _total = 0  # Of the soft clauses' weights.

    def finish(self) -> NDArray[np.int32]:
        numbers = super().finish()
        if line := self._scanner.overweight_line:
            top = f"the header's top weight of {self._third_field}"
            self.warn(f"the weight on line {line} is above {top}; such clauses count as hard")
        return numbers

    def _take_header(self, text: bytes) -> int:
        length = super()._take_header(text)
        if self._third_field == 0:
            raise InputError("the header's top weight must be at least 1", self._scanner.line)
        if self._third_field:
            self._scanner.heaviest_soft = min(self._third_field - 1, MAX_WEIGHT)
        return length

    def _take_other(self, text: bytes) -> int:
        """Also take a weight that the scanner leaves for its length."""
        scanner, top = self._scanner, self._third_field
        if scanner.clause_size or scanner.ended or not (number := _WHOLE_NUMBER.match(text)):
            return super()._take_other(text)
        weight = int(number[1])
        is_hard = top is not None and weight >= top
        if weight > MAX_WEIGHT and not is_hard:
            raise InputError(self._fault_in_label(number[0]), scanner.line)
        if is_hard and weight != top:
            scanner.overweight_line = scanner.overweight_line or scanner.line
        scanner.label = HARD if is_hard else weight
        scanner.clause_size = 1
        scanner.number_line = scanner.line
        return number.end()

    def _fault_in_label(self, token: bytes) -> str:
        if re.fullmatch(rb"\+?\d+", token):
            return f"the weight {quote(token)} is past the limit of 2^63 - 1"
        if re.fullmatch(rb"-\d+", token):
            return f"the weight {quote(token)} is negative. Does this clause lack its weight?"
        if re.fullmatch(rb"[-+]?[\d.,]+([eE][-+]?\d+)?", token):
            return f"the weight {quote(token)} is not written as a whole number"
        return f"expected a weight or 'h', found {quote(token)}"

    def _take_notes(self, notes: Notes) -> None:
        weights = np.maximum(notes.labels, 0)
        upper, lower = np.divmod(weights, 1 << _HALF_WORD)  # Neither of their sums overflows.
        total = self._total + (int(upper.sum()) << _HALF_WORD) + int(lower.sum())
        if total > MAX_COST:
            sums = accumulate(weights.tolist())
            index = next(i for i, each in enumerate(sums) if self._total + each > MAX_COST)
            cause = "with this clause, the sum of the weights passes the limit of 2^64 - 1"
            raise InputError(cause, int(notes.lines[index]))
        self._total = total
        super()._take_notes(notes)

    def _check_without_header(self) -> None:
        """With no count of clauses, only the end of a line can show that a 0 is missing."""
        if line := self._scanner.unclosed_line:
            cause = "this line has no closing 0. Without a header, WCNF has a clause on each line."
            raise InputError(cause, line)
        if not self._bytes:
            super()._check_without_header()
        if not self.clauses:
            self.warn("the file has no clauses")


class GroupedParser(_LabelledParser):
    """A parser of GCNF, in which each clause belongs to a group."""

    _labelling = GROUPS
    _header = header_pattern(b"gcnf" + 3 * HEADER_NUMBER)
    _format, _header_fields = "gcnf", "VARIABLES CLAUSES GROUPS"
    _plain_label = re.compile(rb"\{")

    def finish(self) -> NDArray[np.int32]:
        numbers = super().finish()
        last = int(self.notes().labels.max(initial=0))
        if self._third_field is not None and last > self._third_field:
            declared = count(self._third_field, "group")
            self.warn(f"the header declares {declared}, but group {last} occurs")
        return numbers

    def _fault_in_label(self, token: bytes) -> str:
        if re.fullmatch(rb"\{\d+\}", token):
            return f"the group {quote(token)} is past satd's limit of 100 million groups"
        return f"expected a clause's group, such as {{1}}, found {quote(token)}"
