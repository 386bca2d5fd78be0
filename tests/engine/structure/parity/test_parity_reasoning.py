"""Elimination finds all that a naive one finds and nothing else, and its proofs are accepted."""

import random
from itertools import combinations, count, islice

import numpy as np
import pytest

from bench.formulas.encodings import xor_clauses
from bench.formulas.structured import shuffled, tseitin
from satd.engine.structure.parity import basis, echelon, parts, technique
from satd.engine.structure.parity.technique import reason_about_parity
from tests import formulas, proofs
from tests.engine.structure.parity.gates import and_gates_of_xor
from tests.engine.structure.problems import budget_of, findings_of, problem_of, steps_of

pytestmark = [pytest.mark.checked, pytest.mark.parametrize("seed", range(4))]

ROOM = 10**7


def random_xors(rng, variables, rows, sizes=(3,), is_planted=False, first=1):
    names = range(first, first + variables)
    true = {variable for variable in names if rng.random() < 0.5}
    sets = [rng.sample(names, rng.choice(sizes)) for _ in range(rows)]
    return [
        (xor, len(true.intersection(xor)) % 2 == 1 if is_planted else rng.random() < 0.5)
        for xor in sets
    ]


def any_xors(rng):
    """One to three parts, each near the point at which it has a single solution."""
    xors = []
    for part in range(rng.randint(1, 3)):
        variables = rng.randint(5, 20)
        rows, is_planted = variables + rng.randint(-4, 2), rng.random() < 0.7
        xors += random_xors(rng, variables, rows, (2, 3, 3, 3, 4, 5), is_planted, 20 * part + 1)
    return [*xors, ([61, 62, 63], True)]


def spelt(xors):
    return [clause for xor in xors for clause in xor_clauses(*xor)]


def reasoned(clauses, proof_room=None, frozen=range(100)):
    """With frozen variables, a model does not end the work."""
    problem = problem_of(clauses, frozen, proof_room)
    return findings_of(reason_about_parity, problem, budget_of(slice_ticks=300))


def as_model(findings, clauses):
    true = set(findings.guess.tolist())
    return [v if v in true else -v for v in range(1, formulas.variables_of(clauses) + 1)]


class NaiveSpan:
    """All sums of some XORs. Bit 0 of a row is its oddness."""

    def __init__(self, xors):
        self._rows = {}
        for xor in xors:
            if row := self._reduced(*xor):
                self._rows[row.bit_length()] = row

    def _reduced(self, variables, is_odd):
        row = sum(1 << variable for variable in variables) + is_odd
        while row.bit_length() in self._rows:
            row ^= self._rows[row.bit_length()]
        return row

    def __contains__(self, xor):
        return not self._reduced(*xor)

    def short_sums(self, variables):
        sets = (each for size in (1, 2) for each in combinations(range(1, variables + 1), size))
        return {(each, is_odd) for each in sets for is_odd in (0, 1) if (each, is_odd) in self}


def xor_of(clause):
    return sorted(map(abs, clause)), sum(literal < 0 for literal in clause) % 2 == 0


def assert_every_step_holds(clauses, findings):
    """The found clauses must be there at the end, so with their negation the proof refutes."""
    steps = steps_of(findings.derivation)
    added = [literals for is_deletion, literals in steps if not is_deletion]
    assert all(clause in added for clause in findings.clauses)
    deleted = [literals for is_deletion, literals in steps if is_deletion]
    assert all(len(literals) > 1 for literals in deleted)
    assert all(max(map(abs, literals)) > findings.derivation.variables for literals in deleted)
    if findings.clauses == [[]]:
        proofs.assert_refutes(clauses, proofs.as_text(steps))
        assert proofs.is_right_without_deletions(clauses, steps)
        return
    # Each selector negates one found clause, and four more clauses say that one of them is true.
    *selectors, one, other = range(1000, 1002 + len(findings.clauses))
    negation = [[-s, -x] for s, c in zip(selectors, findings.clauses, strict=True) for x in c]
    negation += [[*selectors, a * one, b * other] for a in (1, -1) for b in (1, -1)]
    fresh = findings.derivation.variables
    moved = [(d, [x + np.sign(x) * other * (abs(x) > fresh) for x in step]) for d, step in steps]
    ending = [(False, [-selector]) for selector in selectors] + [(False, [one]), (False, [])]
    proofs.assert_refutes(clauses + negation, proofs.as_text(moved + ending))


