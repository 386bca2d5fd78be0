"""The reader of DIMACS CNF and iCNF, on tidy, untidy and damaged files."""

import bz2
import gzip
import io
import lzma
import tarfile
from collections import Counter
from functools import partial
from itertools import accumulate, pairwise
from random import Random

import numpy as np
import pytest

from satd.engine.io import dimacs
from satd.engine.io.dimacs import InputError, Parser, source, text_chunks
from satd.protocol import limits
from tests import formulas
from tests.engine.io import naive_dimacs

pytestmark = pytest.mark.checked

CLEAN = b"p cnf 3 2\n1 -2 0\n2 3 0\n"
CLEAN_RESULT = (3, [1, -2, 0, 2, 3, 0], [])
# With the time in an archive, the workers of one run could name its test differently.
gzipped = partial(gzip.compress, mtime=0)
PACKERS = [gzipped, bz2.compress, lzma.compress, source.zstd.compress]


def parse(pieces, strict=False):
    parser = Parser(strict)
    arrays = [*map(parser.feed, pieces), parser.finish()]
    return parser.variables, [n for array in arrays for n in array.tolist()], parser.warnings


def read(data, strict=False):
    return parse(text_chunks(io.BufferedReader(io.BytesIO(data))), strict)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b"\n", b"\r"),
        CLEAN.replace(b" ", b" \t "),
        CLEAN.replace(b"\n", b" \n\n"),
        CLEAN.replace(b"\n", b"\nc caf\xe9 \0 1 0\n"),
        CLEAN.replace(b"\n", b" c why\n"),
        CLEAN.replace(b"p cnf", b"P CNF").replace(b" 3 0", b" +3 0"),
        CLEAN.rstrip(),
        CLEAN + b"%\n0\n\n",
        b"c" + b"-" * 3_000_000 + b"\n" + CLEAN,
        b"p cnf 3 2" + b" " * 5000 + b"\n1\nc inside\n-2\n0 2 3 0",
        *(f"c φ\n{CLEAN.decode()}".encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")),
        *(CLEAN.decode().encode(name) for name in ("utf-16-le", "utf-16-be", "utf-32-le")),
        b"\xef\xbb\xbfc caf\xe9\n" + CLEAN,
        *(pack(CLEAN) for pack in PACKERS),
        *(pack(CLEAN[:12]) + pack(CLEAN[12:]) for pack in PACKERS),
        gzipped(CLEAN.decode().encode("utf-16")),
    ],
    ids=lambda data: ascii(data[:24]),
)
def test_an_untidy_file_reads_as_the_clean_one(data):
    assert read(data, strict=True) == CLEAN_RESULT


@pytest.mark.parametrize(
    ("data", "variables", "warning"),
    [
        (b"1 -2 0\n", 2, "no 'p cnf' header"),
        (b"1\n-2 0\n", 2, "header; line 1 has no closing 0"),
        (b"p cnf 2 0\n1 -2 0\n", 2, "declares 0 clauses, but the file has 1"),
        (b"p cnf 1 1\n1 -2 0\n", 2, "declares 1 variable, but variable 2 occurs"),
    ],
)
def test_wrong_counts_give_a_warning_or_under_strict_an_error(data, variables, warning):
    found, numbers, (said,) = read(data)
    assert (found, numbers) == (variables, [1, -2, 0])
    assert warning in said
    with pytest.raises(InputError, match=warning):
        read(data, strict=True)


