"""An LRAT checker that is written to be obviously right, and shares nothing with satd.

It is strict: each hint must be a unit or the conflict, and ids must follow each other.
"""

from itertools import takewhile


def _text_steps(data):
    for line in data.decode().splitlines():
        number, *rest = line.split()
        assert rest[-1] == "0"
        if rest[0] == "d":
            yield None, None, list(map(int, rest[1:-1]))
        else:
            numbers = list(map(int, rest[:-1]))
            yield int(number), numbers[: numbers.index(0)], numbers[numbers.index(0) + 1 :]


def numbers_up_to_zero(stream):
    numbers, value, shift = [], 0, 0
    while (byte := next(stream)) or shift:
        value, shift = value + (byte % 128 << shift), shift + 7
        if byte < 128:
            numbers.append(-(value // 2) if value % 2 else value // 2)
            value = shift = 0
    return numbers


def binary_steps(data):
    for letter in (stream := iter(data)):
        if letter == ord("d"):
            yield None, None, numbers_up_to_zero(stream)
        else:
            assert letter == ord("a")
            number, *literals = numbers_up_to_zero(stream)
            yield number, literals, numbers_up_to_zero(stream)


def _reaches_conflict(clauses, false, hints):
    """Adds to `false`."""
    for hint in takewhile(lambda hint: hint > 0, hints):
        if not (left := clauses[hint] - false):
            return True
        assert len(left) == 1, f"clause {hint} is no unit"
        false.add(-left.pop())
    return False


def _check_lemma(clauses, literals, hints):
    if _reaches_conflict(clauses, false := set(literals), hints):
        return
    assert literals, "the empty clause does not follow"
    pivot = literals[0]
    for number in (number for number, clause in clauses.items() if -pivot in clause):
        assert -number in hints, f"clause {number} has no hints"
        more = false | (clauses[number] - {-pivot})
        is_tautology = any(-literal in more for literal in more)
        assert is_tautology or _reaches_conflict(clauses, more, hints[hints.index(-number) + 1 :])


def check(formula, data, is_binary=False):
    """Raises AssertionError or KeyError unless the proof refutes the formula."""
    clauses, last = dict(enumerate(map(set, formula), start=1)), len(formula)
    for number, literals, hints in (binary_steps if is_binary else _text_steps)(data):
        if number is None:
            for hint in hints:
                del clauses[hint]
            continue
        assert number == last + 1
        _check_lemma(clauses, literals, hints)
        if not literals:
            return
        clauses[last := number] = set(literals)
    raise AssertionError("there is no empty clause")
