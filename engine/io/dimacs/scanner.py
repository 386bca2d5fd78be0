"""The compiled part of the reader: numbers, XOR lines, labels, comments and line ends.

It stops at any other token, and leaves that to the parser.
"""

from ....protocol.limits import MAX_VARIABLES, MAX_WEIGHT
from ...native import Array, Struct, first_kernel, hot, i32, i64, routine, u8

_TAB, _LF, _CR, _SPACE, _PLUS, _MINUS, _ZERO, _NINE, _SMALL_C, _CAPITAL_C = b"\t\n\r +-09cC"
_SMALL_X, _CAPITAL_X = b"xX"
_SMALL_H, _CAPITAL_H, _OPENING_BRACE, _CLOSING_BRACE = b"hH{}"
_MAX_DIGITS = 18

# What comes before each clause's literals: nothing, as in CNF; its weight; or its group.
NO_LABELS, WEIGHTS, GROUPS = range(3)
HARD, XOR = -1, -2  # The labels of a clause that has no weight, and of an XOR.


class Scanner(Struct):
    """A piece of text, its numbers, and what carries over from the pieces before it."""

    text: Array[u8]
    position: int
    numbers: Array[i32]  # The literals and zeros of this text's clauses and queries.
    count: int
    xors: Array[i32]  # Those of its XORs.
    xor_count: int
    takes_xors: bool
    in_xor: bool
    line: int
    after_cr: bool
    in_comment: bool
    ended: bool  # By SATLIB's `%`, after which zeros mean nothing.
    clauses: int  # An XOR counts as a clause here, and its `x` as a literal.
    literals: int
    clause_size: int  # Literals since the last 0.
    largest: int
    declared_clauses: int
    labelling: int
    heaviest_soft: int  # A greater weight makes a clause hard.
    label: int  # Of the clause that is open. It counts as a literal, as an `x` does.
    takes_notes: bool
    labels: Array[i64]  # If so, those of the clauses that end in this text,
    lines: Array[i64]  # and the lines on which they start.
    noted: int
    # Line numbers, or 0 for none:
    number_line: int  # Of the last number.
    start_line: int  # Of the clause that is open.
    query_line: int  # Of the query that is open. All its literals must stand there.
    unclosed_line: int  # The first that ends inside a clause.
    surplus_zero_line: int  # The first with a lone 0 past the declared clauses.
    xor_line: int  # The first with an XOR.
    empty_xor_line: int  # The first that closes an XOR of no literals.
    overweight_line: int  # The first with a weight above that of hard clauses.


@hot
def is_blank(byte: int) -> bool:
    return byte == _SPACE or _TAB <= byte <= _CR


@hot
def _end_line(scanner: Scanner) -> None:
    if scanner.clause_size and not scanner.unclosed_line and not scanner.query_line:
        scanner.unclosed_line = scanner.line
    scanner.line += 1


@hot
def _skip_comment(scanner: Scanner, position: int, end: int) -> int:
    while position < end and scanner.text[position] != _LF and scanner.text[position] != _CR:
        position += 1
    scanner.in_comment = position >= end
    return position


@hot
def _starts_comment(scanner: Scanner, position: int) -> bool:
    """Whether it is a `c` at the start of a line, or one that stands alone after numbers."""
    byte = scanner.text[position]
    if byte != _SMALL_C and byte != _CAPITAL_C:
        return False
    return scanner.number_line != scanner.line or is_blank(scanner.text[position + 1])


@routine
def _starts_xor(scanner: Scanner, position: int) -> bool:
    """Whether it is an `x` between clauses, before a blank or a number."""
    byte, following = scanner.text[position], scanner.text[position + 1]
    if byte != _SMALL_X and byte != _CAPITAL_X:
        return False
    if not scanner.takes_xors or scanner.clause_size or scanner.ended:
        return False
    is_sign = (following == _MINUS) | (following == _PLUS)
    return is_sign or is_blank(following) or _ZERO <= following <= _NINE


@hot
def _open_clause(scanner: Scanner, label: int) -> None:
    scanner.label = label
    scanner.clause_size = 1
    scanner.number_line = scanner.line


@routine
def _open_xor(scanner: Scanner) -> None:
    scanner.in_xor = True
    _open_clause(scanner, XOR)
    if not scanner.xor_line:
        scanner.xor_line = scanner.line


@routine
def _store_in_xor(scanner: Scanner, number: int) -> None:
    scanner.xors[scanner.xor_count] = number
    scanner.xor_count += 1
    scanner.in_xor = number != 0
    if number == 0 and scanner.clause_size == 1 and not scanner.empty_xor_line:
        scanner.empty_xor_line = scanner.line


