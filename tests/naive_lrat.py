"""An LRAT checker that is written to be obviously right, and shares nothing with satd.

`check` is as strict as any: each hint must be a unit or the conflict, a repeated literal counts
twice, and ids must follow each other, among lemmas and among the candidates of a RAT step.
"""

import re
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
        if not (left := [literal for literal in clauses[hint] if literal not in false]):
            return True
        assert len(left) == 1, f"clause {hint} is no unit"
        false.add(-left.pop())
    return False


def _check_lemma(clauses, literals, hints):
    if _reaches_conflict(clauses, false := set(literals), hints):
        return
    assert literals, "the empty clause does not follow"
    pivot, named = literals[0], [-hint for hint in hints if hint < 0]
    assert named == sorted(named)
    for number in (number for number, clause in clauses.items() if -pivot in clause):
        assert -number in hints, f"clause {number} has no hints"
        more = false | (set(clauses[number]) - {-pivot})
        is_tautology = any(-literal in more for literal in more)
        assert is_tautology or _reaches_conflict(clauses, more, hints[hints.index(-number) + 1 :])


def check(formula, data, is_binary=False):
    """Raises AssertionError or KeyError unless the proof refutes the formula."""
    clauses, last = dict(enumerate(formula, start=1)), len(formula)
    for number, literals, hints in (binary_steps if is_binary else _text_steps)(data):
        if number is None:
            for hint in hints:
                del clauses[hint]
            continue
        assert number == last + 1
        _check_lemma(clauses, literals, hints)
        if not literals:
            return
        clauses[last := number] = literals
    raise AssertionError("there is no empty clause")


def _text_tokens(data):
    for token in re.sub(rb"(?<!\S)c[^\r\n]*", b"", data).split():
        assert token in (b"d", b"0") or re.fullmatch(rb"0+|[-+]?0*[1-9]\d*", token)
        assert token == b"d" or abs(int(token)) < 2**31
        yield "d" if token == b"d" else int(token)


def _binary_run(stream):
    numbers = []
    while True:
        groups = [next(stream)]
        while groups[-1] >= 128:
            groups.append(next(stream))
        value = sum(group % 128 << 7 * place for place, group in enumerate(groups))
        assert len(groups) <= 5 and value != 1
        if not value:
            return numbers
        numbers.append(-(value // 2) if value % 2 else value // 2)


def _any_steps(data):
    """Of a file that may be malformed: None and the ids, or the id, literals and hints."""
    if data[:1] in (b"a", b"d") and b"\0" in data:
        for letter in (stream := iter(data)):
            assert letter in b"ad"
            run = _binary_run(stream)
            yield (None, run) if letter == ord("d") else (run, _binary_run(stream))
        return
    tokens = _text_tokens(data)

    def text_run():
        run = []
        while (token := next(tokens)) != 0:
            run.append(token)
        return run

    while True:
        run = text_run()
        if run[1:2] == ["d"]:
            yield None, run[2:]
        elif (rest := text_run())[:1] == ["d"] and not run:
            yield None, rest[1:]
        else:
            yield run, rest


def _follow(clauses, false, hints):
    """Whether they reach a conflict. Adds to `false`."""
    for hint in takewhile(lambda hint: hint > 0, hints):
        left = clauses[hint] - false
        if not left:
            return True
        if not any(-literal in false for literal in left):
            (unit,) = left
            false.add(-unit)
    return False


def _is_redundant(clauses, literals, hints):
    false = set(literals)
    if any(-literal in false for literal in false) or _follow(clauses, false, hints):
        return True
    pivot = literals[0]
    groups = [(-hint, hints[place + 1 :]) for place, hint in enumerate(hints) if hint < 0]
    unnamed = clauses.keys() - {number for number, _ in groups}
    for number, own in groups + [(each, []) for each in unnamed if -pivot in clauses[each]]:
        assert -pivot in clauses[number]
        more = false | (clauses[number] - {-pivot})
        if not (any(-literal in more for literal in more) or _follow(clauses, more, own)):
            return False
    return True


def accepts_leniently(formula, data):
    """By satd's rules: clauses are sets, true hints are passed over, and any free id will do."""
    clauses = dict(enumerate(map(set, formula), start=1))
    try:
        for lemma, hints in _any_steps(data):
            assert all(abs(number) < 2**31 for number in (*(lemma or ()), *hints))
            if lemma is None:
                clauses = {number: clauses[number] for number in clauses.keys() - hints}
                continue
            number, *literals = lemma
            assert number > 0 and number not in clauses and _is_redundant(clauses, literals, hints)
            if not literals:
                return True
            clauses[number] = set(literals)
    except (AssertionError, LookupError, RuntimeError, TypeError, ValueError):
        pass
    return False
