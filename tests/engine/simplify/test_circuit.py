"""Sweeping a circuit: what it finds among the clauses, what it merges, and what it spends."""

from collections import Counter
from itertools import count
from random import Random
from statistics import fmean

import pytest

from satd.engine.cdcl import Answer
from satd.engine.formula import read_formula
from satd.engine.io.dimacs import Parser
from satd.engine.simplify import SimplifyingCdcl
from satd.engine.simplify.circuit import technique
from satd.engine.simplify.circuit.state import INPUT
from tests import circuits, formulas
from tests.conftest import SHARED, needs_corpus
from tests.engine.cdcl.test_cdcl import check_tags, finish, literals_of
from tests.engine.simplify.test_simplify import NOTHING, clauses_of, simplified
from tests.fuzz.drawing import scrambled
from tests.proofs import Recording, assert_refutes

pytestmark = pytest.mark.checked

ALONE = {"circuit_effort": 1}


@pytest.fixture
def circuits_found(monkeypatch):
    found, sort_circuit = [], technique.sort_circuit

    def noting(circuit, lists):
        sort_circuit(circuit, lists)
        found.append(circuit)

    monkeypatch.setattr(technique, "sort_circuit", noting)
    return found


def inputs_of(circuit):
    order = circuit.order.numpy[: circuit.size]
    return set(order[circuit.signals.numpy["definition"][order] == INPUT].tolist())


def merged(solver):
    return solver.statistics()["merged_in_circuit"]


@pytest.mark.parametrize(
    "gate",
    [
        [[1, *range(-2, -12, -1)], *([-1, x] for x in range(2, 12))],
        [[-2, -3, 1], [-2, 3, -1], [2, -4, 1], [2, 4, -1]],
        [[s * a, s * b, -s] for s in (1, -1) for a, b in ((2, 3), (2, 4), (3, 4))],
        [[1, -2, -3], [1, -4, -5], [1, -6, -7]]
        + [[-1, a, b, c] for a in (2, 3) for b in (4, 5) for c in (6, 7)],
    ],
    ids=["wide and", "if-then-else", "majority", "sum of three products"],
)
def test_it_finds_the_output_of_a_gate_among_other_clauses(gate, circuits_found):
    simplified([*gate, [1, 20, 21], [-1, 22, 23]], **ALONE)
    assert inputs_of(circuits_found[0]) == set(range(2, formulas.variables_of(gate) + 1))


def test_two_chains_of_xors_that_sum_in_another_order_are_merged():
    xors = ([5, 1, 2], [6, 5, 3], [7, 6, 4], [8, 4, 2], [9, 8, 1], [10, 9, 3])
    solver = simplified([c for xor in xors for c in formulas.xor_clauses(xor, False)], **ALONE)
    assert (merged(solver), solver.statistics()["substituted"]) == (1, 1)


def test_two_gates_that_differ_on_one_row_of_millions_stay_apart():
    wide = range(3, 28)
    clauses = [[1, *(-x for x in wide)], *([-1, x] for x in wide)]
    clauses += [[2, *(-x for x in wide[1:])], *([-2, x] for x in wide[1:])]
    solver = simplified(clauses, **ALONE)
    assert (merged(solver), clauses_of(solver)) == (0, sorted(map(sorted, clauses)))


@pytest.mark.parametrize("seed", range(2))
def test_a_shuffled_miter_of_two_mappings_loses_a_quarter_of_its_variables(seed):
    rng, refuted, merged = Random(seed), 0, []
    for _ in range(10):
        clauses = scrambled(rng, circuits.mapped_miter(rng, 300, 16, is_equal=True))
        recording = Recording(clauses)
        solver = simplified(clauses, proof=recording.proof_log, substitute="on", **ALONE)
        refuted += solver.state.refuted
        variables = len({abs(x) for clause in clauses for x in clause})
        merged.append(solver.statistics()["merged_in_circuit"] / variables)
        assert finish(solver, rng) is Answer.UNSAT
        assert_refutes(clauses, recording.finish())
    assert refuted and fmean(merged) > 0.25


@pytest.mark.parametrize("seed", range(3))
def test_answers_models_and_proofs_hold_whichever_variables_are_frozen(seed):
    rng, seen = Random(seed), Counter()
    for _ in range(80):
        clauses = scrambled(rng, circuits.mapped_miter(rng))
        variables = range(1, formulas.variables_of(clauses) + 1)
        frozen = rng.sample(variables, int(rng.choice((0, 0.5, 1)) * len(variables)))
        recording = Recording(clauses)
        solver = simplified(clauses, frozen, recording.proof_log, **ALONE)
        seen["merged"] += merged(solver) > 0
        seen[answer := finish(solver, rng)] += 1
        proof = recording.finish()
        if answer is Answer.SAT:
            assert formulas.satisfies(literals_of(solver.model()), clauses)
        else:
            assert_refutes(clauses, proof)
    assert min(seen[key] for key in ("merged", Answer.SAT, Answer.UNSAT)) >= 10


def test_what_rests_on_the_gates_of_a_deeper_layer_has_its_tag():
    rng, seen = Random(0), Counter()
    for _ in range(20):
        gates, fresh = circuits.netlist(rng, 5, 20), count(6)
        layers = [circuits.mapped(rng, gates, list(gates)[-4:], 3, fresh)[0] for _ in range(2)]
        solver = SimplifyingCdcl(NOTHING | ALONE)
        for tag, layer in enumerate(layers):
            solver.add_clauses(formulas.flatten(layer), tag)
        list(solver.simplify(10**8))
        seen += check_tags(solver, layers) + Counter(merged=merged(solver))
    assert min(seen[key] for key in (0, 1, "merged")) > 20


def test_without_a_circuit_it_keeps_to_its_share():
    clauses = formulas.three_sat(Random(0), 3000)
    ticks = [simplified(clauses, circuit_effort=e).state.counters.ticks for e in (0, 0.0005)]
    assert 0 < ticks[1] - ticks[0] < 0.0006 * 10**8


def test_turns_that_do_not_pay_get_ever_rarer(circuits_found):
    options = NOTHING | {"circuit_effort": 0.1, "simplify_interval": 10}
    solver = SimplifyingCdcl(options)
    solver.add_clauses(
        formulas.flatten([*formulas.pigeons(9, 8), [80, -1, -2], [-80, 1], [-80, 2]])
    )
    solver.run(conflicts=20_000)
    assert 1 <= len(circuits_found) <= 3


@needs_corpus
def test_a_real_miter_is_refuted_by_default_without_search():
    solver = SimplifyingCdcl()
    solver.add_clauses(read_formula(SHARED / "corpus/miters/am2901-25.cnf.xz", Parser()))
    list(solver.simplify(solver.options["preprocess_ticks"]))
    assert solver.state.refuted and merged(solver) > 3000
