"""The LRAT checker, and telling LRAT from DRAT."""

from random import Random

import pytest

from satd.engine.checker import LratChecker, kinds
from satd.engine.io.dimacs import InputError
from tests import naive_lrat
from tests.engine.checker.test_checker import ALL_FOUR, refutations
from tests.proofs import as_binary, as_text, checked, numbers_of

pytestmark = pytest.mark.checked


def check(clauses, proof):
    checker = LratChecker(numbers_of(clauses))
    list(checker.check([proof.encode()] if isinstance(proof, str) else proof))
    return checker.progress


def kind_of(data, clauses, size=1 << 16):
    chunks = (data[start : start + size] for start in range(0, len(data) + 1, size))
    kind, pieces = kinds.tell_kind(chunks, clauses)
    assert b"".join(pieces) == data
    return kind


@pytest.mark.parametrize("seed", range(3))
def test_trimmed_proofs_are_known_and_accepted_however_they_are_cut(seed):
    rng, by_rat = Random(seed), 0
    for _, (clauses, steps) in zip(range(60), refutations(rng), strict=False):
        clauses = [clause + clause[: rng.choice((0, 0, 1))] for clause in clauses]
        is_binary = rng.random() < 0.5
        drat = as_binary(steps) if is_binary else as_text(steps).encode()
        lrat = b"".join(checked(clauses, drat).lrat_pieces(is_binary))
        naive_lrat.check(clauses, lrat, is_binary)
        assert [kind_of(each, len(clauses)) for each in (drat, lrat)] == [kinds.DRAT, kinds.LRAT]
        first = lrat.find(b"\0") + 1
        pieces = [lrat[:first], *(lrat[at : at + 7] for at in range(first, len(lrat), 7))]
        progress = check(clauses, pieces if is_binary else pieces[1:])
        assert progress.stray_deletions == 0
        by_rat += progress.by_rat
    assert by_rat > 10


@pytest.mark.parametrize("is_binary", [False, True])
def test_lrat_is_known_after_a_deletion_that_outlasts_the_first_piece(is_binary):
    clauses = [*([5, 6 + index] for index in range(40_000)), *ALL_FOUR]
    lrat = b"".join(checked(clauses, "1 0\n0\n").lrat_pieces(is_binary))
    assert kind_of(lrat, len(clauses)) == kinds.LRAT
    assert check(clauses, [lrat[: 1 << 16], lrat[1 << 16 :]]).stray_deletions == 0


def test_a_large_id_takes_no_room_but_a_fresh_variable_does():
    checker = LratChecker(numbers_of(ALL_FOUR))
    big = 2_000_000_000
    pieces = [f"{big} 1 900", f"00 0 1 2 0\n{big} d {big} 0\n5 1 0 1 2 0\n6 0 5 3 4 0\n"]
    list(checker.check(map(str.encode, pieces)))
    assert 2 * 90_000 < len(checker._database.is_false) < 1_000_000


def test_binary_lrat_is_known_though_its_first_hint_looks_like_a_deletion():
    clauses = [*([5, 6 + index] for index in range(49)), [1], [-1]]
    assert kind_of(b"a\x68\0d\x66\0", len(clauses)) == kinds.LRAT
    assert check(clauses, [b"a\x68\0d\x66\0"]).lemmas == 1


@pytest.mark.parametrize(
    "proof",
    [
        "c note\r\n5 1 0 1 2 0\r\n5 d 1 2 77 0\r\n6 0 5 3 4 0\r\ns UNSATISFIABLE",
        "2000000000 1 1 0 1 2 3 0\n7 0 2000000000 2000000000 3 4 0\n",
        "5 9 -9 0 0\n6 1 0 1 2 0\n7 0 6 3 4 0\n",
        "5 9 -1 0 0\n6 -9 1 0 0\n7 -9 0 -5 3 4 0\n8 1 0 1 2 0\n9 0 8 3 4 0\n",
    ],
)
def test_a_proof_may_be_untidy(proof):
    assert check(ALL_FOUR, proof).lemmas > 1


@pytest.mark.parametrize(
    ("proof", "words"),
    [
        ("5 0 0\n", "f:1: lemma 5 fails: its hints lead to no conflict"),
        ("5 1 0 1 0\n", "f:1: lemma 5 fails: its hints lead to no conflict"),
        ("5 0 1 0\n", "its hint 1 is neither a unit nor false"),
        ("4 d 2 0\n\n5 1 0 1 2 0\n", "f:3: lemma 5 fails: its hint 2 names no clause"),
        ("4 1 0 1 2 0\n", "its id is not positive, or is in use"),
        ("5 1 0 -1 2 0\n", "its hint -1 names a clause without the negated pivot"),
        ("5 1 0 -3 1 0\n", "it has no hints for clause 4"),
        ("5 1 0 -3 1 -3 1 0\n", "it has no hints for clause 4"),
        ("5 1 0 1 2 0\n", "never adds the empty clause"),
        ("5 1 0 1 2 0\n6 0 5 3 4", "f:2: the last step has no closing 0"),
        ("5 1 d 0\n", "f:1: expected a number, found 'd'"),
        ([b"a\x0a\2\0\2\4\0a\x0c\0\x0a\0"], "f: step 2: lemma 6 fails"),
    ],
)
def test_a_rejection_names_the_cause_and_the_place(proof, words):
    with pytest.raises(InputError) as raised:
        check(ALL_FOUR, proof)
    assert words in raised.value.describe("f")


def test_memory_follows_the_clauses_that_are_not_deleted():
    steps = (b"%d 1 0 1 2 0\n0 d %d 0\n" % (number, number) for number in range(5, 100_000))
    pieces = [b"".join(batch) for batch in zip(*[steps] * 100, strict=False)]
    checker = LratChecker(numbers_of(ALL_FOUR))
    list(checker.check([*pieces, b"5 1 0 1 2 0\n6 0 5 3 4 0\n"]))
    assert len(checker._database.records) < 1000 < checker.progress.lemmas
