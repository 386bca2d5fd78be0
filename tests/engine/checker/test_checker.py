"""The DRAT checker against dratify, an independent solver and an LRAT checker."""

import re
from collections import Counter
from itertools import count
from random import Random

import pytest
from pysat.solvers import Glucose4

from satd.engine.checker import checker as checker_module
from satd.engine.io.dimacs import InputError
from satd.engine.simplify import SimplifyingCdcl
from tests import formulas, naive_lrat
from tests.engine.cdcl.test_cdcl import finish
from tests.proofs import (
    Recording,
    as_binary,
    as_text,
    checked,
    dratify_accepts,
    satd_accepts,
    steps_of,
)

pytestmark = pytest.mark.checked

ALL_FOUR = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def own_proof(clauses, rng):
    recording = Recording(clauses)
    solver = SimplifyingCdcl(formulas.hurried_options(rng), proof=recording.proof_log)
    solver.add_clauses(formulas.flatten(clauses))
    finish(solver, rng)
    return steps_of(recording.finish())


def foreign_proof(clauses, rng):
    with Glucose4(bootstrap_with=clauses, with_proof=True) as solver:
        solver.solve()
        return steps_of("\n".join([*solver.get_proof(), "0"]))


def refutations(rng):
    """Formulas that propagation alone does not refute, each with a proof."""
    while True:
        clauses = formulas.any_formula(rng)
        if not formulas.is_satisfiable(clauses) and not dratify_accepts(clauses, "0\n"):
            yield clauses, rng.choice((own_proof, foreign_proof))(clauses, rng)


def changed(steps, rng):
    steps, at = list(steps), rng.randrange(len(steps))
    is_deletion, literals = steps[at]
    other = formulas.random_literals(rng, 9, rng.randint(1, 2))
    steps[at : at + 1] = rng.choice(
        (
            [],
            [(is_deletion, literals[1:])],
            [(is_deletion, [-literal for literal in literals[:1]] + literals[1:])],
            [(is_deletion, literals[:-1] + other)],
            [(is_deletion, literals[::-1])],
            [(False, other), steps[at]],
            [steps[at], (True, literals)] if len(literals) > 1 else [],
            [rng.choice(steps), steps[at]],
        )
    )
    return steps


def assert_sound(clauses, checker, is_binary=False):
    """The LRAT holds, and the core has no model."""
    naive_lrat.check(clauses, b"".join(checker.lrat_pieces(is_binary)), is_binary)
    core = [clause for clause, is_used in zip(clauses, checker.core(), strict=True) if is_used]
    assert not formulas.is_satisfiable(core)
    text = b"".join(checker.core_pieces(formulas.variables_of(core)))
    assert text.decode() == formulas.dimacs(core)


@pytest.mark.parametrize("is_sliced", [False, True])
def test_proofs_hold_in_either_form_however_they_are_cut_into_pieces(is_sliced, monkeypatch):
    if is_sliced:
        for name in ("_SLICE_TICKS", "_SLICE_CLAUSES", "_HINT_WORDS"):
            monkeypatch.setattr(checker_module, name, 7)
    rng, seen = Random(is_sliced), Counter()
    for case, (clauses, steps) in zip(range(60), refutations(rng), strict=False):
        data = as_binary(steps) if case % 2 else as_text(steps).encode()
        first, size = data.find(b"\0") + 1, rng.choice((1, 7, 1000))
        pieces = [data[:first], *(data[at : at + size] for at in range(first, len(data), size))]
        assert_sound(clauses, checker := checked(clauses, pieces), is_binary=case % 4 < 2)
        seen.update(
            by_rat=checker.state.by_rat, spared=checker.state.lemmas - checker.state.checked
        )
        seen["trimmed"] += not checker.core().all()
    assert min(seen.values()) > 10


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_dratify_on_proofs_that_were_changed_or_cut_off(seed):
    """dratify checks every step. By default, a wrong lemma that nothing needs does no harm."""
    rng, seen = Random(seed), Counter()
    for _, (clauses, steps) in zip(range(40), refutations(rng), strict=False):
        for _ in range(12):
            is_cut = rng.random() < 0.25
            kept = steps[: rng.randrange(len(steps))] + [(False, [])] * rng.randrange(2)
            text = as_text(kept if is_cut else changed(steps, rng))
            verdict = dratify_accepts(clauses, text)
            assert satd_accepts(clauses, text, every_step=True) == verdict, text
            if satd_accepts(clauses, text):
                assert_sound(clauses, checked(clauses, text))
            else:
                assert not verdict
            seen[is_cut, verdict] += 1
    assert min(seen[False, True], seen[False, False], seen[True, False]) > 50


