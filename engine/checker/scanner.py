"""The compiled part of the proof reader. It stops at the empty clause, and in DRAT leaves that out.

A DRAT step is its DIMACS literals, and then ADDED or DELETED. An LRAT lemma is its id and literals,
ADDED, its hints, and ADDED again. An LRAT deletion is ids, and then DELETED.
"""

from ..io.dimacs.scanner import is_blank
from ..io.spelling import ADDITION, DELETION, GROUP_BITS, MORE
from ..native import Array, Struct, hot, i32, i64, kernel, u8

ADDED, DELETED = 0, -(2**31)
LARGEST = 2**31 - 1
ALL_READ = -1  # In place of the position of a wrong byte.

_LF, _CR, _SPACE, _PLUS, _MINUS, _ZERO, _NINE, _COMMENT = b"\n\r +-09c"
_WIDEST_SHIFT = 4 * GROUP_BITS
_EMPTY_LEMMA_WORDS = 2  # Its id, and the end of its literals.


class StepBatch(Struct):
    """Whole steps of a proof, or clauses of a formula."""

    words: Array[i32]
    size: int  # Up to the end of the last whole step.
    places: Array[i64]  # Of each step: its line, or where there are none, its number.
    count: int
    largest: int  # No literal has a larger variable.


class ProofScanner(Struct):
    """A piece of a proof, its steps, and what carries over from the pieces before it."""

    data: Array[u8]
    steps: StepBatch
    size: int  # Of the words, with those of a step that is still open.
    place: int
    ending: int  # Of the open step.
    is_lrat: bool
    hints_start: int  # In an open LRAT lemma, the words before its hints; else 0.
    is_open: bool
    has_empty_clause: bool
    in_comment: bool
    after_cr: bool
    value: int  # Of a binary number, so far.
    shift: int


@hot
def _open_words(scanner: ProofScanner) -> int:
    return scanner.size - scanner.steps.size


@hot
def _close_step(scanner: ProofScanner) -> None:
    steps = scanner.steps
    scanner.has_empty_clause = scanner.hints_start == _EMPTY_LEMMA_WORDS
    scanner.ending = ADDED
    scanner.hints_start = 0
    steps.size = scanner.size
    steps.places[steps.count] = scanner.place
    steps.count += 1


@hot
def _take(scanner: ProofScanner, number: int) -> None:
    scanner.steps.words[scanner.size] = number if number else scanner.ending
    scanner.size += 1
    scanner.is_open = number != 0
    is_lemma = scanner.ending == ADDED
    if number:
        is_lrat_literal = is_lemma and not scanner.hints_start and _open_words(scanner) > 1
        if is_lrat_literal or not scanner.is_lrat:
            scanner.steps.largest = max(scanner.steps.largest, abs(number))
        return
    if is_lemma and scanner.is_lrat and not scanner.hints_start:
        scanner.is_open = True
        scanner.hints_start = _open_words(scanner)
    elif is_lemma and _open_words(scanner) == 1:
        scanner.has_empty_clause = True
    else:
        _close_step(scanner)


@hot
def _may_delete(scanner: ProofScanner) -> bool:
    """Whether a "d" may come next. In LRAT it follows an id, which means nothing."""
    if not scanner.is_lrat:
        return not scanner.is_open
    return scanner.ending == ADDED and _open_words(scanner) == 1


@hot
def _take_token(scanner: ProofScanner, start: int) -> int:
    """Read the token at `start`, and return its end; or `start` if it is wrong there."""
    data, sign = scanner.data, scanner.data[start]
    if sign == DELETION and _may_delete(scanner) and is_blank(data[start + 1]):
        scanner.is_open, scanner.ending = True, DELETED
        scanner.size = scanner.steps.size
        scanner.hints_start = 0
        return start + 1
    first = position = start + ((sign == _MINUS) | (sign == _PLUS))
    value = 0
    while _ZERO <= data[position] <= _NINE and value <= LARGEST:
        value = 10 * value + data[position] - _ZERO
        position += 1
    if value > LARGEST or not is_blank(data[position]) or (value == 0 and first != start):
        return start
    _take(scanner, -value if sign == _MINUS else value)
    return position + (data[position] == _SPACE)


@kernel
def scan_text(scanner: ProofScanner) -> int:
    """Read text that ends with a blank. Returns ALL_READ, or where a wrong token starts."""
    position = 0
    while position < len(scanner.data) and not scanner.has_empty_clause:
        byte = scanner.data[position]
        following = position + 1
        if (byte == _LF) | (byte == _CR):
            scanner.place += byte == _CR or not scanner.after_cr
            scanner.in_comment = False
        elif byte == _COMMENT:
            scanner.in_comment = True
        elif not scanner.in_comment and not is_blank(byte):
            following = _take_token(scanner, position)
            if following == position:
                return position
        scanner.after_cr = byte == _CR
        position = following
    return ALL_READ


@hot
def _take_group(scanner: ProofScanner, byte: int) -> bool:
    """Read one byte of a binary number. False if the number is no literal."""
    value = scanner.value | (byte & ~MORE) << scanner.shift
    if byte & MORE:
        scanner.value = value
        scanner.shift += GROUP_BITS
        return scanner.shift <= _WIDEST_SHIFT
    scanner.value = scanner.shift = 0
    if value == 1 or value >> 1 > LARGEST:
        return False
    _take(scanner, -(value >> 1) if value & 1 else value >> 1)
    return True


@kernel
def scan_binary(scanner: ProofScanner) -> int:
    """Read binary steps. Returns ALL_READ, or the position of a wrong byte."""
    for position in range(len(scanner.data)):
        byte = scanner.data[position]
        if scanner.has_empty_clause:
            break
        if scanner.is_open:
            if not _take_group(scanner, byte):
                return position
            continue
        scanner.place += 1
        if byte != ADDITION and byte != DELETION:
            return position
        scanner.is_open = True
        scanner.ending = ADDED if byte == ADDITION else DELETED
    return ALL_READ