@hot
def _store(scanner: Scanner, number: int) -> None:
    if scanner.in_xor:
        _store_in_xor(scanner, number)
    else:
        scanner.numbers[scanner.count] = number
        scanner.count += 1


@routine
def _note_clause(scanner: Scanner) -> None:
    scanner.labels[scanner.noted] = scanner.label
    scanner.lines[scanner.noted] = scanner.start_line
    scanner.noted += 1
    scanner.label = 0


@hot
def _close_clause(scanner: Scanner) -> None:
    if scanner.takes_notes:
        _note_clause(scanner)
    scanner.clauses += 1
    is_surplus = scanner.clause_size == 0 and scanner.clauses > scanner.declared_clauses
    if is_surplus and not scanner.surplus_zero_line:
        scanner.surplus_zero_line = scanner.line
    scanner.literals += scanner.clause_size
    scanner.clause_size = scanner.query_line = 0


@hot
def _take_number(scanner: Scanner, start: int) -> int:
    """Read the token at `start`, and return its end; or `start` if it is for the parser."""
    text = scanner.text
    negative = text[start] == _MINUS
    first = position = start + (negative | (text[start] == _PLUS))
    value = 0
    while _ZERO <= text[position] <= _NINE and position - first < _MAX_DIGITS:
        value = 10 * value + text[position] - _ZERO
        position += 1
    if position == first or value > MAX_VARIABLES or not is_blank(text[position]):
        return start
    if value == 0 and first != start:
        return start
    if scanner.ended:
        return start if value else position
    if value == 0:
        _store(scanner, 0)
        _close_clause(scanner)
    elif scanner.query_line and scanner.query_line != scanner.line:
        return start
    else:
        _store(scanner, -value if negative else value)
        scanner.clause_size += 1
        scanner.largest = value if value > scanner.largest else scanner.largest
    scanner.number_line = scanner.line
    return position + (text[position] == _SPACE)


@routine
def _read_digits(scanner: Scanner, start: int) -> int:
    """Read a number into `label`, and return its end; or `start` if it is none or too large."""
    position, scanner.label = start, 0
    while _ZERO <= scanner.text[position] <= _NINE and position - start <= _MAX_DIGITS:
        digit = scanner.text[position] - _ZERO
        if scanner.label > (MAX_WEIGHT - digit) // 10:
            return start
        scanner.label = 10 * scanner.label + digit
        position += 1
    return position


@routine
def _take_weight(scanner: Scanner, start: int) -> int:
    """As `_take_number`, for a weight or an `h`."""
    text = scanner.text
    if (text[start] == _SMALL_H or text[start] == _CAPITAL_H) and is_blank(text[start + 1]):
        _open_clause(scanner, HARD)
        return start + 1
    first = start + (text[start] == _PLUS)
    end = _read_digits(scanner, first)
    if end == first or not is_blank(text[end]):
        return start
    if scanner.label - 1 > scanner.heaviest_soft and not scanner.overweight_line:
        scanner.overweight_line = scanner.line
    _open_clause(scanner, scanner.label if scanner.label <= scanner.heaviest_soft else HARD)
    return end


@routine
def _take_group(scanner: Scanner, start: int) -> int:
    """As `_take_number`, for a group's number in braces."""
    if scanner.text[start] != _OPENING_BRACE:
        return start
    end = _read_digits(scanner, start + 1)
    if end == start + 1 or scanner.text[end] != _CLOSING_BRACE or scanner.label > MAX_VARIABLES:
        return start
    _open_clause(scanner, scanner.label)
    return end + 1


@hot
def _take_token(scanner: Scanner, start: int) -> int:
    if scanner.clause_size == 0:
        scanner.start_line = scanner.line
        if scanner.labelling == WEIGHTS and not scanner.ended:
            return _take_weight(scanner, start)
        if scanner.labelling == GROUPS and not scanner.ended:
            return _take_group(scanner, start)
    return _take_number(scanner, start)


@first_kernel
def scan(scanner: Scanner, end: int) -> bool:
    """Read the tokens that start before `end`; false if it stops at one for the parser.

    The text must go on past `end`, to a blank or for longer than any number.
    """
    text, position = scanner.text, scanner.position
    if scanner.in_comment:
        position = _skip_comment(scanner, position, end)
    while position < end:
        byte = text[position]
        if is_blank(byte):
            if byte == _CR or (byte == _LF and not scanner.after_cr):
                _end_line(scanner)
            scanner.after_cr = byte == _CR
            position += 1
            continue
        scanner.after_cr = False
        following = _take_token(scanner, position)
        if following != position:
            position = following
        elif _starts_comment(scanner, position):
            position = _skip_comment(scanner, position, end)
        elif _starts_xor(scanner, position):
            _open_xor(scanner)
            position += 1
        else:
            scanner.position = position
            return False
    scanner.position = position
    return True