def tar_of(data):
    packed, member = io.BytesIO(), tarfile.TarInfo("circuit.cnf")
    member.size = len(data)
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        (b"", None, "empty"),
        (b"c only words\n", None, "empty"),
        (b"p cnf 2 2\r\n1 0\r\n-2\r\n\r\n", 3, "no closing 0"),
        (b"p cnf 2 1\n1 2\n%\n0\n", 2, "no closing 0"),
        (b"c\np cnf 5 3\n1 -2 0\n", 2, "declares 3 clauses, but the file has 1. Was it cut off?"),
        (b"p cnf 2 " + b"9" * 25 + b"\n1 -2 0\n", 1, "--relaxed"),
        (b"p cnf 2 3\n1 0\n1 2\n-1 -2 0\n", 3, "End each clause with 0"),
        (CLEAN + b"0\n", 4, "a lone 0"),
        (CLEAN + b"% note\n-3 0\n", 4, "only a 0 may follow"),
        (CLEAN + b"%\n-3 0\n", 5, "only a 0 may follow"),
        (CLEAN + CLEAN, 4, "a second header"),
        (b"1 0\np cnf 1 1\n", 2, "before the clauses"),
        (b"p cnf 3\n", 1, "VARIABLES CLAUSES"),
        (b"p cnf -3 1\n", 1, "VARIABLES CLAUSES"),
        (b"p cnf 3 1\n1 2-3 0\n", 2, "found '2-3'"),
        (b"p cnf 3 1\n1 -0 0\n", 2, "found '-0'"),
        (b"p cnf 3 1\n1 \x1b[2J 0\n", 2, r"found '\x1b[2J'"),
        (b"p cnf 100000001 1\n", 1, "100 million"),
        (b"p cnf 1 1\n-100000001 0\n", 2, "100 million"),
        (b"p cnf 1 1\n18446744073709551617 0\n", 2, "100 million"),
        (b"p wcnf 2 1 9\n9 1 2 0\n", 1, "WCNF"),
        (b"3 1 2 0\nh 1 0\n", 2, "WCNF"),
        (b"p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", 2, "QDIMACS"),
        (b"p cnf 2 1\nx1 2 0\n", 2, "no DRAT checker"),
        (b"p xnf 2 1\n1+2 0\n", 1, "XNF"),
        (b"p inccnf\n1 0\n", 1, "iCNF"),
        (b"; note\n(set-logic QF_BV)\n", 1, "SMT-LIB"),
        (b"aag 1 1 0 1 0\n", 1, "AIGER"),
        (b"\n<!DOCTYPE html>\n", 2, "web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", 1, "Git LFS"),
        (b"PK\x03\x04\0\0", 1, "zip"),
        (b"\x7fELF\2\1\0\0", 1, "binary data"),
        (gzipped(lzma.compress(CLEAN)), 1, "archive in an archive"),
        (tar_of(CLEAN), None, "tar archive"),
        *((pack(CLEAN)[:-3], None, "cut off") for pack in PACKERS),
        *((pack(CLEAN) + b"??" + pack(b"-1 0\n"), None, "damaged") for pack in PACKERS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_line_and_cause(data, line, words):
    with pytest.raises(InputError) as refusal:
        read(data)
    assert refusal.value.line == line
    assert words in refusal.value.cause


JOINED = "line 2 has no closing 0, so its clause goes on in the next"


def read_queries(data, size):
    parser = Parser(takes_queries=True)
    arrays = [parser.feed(data[start : start + size]) for start in range(0, len(data), size)]
    numbers = [n for array in (*arrays, parser.finish()) for n in array.tolist()]
    return numbers, parser.queries, parser.warnings


@pytest.mark.parametrize("size", [1, 3, 1000])
@pytest.mark.parametrize(
    ("data", "queries", "warnings"),
    [
        (b"p inccnf\n1 2 0\na -1 0\na 0\n", [3, 5], []),
        (b"c x\r\nP INCCNF\r\n1 2 0 A\t-1\r\nc a 7 0\r\n0 a 0", [3, 5], []),
        (b"p inccnf\n1\n2 0\na -1 0\na 0\n", [3, 5], [JOINED]),
        (b"p inccnf\n1 2 0\na -1 0\n0\n", [3], ["no query follows the last 1 clause"]),
        (b"p inccnf\n1 2 0 -1 0 0", [], ["there is no query, so the file counts as plain CNF"]),
    ],
)
def test_queries_are_found_among_the_clauses(data, size, queries, warnings):
    assert read_queries(data, size) == ([1, 2, 0, -1, 0, 0], queries, warnings)


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        (b"p inccnf 3 1\n", 1, "'p inccnf' alone"),
        (b"p inccnf\n1 2\na 1 0\n", 2, "the clause before a query"),
        (b"p inccnf\na 1\na 2 0\n", 2, "this query has no closing 0"),
        (b"p inccnf\n1 2 0\na 1\n-1 0\na 2 0\n", 3, "this query has no closing 0"),
        (b"p inccnf\na\nc note\n-1 0\n", 2, "this query has no closing 0"),
        (b"p inccnf\na 1 a 2 0\n", 2, "this query has no closing 0"),
        (b"p inccnf\n1 0\na\n", 3, "the last query"),
    ],
)
def test_bad_queries_are_refused(data, line, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_queries(data, 1000)
    assert refusal.value.line == line


@pytest.mark.parametrize(("limit", "words"), [("MAX_BYTES", "16 GiB"), ("MAX_LITERALS", "billion")])
def test_reading_stops_at_a_limit(monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match=words):
        read(gzipped(b"1 2 0\n" * 1000))


def test_an_archive_of_17_gib_is_refused_within_its_first_300_mib():
    bomb = source.zstd.compress(b"c nothing to see here\n" * (3 << 20)) * 270
    chunks = text_chunks(io.BufferedReader(io.BytesIO(bomb)))
    with pytest.raises(InputError, match="more than 500 times its size"):
        for unpacked in accumulate(map(len, chunks)):
            assert unpacked < 300 << 20


def test_comments_have_a_limit_that_clauses_do_not_count_towards(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COMMENT_BYTES", 10_000)
    assert parse([b"-1000000 1000000 0\n" * 50] * 50)[0] == 1_000_000
    with pytest.raises(InputError, match="comments or blanks"):
        parse([b"c " + b"x" * 1000 + b"\n"] * 50)


def projection_of(data, size):
    parser = Parser(projection=(projection := dimacs.Projection()))
    for start in range(0, len(data), size):
        parser.feed(data[start : start + size])
    parser.finish()
    return projection.variables


@pytest.mark.parametrize("size", [1, 7, 1000])
@pytest.mark.parametrize(
    ("comments", "variables"),
    [
        (b"c ind 3 1 0\n", [1, 3]),
        (b"c p show 2 0\r\n\tC  IND\t+1 2 0 c why\r", [1, 2]),
        (b"c p show 0", []),
        (b"c ind is short for index\nc index 1 0\nc p weight 1 0.5 0\nc see c ind 1 0\n", None),
    ],
)
def test_a_projection_is_read_from_the_comments(comments, variables, size):
    assert projection_of(CLEAN + comments, size) == variables


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        (b"c ind 1 2", "no closing 0"),
        (b"c ind 1 -2 0", "not '-2'"),
        (b"c p show 1 0 2 0", "follows the projection's closing 0"),
        (b"c ind " + b"1 " * 1_000_000, "at most 100,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_projection_is_refused_only_where_it_counts(comment, words):
    with pytest.raises(InputError, match=words) as refusal:
        projection_of(data := CLEAN.replace(b"\n", b"\r\n") + comment, 1 << 16)
    assert (refusal.value.line, read(data)) == (4, CLEAN_RESULT)


@pytest.mark.parametrize("pack", PACKERS)
def test_a_damaged_archive_is_never_misread(pack, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 61)
    monkeypatch.setattr(source, "_PACKED_CHUNK", 61)
    rng = Random(0)
    text = formulas.dimacs(formulas.three_sat(rng, 30)).encode()
    packed = pack(text)
    assert read(packed) == read(text)
    for length in range(8, len(packed)):
        with pytest.raises(InputError):
            read(packed[:length])


SNIPPETS = [b"\n", b"\r", b"\r\n", b" ", b"\t", b"0", b" 0\n", b"-", b"+", b"9999", b"\0", b"\xff"]
SNIPPETS += [b" c ", b"\nc", b"C", b"\n%\n", b"\np cnf 9 9\n", b"x", b"\nc " + b"y" * 300 + b"\n"]
SNIPPETS += [b"\nx", b"\nX ", b" 0 x", b"\nx 0\n"]


def with_xors(rng, text):
    """Perhaps some of its clauses become XORs."""
    share = rng.choice((0, 0.3))
    lines = text.splitlines(keepends=True)
    for index in range(1, len(lines)):
        if rng.random() < share:
            lines[index] = rng.choice((b"x", b"x ")) + lines[index]
    return b"".join(lines)


def mutated(rng):
    text = formulas.dimacs(formulas.untidy(rng, rng.randint(1, 25))).encode()
    text = bytearray(with_xors(rng, text)).replace(b"\n", rng.choice((b"\n", b"\r\n", b"\r")))
    for _ in range(rng.randrange(4)):
        place = rng.choice((rng.randint(0, len(text)), rng.randint(0, 12), len(text)))
        text[place : place + rng.choice((0, 0, 1, 12))] = rng.choice([*SNIPPETS, b""])
    return bytes(text[: rng.randint(0, len(text))] if rng.random() < 0.2 else text)


def read_as_naively(pieces, relaxed=False):
    parser = Parser(relaxed=relaxed, takes_xors=True)
    numbers = np.concatenate([*map(parser.feed, pieces), parser.finish()])
    return parser.variables, numbers.tolist(), parser.take_xors().tolist(), len(parser.warnings)


def outcome(pieces):
    try:
        return read_as_naively(pieces)
    except InputError as error:
        return error.line


def naive_outcome(text):
    try:
        return naive_dimacs.read(text)
    except naive_dimacs.RefusedError as error:
        return error.args[0]


@pytest.mark.parametrize("seed", range(5))
def test_mutated_files_read_as_in_the_naive_reader(seed):
    rng, kinds = Random(seed), Counter()
    for _ in range(800):
        text = mutated(rng)
        cuts = [0, *sorted(rng.choices(range(len(text) + 1), k=rng.randrange(9))), len(text)]
        expected = naive_outcome(text)
        assert outcome(text[a:b] for a, b in pairwise(cuts)) == expected, text
        kinds[type(expected)] += 1
    assert min(kinds[int], kinds[tuple]) > 200


def test_every_cut_gives_the_same_result():
    rng = Random(0)
    for _ in range(15):
        text = mutated(rng) + b"\r\nc " + b"z" * 300
        expected = naive_outcome(text)
        assert outcome(text[at : at + 1] for at in range(len(text))) == expected
        assert all(outcome([text[:at], text[at:]]) == expected for at in range(len(text)))
