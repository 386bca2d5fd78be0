"""The rules of DIMACS CNF and iCNF around the scanner: header, ending, counts, XORs and queries."""

import re
import sys
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ....protocol import limits
from ....protocol.text import count
from . import foreign
from .errors import InputError, XorProofError, quote
from .projection import Projection
from .scanner import Scanner, scan

# A token is read only once so much text follows it, so it never matters where a piece ends.
_LOOKAHEAD = 256
_BYTES_PER_NUMBER = 16  # What a file has beyond these counts as comments and blanks.

_JOINED = "line {} has no closing 0, so its clause goes on in the next"

_REST_OF_LINE = re.compile(rb"[^\r\n]{0,%d}" % _LOOKAHEAD)
_XOR = re.compile(rb"[xX]([-+\s\d]|$)")

HEADER_NUMBER = rb"\s+\+?(\d{1,30})"


def header_pattern(fields: bytes) -> re.Pattern[bytes]:
    """The pattern of a header that has these fields after its `p`."""
    return re.compile(rb"p\s+" + fields + rb"(?=\s*$|\s+c(?:\s|$))", re.IGNORECASE)


_QUERIES_HEADER = header_pattern(b"inccnf")


class Parser:
    """Takes text in pieces, cut anywhere, and gives literals with a 0 after each clause.

    Until `finish` has returned, what it gave may be the start of a faulty file. Both raise
    InputError.
    If it `takes_queries`, it gives one as it does a clause, and `queries` has where each starts.
    If `relaxed`, it reads a file with fewer clauses than its header declares.
    A `projection` gets the text too.
    If it `takes_xors`, it keeps them for `take_xors`. A formula that is read for a proof has none.
    """

    _header = header_pattern(b"cnf" + 2 * HEADER_NUMBER)
    _format, _header_fields = "cnf", "VARIABLES CLAUSES"

    def __init__(
        self,
        strict: bool = False,
        takes_queries: bool = False,
        relaxed: bool = False,
        projection: Projection | None = None,
        takes_xors: bool = False,
    ) -> None:
        self.warnings: list[str] = []
        self.queries: list[int] = []
        self._strict, self._relaxed = strict, relaxed
        self._takes_queries = takes_queries
        self._projection = projection
        self._is_incremental = False
        self._before_query = 0  # The 0s before the latest.
        self._bytes = 0
        self._scanner = Scanner(line=1, declared_clauses=sys.maxsize, takes_xors=takes_xors)
        self._given = 0  # The numbers of all earlier pieces.
        self._xors: list[NDArray[np.int32]] = []
        self._held = b""
        self._declared_variables = 0
        self._declared_clauses = 0
        self._header_line = 0

    @property
    def variables(self) -> int:
        """How many variables a model names."""
        return max(self._scanner.largest, self._declared_variables)

    @property
    def clauses(self) -> int:
        """How many clauses there are. As in the header, each XOR is one."""
        return self._scanner.clauses

    @property
    def header_line(self) -> int:
        """The line of the header, or 0."""
        return self._header_line

    @property
    def xor_line(self) -> int:
        """The line of the first XOR, or 0."""
        return self._scanner.xor_line

    def feed(self, text: bytes, is_eager: bool = False) -> NDArray[np.int32]:
        """The next numbers. If it `is_eager`, they are at least those of all whole lines."""
        self._count_bytes(len(text))
        if self._projection:
            self._projection.feed(text)
        text = self._held + text
        last_line_end = text.rfind(b"\n") if is_eager else -1
        return self._scan(text, max(len(text) - _LOOKAHEAD, last_line_end))

    def finish(self) -> NDArray[np.int32]:
        numbers = self._scan(self._held + b"\n", len(self._held))
        if self._projection:
            self._projection.finish()
        if line := self._scanner.query_line:
            raise InputError("the last query has no closing 0. Was it cut off?", line)
        if self._scanner.clause_size:
            cause = f"the last {self._open_kind} has no closing 0. Was the file cut off?"
            raise InputError(cause, self._scanner.number_line)
        if self._is_incremental:
            self._check_queries()
        elif self._header_line:
            self._check_zeros()
            self._check_counts()
        else:
            self._check_without_header()
        if line := self._scanner.empty_xor_line:
            self.warn(f"the XOR on line {line} is empty, so it is false; CryptoMiniSat skips it")
        return numbers

    def read_all(self, chunks: Iterable[bytes]) -> NDArray[np.int32]:
        """Feed it a whole text, and finish."""
        return np.concatenate([*map(self.feed, chunks), self.finish()])

    def take_xors(self) -> NDArray[np.int32]:
        """The literals of XORs that were read since the last call, with a 0 after each XOR."""
        xors, self._xors = self._xors, []
        return np.concatenate([np.zeros(0, np.int32), *xors])

    def with_units(self, numbers: NDArray[np.int32], literals: list[int]) -> NDArray[np.int32]:
        """Add a unit clause for each literal, as if the file went on so. Only after `finish`."""
        text = b"".join(b"%d 0\n" % literal for literal in literals)
        self._scanner.ended = self._scanner.in_comment = False
        return np.concatenate((numbers, self._scan(text, len(text)))) if text else numbers

    def warn(self, text: str) -> None:
        if self._strict:
            raise InputError(f"{text} (refused by --strict)", self._header_line or None)
        self.warnings.append(text)

    @property
    def _open_kind(self) -> str:
        return "XOR" if self._scanner.in_xor else "clause"

    def _count_bytes(self, more: int) -> None:
        scanner = self._scanner
        numbers = scanner.literals + scanner.clause_size + scanner.clauses
        if self._bytes - _BYTES_PER_NUMBER * numbers > limits.MAX_COMMENT_BYTES:
            cause = "the file has over 512 MiB of comments or blanks, which is satd's limit"
            raise InputError(cause)
        self._bytes += more

    def _scan(self, text: bytes, stop: int) -> NDArray[np.int32]:
        scanner = self._scanner
        scanner.text.point_at(np.frombuffer(text, np.uint8))
        scanner.numbers.grow(len(text) // 2 + 1, keep=0)
        scanner.xors.grow(len(text) // 2 + 1, keep=0)
        scanner.position = scanner.count = scanner.xor_count = 0
        while not scan(scanner, stop):
            line = _REST_OF_LINE.match(text, scanner.position)
            assert line
            scanner.position += self._take_other(line.group())
        self._held = text[scanner.position :]
        if max(scanner.literals + scanner.clause_size, scanner.clauses) > limits.MAX_LITERALS:
            raise InputError("the file holds more than satd's limit of 1 billion literals")
        if scanner.xor_count:
            self._xors.append(scanner.xors.numpy[: scanner.xor_count].copy())
        self._given += scanner.count
        return scanner.numbers.numpy[: scanner.count].copy()

    def _take_other(self, text: bytes) -> int:
        """Deal with a token that is no literal. Returns how many bytes that took."""
        scanner = self._scanner
        starts_line = scanner.line not in (scanner.number_line, self._header_line)
        starts_file = not scanner.number_line and not self._header_line
        if scanner.query_line and (scanner.query_line != scanner.line or text[:1] in b"aA"):
            raise InputError("this query has no closing 0 on its line", scanner.query_line)
        if scanner.ended:
            cause = f"only a 0 may follow the '%' that ends a formula, found {quote(text)}"
        elif self._is_incremental and text.split()[0] in (b"a", b"A"):
            return self._take_query()
        elif starts_line and text.split()[0] == b"%":
            scanner.ended = True
            return 1
        elif starts_line and re.match(rb"[pP](\s|$)", text):
            return self._take_header(text)
        elif _XOR.match(text) and (starts_line or not scanner.clause_size):
            raise self._misplaced_xor()
        else:
            cause = self._fault_in(text, starts_line, starts_file)
        raise InputError(cause, scanner.line)

    def _fault_in(self, text: bytes, starts_line: bool, starts_file: bool) -> str:
        return foreign.explain(text, starts_line, starts_file)

    def _misplaced_xor(self) -> InputError:
        scanner = self._scanner
        if self.queries:
            return InputError("in iCNF, XOR lines must come before the first query", scanner.line)
        if scanner.clause_size:
            cause = f"this {self._open_kind} has no closing 0 before the next 'x'"
            return InputError(cause, scanner.number_line)
        return XorProofError(scanner.line)

    def _take_header(self, text: bytes) -> int:
        scanner = self._scanner
        self._is_incremental = self._takes_queries and b"inccnf" in text.lower().split()[1:2]
        header = (_QUERIES_HEADER if self._is_incremental else self._header).match(text)
        if not header or header.end() == _LOOKAHEAD:
            if self._is_incremental:
                raise InputError(f"expected 'p inccnf' alone, found {quote(text)}", scanner.line)
            cause = f"expected 'p {self._format} {self._header_fields}', found {quote(text)}"
            dialect = None if scanner.labelling else foreign.name_dialect(text)
            raise InputError(dialect or cause, scanner.line)
        if self._header_line:
            cause = f"a second header; the first is on line {self._header_line}"
            raise InputError(cause, scanner.line)
        if scanner.number_line:
            raise InputError("the header must come before the clauses", scanner.line)
        self._header_line = scanner.line
        if not self._is_incremental:
            self._declared_variables, self._declared_clauses = map(int, header.group(1, 2))
            scanner.declared_clauses = min(self._declared_clauses, sys.maxsize)
        if (variables := self._declared_variables) > limits.MAX_VARIABLES:
            cause = f"the header declares {variables} variables; satd's limit is 100 million"
            raise InputError(cause, scanner.line)
        return header.end()

    def _take_query(self) -> int:
        scanner = self._scanner
        if scanner.clause_size:
            cause = f"the {self._open_kind} before a query has no closing 0"
            raise InputError(cause, scanner.number_line)
        self.queries.append(self._given + scanner.count)
        scanner.takes_xors = False
        scanner.query_line = scanner.line
        self._before_query = scanner.clauses
        return len(b"a")

    def _warn_of_count(self, text: str) -> None:
        """Warn of counts that cannot show whether a clause is meant to span lines."""
        line = self._scanner.unclosed_line
        self.warn(f"{text}; {_JOINED.format(line)}" if line else text)

    def _check_without_header(self) -> None:
        if not self.clauses:
            raise InputError("the file is empty: it has no header and no clauses")
        self._warn_of_count(f"there is no 'p {self._format}' header")

    def _check_queries(self) -> None:
        if line := self._scanner.unclosed_line:
            self.warnings.append(_JOINED.format(line))
        if not self.queries:
            self.warn("there is no query, so the file counts as plain CNF")
        elif ignored := self.clauses - self._before_query - 1:
            self.warn(f"no query follows the last {count(ignored, 'clause')}")

    def _check_zeros(self) -> None:
        """Refuse a missing 0, which joins two clauses, and a stray 0, which is an empty one."""
        scanner, declared = self._scanner, self._declared_clauses
        if scanner.clauses < declared and scanner.unclosed_line:
            raise InputError(
                f"this line has no closing 0, and the file has only {scanner.clauses:,} of the "
                f"{declared:,} clauses that its header declares. End each clause with 0.",
                scanner.unclosed_line,
            )
        if scanner.surplus_zero_line:
            raise InputError(
                f"a lone 0 comes after the {count(declared, 'clause')} that the header declares. "
                "Remove it, or count it in the header if it is meant as an empty clause.",
                scanner.surplus_zero_line,
            )

    def _check_counts(self) -> None:
        if self.clauses != self._declared_clauses:
            declared = count(self._declared_clauses, "clause")
            mismatch = f"the header declares {declared}, but the file has {self.clauses:,}"
            if self.clauses < self._declared_clauses and not self._relaxed:
                advice = "Was it cut off? If it is whole, --relaxed reads it."
                raise InputError(f"{mismatch}. {advice}", self._header_line)
            self._warn_of_count(mismatch)
        if self.variables > self._declared_variables:
            declared = count(self._declared_variables, "variable")
            self.warn(f"the header declares {declared}, but variable {self.variables} occurs")