@pytest.mark.parametrize("seed", range(2))
def test_no_proof_holds_for_a_formula_that_just_has_a_model(seed):
    rng = Random(seed)
    for _, (clauses, steps) in zip(range(50), refutations(rng), strict=False):
        while not formulas.is_satisfiable(clauses):
            del clauses[rng.randrange(len(clauses))]
        for proof in (steps, *(changed(steps, rng) for _ in range(5))):
            assert not satd_accepts(clauses, as_text(proof), every_step=rng.random() < 0.2)


def any_steps(rng, clauses, variables):
    held = list(clauses)
    for _ in range(rng.randint(1, 12)):
        if rng.random() < 0.35:
            yield True, rng.choice(held)
        else:
            held.append(formulas.random_literals(rng, variables + 2, rng.choice((1, 1, 2, 2, 3))))
            yield False, held[-1]
    yield False, []


@pytest.mark.parametrize("seed", range(2))
def test_random_steps_refute_only_what_has_no_model(seed):
    """With so few variables, many of them are RAT, or delete a reason."""
    rng, seen = Random(seed), Counter()
    for _ in range(3000):
        variables = rng.randint(3, 4)
        sizes = rng.choices((1, 2, 3), (1, 12, 6), k=rng.randint(2, 14))
        clauses = [formulas.random_literals(rng, variables, size) for size in sizes]
        if satd_accepts(clauses, text := as_text(any_steps(rng, clauses, variables))):
            assert_sound(clauses, checker := checked(clauses, text))
            seen.update(accepted=1, by_rat=checker.state.by_rat)
    assert min(seen["accepted"], seen["by_rat"]) > 10


def test_a_lemma_cannot_deny_a_literal_whose_reason_was_deleted():
    assert not satd_accepts([[1], [-1, 2]], "d -1 2 0\n-2 0\n0\n")
    assert not satd_accepts([[1]], "d 1 0\n-1 0\n0\n")


def test_rat_is_on_the_first_literal():
    rest = as_text(foreign_proof(clauses := formulas.pigeons(5, 4), None))
    assert checked(clauses, "21 -1 -6 0\n-21 1 0\n" + rest, every_step=True).state.by_rat == 2
    with pytest.raises(InputError, match="neither RUP nor RAT: 1 -21 0"):
        checked(clauses, "21 -1 -6 0\n1 -21 0\n" + rest, every_step=True)


@pytest.mark.parametrize(
    "text",
    [
        "1 0 0",
        "c a comment\r\n\r\n+1\t0 c another\r0\r\n",
        "1\n1\n0\n2 -2 0\nd 7 8 0\nd 1 0\n0\nwhatever follows",
        "2 1 0\nd 1 2 0\n1 0\n0\n",
        "2147483647 0\n1 0\n0\n",
    ],
)
def test_a_proof_may_be_untidy(text):
    assert_sound(ALL_FOUR, checked(ALL_FOUR, text))


@pytest.mark.parametrize(
    ("proof", "words"),
    [
        ("", "f: there is neither a model nor a lemma"),
        ("0\n", "f:1: the empty clause does not follow"),
        ("1 0\n", "f: the proof never adds the empty clause"),
        ("1 0\n-2", "f:2: the last step has no closing 0"),
        ("d 1 2 0\n\n-1 0\n2 0\n0\n", "f:4: this lemma is neither RUP nor RAT: 2 0"),
        ("1 0\n2 x 0\n", "f:2: expected a literal of a DRAT proof, found 'x'"),
        ("1 0\n2 -", "f:2: a literal has only its sign. Was the file cut off?"),
        ("1 -0\n", "found '-0'"),
        ("2147483648 0\n", "beyond the largest number"),
        ("4 d 1 2 0\n", "If this is LRAT"),
        ("p cnf 2 4\n", "this is a formula"),
        (b"a\2\0a\4", "f: step 2: the last step has no closing 0"),
        (b"a\2\0x", "f: step 2: expected 'a' or 'd', found the byte 120"),
        (b"a\1\0", "step 1: a number is no literal"),
        (b"a" + b"\xff" * 9 + b"\0", "step 1: a number is no literal"),
    ],
)
def test_a_rejection_names_the_cause_and_the_place(proof, words):
    with pytest.raises(InputError) as raised:
        checked(ALL_FOUR, proof)
    assert words in raised.value.describe("f")


def test_the_lrat_checker_needs_each_hint():
    clauses = formulas.pigeons(4, 3)
    data = b"".join(checked(clauses, as_text(foreign_proof(clauses, None))).lrat_pieces(False))
    naive_lrat.check(clauses, data)
    hints = count()
    for line in re.finditer(rb"(?m)^[-\d ]+? 0( [\d ]+) 0$", data):
        for hint in re.compile(rb" \d+").finditer(data, *line.span(1)):
            next(hints)
            with pytest.raises((AssertionError, KeyError)):
                naive_lrat.check(clauses, data[: hint.start()] + data[hint.end() :])
    assert next(hints) > 20