@pytest.mark.parametrize("small_part", [1, parts.SMALL_PART])
def test_it_finds_what_a_naive_elimination_finds(seed, small_part, depth, monkeypatch):
    monkeypatch.setattr(parts, "SMALL_PART", small_part)
    rng, sizes = random.Random(seed), set()
    for _ in range(25 * depth):
        xors = any_xors(rng)
        clauses, span = spelt(xors), NaiveSpan(xors)
        findings = reasoned(clauses)
        sizes.update(map(len, findings.clauses))
        if ((), True) in span:
            assert findings.clauses == [[]]
            continue
        assert formulas.satisfies(as_model(findings, clauses), clauses)
        known = [xor for xor in xors if len(xor[0]) == 2]
        found = [xor_of(clause) for clause in findings.clauses]
        assert NaiveSpan(known + found).short_sums(60) == span.short_sums(60)
        assert not any(xor in NaiveSpan(known) for xor in found)
    assert sizes == {0, 1, 2}


def test_what_it_finds_among_other_clauses_is_implied(seed, depth):
    rng, total = random.Random(seed), 0
    for _ in range(30 * depth):
        clauses = spelt(random_xors(rng, 12, rng.randint(7, 12), (2, 3, 3, 4), is_planted=True))
        clauses = [clause[len(clause) > 2 and rng.random() < 0.04 :] for clause in clauses]
        clauses += [formulas.random_literals(rng, 12, 4) for _ in range(rng.randint(0, 9))]
        found = reasoned(clauses).clauses
        total += len(found)
        assert all(formulas.implies(clauses, clause) for clause in found)
    assert total > 30


def test_an_equivalence_is_found_once(seed):
    rng = random.Random(seed)
    gates = [([output, *rng.sample(range(1, 9), 2)], rng.random() < 0.5) for output in range(9, 60)]
    clauses = spelt(gates)
    found = reasoned(clauses).clauses
    assert len(found) > 20
    assert reasoned(clauses + found).clauses == []


@pytest.mark.parametrize("is_planted", [False, True])
@pytest.mark.parametrize(("variables", "rows"), [(1500, 1500), (300, 700)])
def test_it_decides_systems_with_a_wide_gap(seed, variables, rows, is_planted):
    xors = random_xors(random.Random(seed), variables, rows, (4,), is_planted)
    clauses, span = spelt(xors), NaiveSpan(xors)
    findings = reasoned(clauses)
    assert findings.counts == {"xors": rows, "xor_clauses": len(clauses)}
    assert (findings.clauses == [[]]) == (((), True) in span)
    assert all(xor_of(clause) in span for clause in findings.clauses)
    assert findings.clauses == [[]] or formulas.satisfies(as_model(findings, clauses), clauses)


def test_a_full_basis_only_loses_findings(seed, monkeypatch):
    monkeypatch.setattr(basis, "MOST_WORDS", 8)
    xors = random_xors(random.Random(seed), 100, 130, is_planted=True)
    findings, span = reasoned(spelt(xors)), NaiveSpan(xors)
    assert findings.guess is None or formulas.satisfies(
        as_model(findings, spelt(xors)), spelt(xors)
    )
    assert all(xor_of(clause) in span for clause in findings.clauses)


def test_a_sum_that_only_chance_shows_is_not_reported(seed, monkeypatch):
    real = technique.random_values
    monkeypatch.setattr(technique, "random_values", lambda names: real(names) & 7)
    xors = random_xors(random.Random(seed), 60, 52, is_planted=True)
    span = NaiveSpan(xors)
    assert all(xor_of(clause) in span for clause in reasoned(spelt(xors)).clauses)


