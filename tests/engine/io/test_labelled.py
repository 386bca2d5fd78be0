"""WCNF and GCNF: what is read, what is refused, and how they are told from CNF."""

from random import Random

import numpy as np
import pytest

from satd.engine.io.dimacs import InputError
from satd.engine.io.dimacs.dialect import Dialect, dialect_of
from satd.engine.io.dimacs.labelled import GroupedParser, NotingParser, WeightedParser
from satd.engine.io.dimacs.scanner import HARD, XOR
from satd.protocol.records import clauses_in
from tests.fuzz import labelled

pytestmark = pytest.mark.checked

MOST = 2**63 - 1


def read(text, kind=WeightedParser, **settings):
    """The label and literals of each clause, and the parser."""
    parser = kind(**settings)
    numbers = np.concatenate((parser.feed(text.encode()), parser.finish()))
    labels = [label for label in parser.notes().labels.tolist() if label != XOR]
    return list(zip(labels, clauses_in(numbers.tobytes()), strict=True)), parser


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("p wcnf 2 3 9\n9 1 2 0\n8 -1 0\n0 2 0\n", [(HARD, [1, 2]), (8, [-1]), (0, [2])]),
        ("c new\nh 1 2 0\n3 0\nH 0\n", [(HARD, [1, 2]), (3, []), (HARD, [])]),
        ("P WCNF 2 2\r+5 1\r-2 0 7 2 0 c two\r%\r0\r", [(5, [1, -2]), (7, [2])]),
        ("p wcnf 1 2\nh 1 0\n4 -1 0", [(HARD, [1]), (4, [-1])]),
        (f"{MOST} 1 0\n{MOST} 1 0\n1 1 0\n", [(MOST, [1]), (MOST, [1]), (1, [1])]),
        (f"p wcnf 1 2 {2**64}\n{2**64} 1 0\n{MOST} -1 0\n", [(HARD, [1]), (MOST, [-1])]),
        (f"p wcnf 1 1 {MOST}\n{MOST} 1 0\n", [(HARD, [1])]),
        (f"{'0' * 25}7 1 0\n", [(7, [1])]),
    ],
)
def test_wcnf_is_read(text, clauses):
    found, parser = read(text)
    assert (found, parser.warnings) == (clauses, [])


@pytest.mark.parametrize(
    ("kind", "text", "line", "words"),
    [
        (WeightedParser, "h 1 0\n-3 1 0\n", 2, "'-3' is negative"),
        (WeightedParser, "h 1 0\n1.5 1 0\n", 2, "'1.5' is not written as a whole number"),
        (WeightedParser, f"h 1 0\n{MOST + 1} 1 0\n", 2, r"past the limit of 2\^63"),
        (WeightedParser, f"{MOST} 1 0\n{MOST} 1 0\nh 1 0\n2 1 0\n1 1 0\n", 4, "sum of the weights"),
        (WeightedParser, "h 1 2\nh 3 0\n", 1, "no closing 0"),
        (WeightedParser, "h 1 2\n3 1 0\n", 1, "no closing 0"),
        (WeightedParser, "", None, "the file is empty"),
        (WeightedParser, "h 1 0\n3 1", 2, "cut off"),
        (WeightedParser, "p wcnf 1 2 9\n9 1 0\n", 1, "declares 2 clauses"),
        (WeightedParser, "p wcnf 1\n", 1, "expected 'p wcnf VARIABLES CLAUSES TOP'"),
        (WeightedParser, "p wcnf 1 1 0\n1 1 0\n", 1, "at least 1"),
        (WeightedParser, "h 1 0\nx1 2 0\n", 2, "WCNF has no XOR"),
        (WeightedParser, "h 1 0\nw 2 0\n", 2, "expected a weight or 'h', found 'w'"),
        (WeightedParser, "h 1 0\n3 1 y 0\n", 2, "expected a literal or 0, found 'y'"),
        (GroupedParser, "p gcnf 1 1 1\n1 0\n", 2, "expected a clause's group"),
        (GroupedParser, "p gcnf 1 2 1\n{1} 1\n{1} -1 0\n", 2, "no closing 0"),
        (GroupedParser, "{123456789} 1 0\n", 1, "100 million groups"),
    ],
)
def test_a_bad_line_gets_its_number_and_cause(kind, text, line, words):
    with pytest.raises(InputError, match=words) as raised:
        read(text, kind)
    assert raised.value.line == line


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (WeightedParser, "p wcnf 1 2 5\n5 1 0\n6 -1 0\n", "line 3 is above the header's top"),
        (WeightedParser, "c nothing\n", "no clauses"),
        (GroupedParser, "p gcnf 1 1 1\n{2} 1 0\n", "group 2 occurs"),
        (GroupedParser, "{2} 1 0\n", "no 'p gcnf' header"),
    ],
)
def test_what_is_doubtful_gets_a_warning_and_under_strict_a_refusal(kind, text, words):
    (warning,) = read(text, kind)[1].warnings
    assert words in warning
    with pytest.raises(InputError, match=words):
        read(text, kind, strict=True)


def test_the_notes_of_cnf_have_each_first_line_and_mark_the_xors():
    _, parser = read("p cnf 3 4\n1\n2 0 0\n\nx1 2 0\n3 0\n", NotingParser)
    assert [each.tolist() for each in parser.notes()] == [[0, 0, XOR, 0], [2, 3, 5, 6]]


@pytest.mark.parametrize(
    ("text", "name", "dialect"),
    [
        ("c p wcnf\np cnf 1 1\n1 0\n", "f.wcnf", Dialect.CNF),
        ("c " + "long " * 200 + "\n\n p wcnf 1 1\n1 1 0\n", "f.cnf", Dialect.WCNF),
        ("3 1 0\n" * 200 + "h 1 0\n", "f.cnf", Dialect.WCNF),
        ("-3 1 0\rh 1 0\r", "stdin", Dialect.WCNF),
        ("c h 1 0\n1 2 0\n-1 0\n", "stdin", Dialect.CNF),
        ("p gcnf 1 1 1\n", "f", Dialect.GCNF),
        ("{1} 1 0\n", "f", Dialect.GCNF),
        ("3 1 2 0\n", "f.WCNF.xz", Dialect.WCNF),
        ("1 1 2 0\n", "f.cnf.gz", Dialect.CNF),
        ("3 1 2 0\n2 -2 0\n", "stdin", Dialect.WCNF),
        ("300 1 2 0\n", "stdin", Dialect.WCNF),
        ("3 1 2 0\n", "stdin", Dialect.CNF_OR_WCNF),
        ("30 0\n", "stdin", Dialect.CNF),
        ("", "stdin", Dialect.CNF),
        ("c only\n", "f.wcnf", Dialect.WCNF),
    ],
)
@pytest.mark.parametrize("piece", [1, 7, 10_000])
def test_the_dialect_is_told_by_content_and_else_by_name(text, name, dialect, piece):
    pieces = [text[start : start + piece].encode() for start in range(0, len(text), piece)]
    assert dialect_of(lambda: iter(pieces), name) is dialect


@pytest.mark.parametrize("seed", range(2))
def test_the_readers_agree_with_their_naive_twin(seed):
    rng = Random(seed)
    assert {labelled.check(labelled.draw(rng)) for _ in range(300)} == {"read", "refused"}
