"""XOR lines, from the text to the raw formula and back to a model."""

from collections import deque

import numpy as np
import pytest

from satd.engine.formula import WrongModelError, largest_variable
from satd.engine.io import base
from satd.engine.io.dimacs import InputError, Parser, source
from satd.protocol import limits

pytestmark = pytest.mark.checked


def read(data, size=1000, **settings):
    """Gives the parser, and the numbers of the clauses and of the XORs."""
    parser = Parser(takes_queries=True, takes_xors=True, **settings)
    pieces = [parser.feed(data[start : start + size]) for start in range(0, len(data), size)]
    numbers = np.concatenate([*pieces, parser.finish()])
    return parser, numbers.tolist(), parser.take_xors().tolist()


@pytest.mark.parametrize("size", [1, 5, 1000])
@pytest.mark.parametrize(
    "lines",
    [
        b"x1 -2 3 0\n2 3 0\nx-1 0\n",
        b"x 1 -2 3 0\r\n2 3 0\r\n\tX\t-1 0",
        b"x+1 -2 3 0 2 3 0 x-1 0 c why\n%\n0\n",
        b"x\n1\nc inside\n-2" + b" " * 600 + b"3\n0\nx -1 0\n2 3 0\n",
    ],
    ids=["plain", "blanks", "one line", "many lines"],
)
def test_xors_are_kept_apart_as_written(lines, size):
    parser, clauses, xors = read(b"p cnf 3 3\n" + lines, size, strict=True)
    assert (clauses, xors) == ([2, 3, 0], [1, -2, 3, 0, -1, 0])
    assert (parser.variables, parser.clauses, parser.xor_line) == (3, 3, 2)


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        (b"p cnf 2 1\nx1 2\n", 2, "the last XOR has no closing 0"),
        (b"p cnf 2 1\nx", 2, "the last XOR has no closing 0"),
        (b"p cnf 2 2\nx1 2\n\nx1 0\n", 2, "this XOR has no closing 0"),
        (b"p cnf 2 2\n1 2\nx1 0\n", 2, "this clause has no closing 0"),
        (b"p cnf 2 2\nx1 2\n-1 0\n", 2, "End each clause with 0"),
        (b"p cnf 2 2\nx\n-1 0\n", 2, "End each clause with 0"),
        (b"p cnf 2 1\nx1 x2 0\n", 2, "found 'x2'"),
        (b"p cnf 2 1\nxor 1 2 0\n", 2, "found 'xor'"),
        (b"p cnf 2 1\nx100000001 0\n", 2, "100 million"),
        (b"p cnf 2 1\n1 0\n%\nx1 0\n", 4, "only a 0 may follow"),
        (b"x1 0\np cnf 1 1\n", 2, "before the clauses"),
        (b"p inccnf\nx1 2\na 1 0\n", 2, "the XOR before a query"),
        (b"p inccnf\na 1 0\nx1 2 0\na 0\n", 3, "before the first query"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_xor_is_refused_even_if_relaxed(data, line, words):
    with pytest.raises(InputError, match=words) as refusal:
        read(data, relaxed=True)
    assert refusal.value.line == line


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"p cnf 2 0\nx1 2 0\n", "declares 0 clauses, but the file has 1"),
        (b"p cnf 1 1\nx1 2 0\n", "variable 2 occurs"),
        (b"p cnf 1 2\n1 0\nx 0\n", "the XOR on line 3 is empty"),
    ],
)
def test_a_doubtful_xor_gives_a_warning_or_under_strict_an_error(data, words):
    (warning,) = read(data)[0].warnings
    assert words in warning
    with pytest.raises(InputError, match=words):
        read(data, strict=True)


def test_a_missing_xor_needs_relaxed():
    with pytest.raises(InputError, match="declares 2 clauses, but the file has 1"):
        read(data := b"p cnf 2 2\nx1 2 0\n")
    assert read(data, relaxed=True)[2] == [1, 2, 0]


@pytest.mark.parametrize("size", [1, 1000])
def test_queries_start_where_they_would_without_the_xors(size):
    data = b"p inccnf\nx1 2 3 0\n1 2 0\nc" + b"." * 300 + b"\nx-4 0\na -1 0\na 0\n"
    parser, numbers, _ = read(data, size)
    assert (numbers, parser.queries) == ([1, 2, 0, -1, 0, 0], [3, 5])


def base_of(folder, text):
    (path := folder / "input").write_text(text)
    deque(base.write_input(path, folder, Parser(takes_xors=True)), maxlen=0)
    assert "xors" in base.write_raw(folder)
    return base.Base(folder)


def test_a_folder_that_is_read_into_again_has_each_xor_once(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 1000)
    xor = [*range(1, 20_000), 0]
    text = f"p cnf 20000 1\nx{' '.join(map(str, xor))}\n"
    base_of(tmp_path, text)
    assert base_of(tmp_path, text).xors().tolist() == xor


def test_the_raw_formula_follows_what_the_xors_hold(tmp_path):
    last = limits.MAX_VARIABLES
    raw = base_of(tmp_path, f"p cnf {last} 2\n7 0\nx7 70 700 7000 70000 -{last} 0\n")
    assert largest_variable(raw.clauses()) == 7
    assert raw.true_variables(np.ones(7, np.bool_)).tolist() == [7, 70, 700, 7000, 70000, last]


def test_a_model_is_checked_against_the_xors(tmp_path):
    raw = base_of(tmp_path, "p cnf 3 3\nx1 2 0\n3 0\nx-1 3 3 0\n")
    assert raw.checked(np.array([2, 3])) == b"\x06"
    with pytest.raises(WrongModelError, match="XOR 2"):
        raw.checked(np.array([1, 3]))


def test_the_clauses_of_xors_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LITERALS", 50)
    with pytest.raises(InputError, match="as clauses, the XORs take more"):
        base_of(tmp_path, "p cnf 6 1\nx1 2 3 4 5 6 0\n")