def test_a_wrong_contradiction_is_not_reported(seed, monkeypatch):
    monkeypatch.setattr(echelon, "is_contradictory", lambda basis: True)
    assert reasoned(tseitin(30, 4, random.Random(seed), is_odd=False)).clauses == []


def test_a_solution_is_repaired_to_satisfy_a_few_other_clauses(seed):
    rng = random.Random(seed)
    clauses = tseitin(200, 4, rng, is_odd=False)
    clauses += [formulas.random_literals(rng, 410, 3) for _ in range(50)]
    findings = reasoned(clauses, frozen=())
    assert formulas.satisfies(as_model(findings, clauses), clauses)


def test_of_few_solutions_it_picks_one_that_is_a_model(seed):
    rng, answers = random.Random(seed), set()
    for _ in range(20):
        clauses = spelt([([v, v + 1, v + 7], rng.random() < 0.5) for v in range(1, 200)])
        clauses += [formulas.random_literals(rng, 206, 3) for _ in range(rng.randint(20, 70))]
        findings = reasoned(clauses, frozen=())
        answers.add(is_satisfiable := formulas.is_satisfiable(clauses))
        assert (findings.guess is not None) == is_satisfiable
        assert not is_satisfiable or formulas.satisfies(as_model(findings, clauses), clauses)
    assert answers == {False, True}


def test_each_finding_has_a_proof(seed, depth):
    rng, sizes = random.Random(seed), set()
    for done in count():
        if done >= 8 * depth and sizes == {0, 1, 2}:
            break
        clauses = spelt(any_xors(rng))
        findings = reasoned(clauses, ROOM)
        assert findings.clauses == reasoned(clauses).clauses
        if findings.clauses:
            assert_every_step_holds(clauses, findings)
        sizes.update(map(len, findings.clauses))


def test_it_proves_a_tseitin_formula(seed):
    rng = random.Random(seed)
    clauses = shuffled(tseitin(24, 5, rng), rng)
    clauses = [clause[rng.random() < 0.05 :] for clause in clauses]
    findings = reasoned(clauses, ROOM)
    assert findings.clauses == [[]]
    assert_every_step_holds(clauses, findings)


def test_it_proves_that_two_chains_of_and_gates_agree(seed):
    rng, fresh = random.Random(seed), count(21)
    clauses, outputs = [], []
    for _ in range(2):
        total, *inputs = rng.sample(range(1, 21), 20)
        for variable in inputs:
            output, neither, both = islice(fresh, 3)
            clauses += and_gates_of_xor(total, variable, output, neither, both)
            total = output
        outputs.append(total)
    differ, neither, both = islice(fresh, 3)
    last_gates = and_gates_of_xor(outputs[0], -outputs[1], differ, neither, both)
    clauses += [[x for x in each if x != differ] for each in last_gates if -differ not in each]
    clauses = shuffled(clauses, rng)
    findings = reasoned(clauses, ROOM)
    assert findings.clauses == [[]]
    assert_every_step_holds(clauses, findings)


def test_findings_whose_proofs_have_no_room_are_left_out(seed):
    rng = random.Random(seed)
    assert reasoned(tseitin(40, 4, rng), proof_room=20_000).clauses == []
    clauses = spelt(random_xors(rng, 20, 30, is_planted=True))
    whole = reasoned(clauses, ROOM)
    room = len(whole.derivation.words()) // 2
    findings = reasoned(clauses, room)
    assert 0 < len(findings.clauses) < len(whole.clauses)
    assert len(findings.derivation.words()) <= room
    assert_every_step_holds(clauses, findings)


@pytest.mark.full
def test_the_proof_of_a_large_tseitin_formula_stays_near_n_log_n(seed):
    rng = random.Random(seed)
    clauses = shuffled(tseitin(1000, 4, rng), rng)
    findings = reasoned(clauses, proof_room=4 * 10**6)
    assert proofs.satd_accepts(clauses, proofs.as_text(steps_of(findings.derivation)))
