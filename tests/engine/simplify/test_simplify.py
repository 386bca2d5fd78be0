"""Simplifying under random switches and tiny intervals, against another solver and a checker."""

import gc
import weakref
from collections import Counter
from random import Random

import numpy as np
import pytest

from satd.engine.cdcl import Answer
from satd.engine.formula import read_formula
from satd.engine.io.dimacs import Parser
from satd.engine.proof.buffer import ALWAYS
from satd.engine.simplify import SimplifyingCdcl, extend
from satd.engine.simplify.round import TECHNIQUES
from satd.engine.simplify.state import LONGEST, VariableCounts
from satd.protocol.records import clauses_in
from tests import formulas
from tests.circuits import mapped_miter
from tests.conftest import SHARED, needs_corpus
from tests.engine.cdcl.test_cdcl import check_tags, finish, literals_of, stored_clauses
from tests.formulas import any_formula, flatten, hurried_options, is_satisfiable
from tests.proofs import Recording, assert_refutes, dratify_accepts

pytestmark = pytest.mark.checked

NOTHING = {"lucky": "off", "substitute": "off"} | {f"{t}_effort": 0 for t in formulas.SIMPLIFYING}
COUNTED = (*VariableCounts.fields, *(name for kind in TECHNIQUES for name in kind.counted))


def with_long_clauses(rng):
    """Some are too long for the occurrence lists."""
    clauses = formulas.miter(rng, 60)
    variables = formulas.variables_of(clauses)
    for _ in range(5):
        literals = formulas.random_literals(rng, variables, rng.randint(LONGEST - 3, LONGEST + 9))
        clauses += [literals, *([-literal, 1] for literal in literals[3:])]
    return clauses


def some_formula(rng):
    return rng.choices((with_long_clauses, mapped_miter, any_formula), (1, 2, 17))[0](rng)


def started(clauses, options, rng, proof=None):
    solver = SimplifyingCdcl(options, rng.randrange(100), proof)
    solver.add_clauses(flatten(clauses))
    if rng.random() < 0.5:
        solver.simplify_next(rng.choice((300, 10**5)))
    return solver


def statistics_of(solver):
    return Counter({name: solver.statistics()[name] for name in COUNTED})


@pytest.mark.parametrize("seed", range(6))
def test_answers_agree_with_the_oracle_and_models_satisfy_the_original(seed):
    rng, seen = Random(seed), Counter()
    for case in range(320):
        clauses = some_formula(rng)
        solver = started(clauses, hurried_options(rng), rng)
        answer = finish(solver, rng)
        assert (answer is Answer.SAT) == is_satisfiable(clauses), case
        assert answer is Answer.UNSAT or formulas.satisfies(literals_of(solver.model()), clauses)
        seen.update({name: 1 for name in +statistics_of(solver)} | {answer: 1})
    assert min(seen[key] for key in (Answer.SAT, Answer.UNSAT, *COUNTED)) >= 8, seen


@pytest.mark.parametrize("seed", range(4))
def test_the_checkers_accept_the_proofs(seed):
    rng, seen = Random(seed), Counter()
    while seen["proofs"] < 120:
        if is_satisfiable(clauses := some_formula(rng)):
            continue
        recording = Recording(clauses)
        solver = started(clauses, hurried_options(rng), rng, recording.proof_log)
        assert finish(solver, rng) is Answer.UNSAT
        assert_refutes(clauses, recording.finish())
        seen.update({name: 1 for name in +statistics_of(solver)} | {"proofs": 1})
    assert min(seen[name] for name in COUNTED) >= 2, seen


@pytest.mark.parametrize("seed", range(3))
def test_frozen_variables_survive_for_later_clauses_and_assumptions(seed):
    rng, seen = Random(seed), Counter()
    for _ in range(200):
        clauses = some_formula(rng)
        clauses = clauses[: len(clauses) * 9 // 10]
        variables = formulas.variables_of(clauses)
        frozen = rng.sample(range(1, variables + 1), min(variables, 12))
        solver = started(clauses, hurried_options(rng), rng)
        solver.freeze(frozen)
        for new in range(variables + 1, variables + 5):
            frozen.append(new)
            solver.freeze([new])
            added = [[rng.choice((v, -v)) for v in rng.choices(frozen, k=3)] for _ in range(3)]
            solver.add_clauses(flatten(added))
            clauses += added
            solver.assume(assumed := [rng.choice((v, -v)) for v in rng.choices(frozen, k=3)])
            if (answer := finish(solver, rng)) is Answer.SAT:
                units = [[literal] for literal in assumed]
                assert formulas.satisfies(literals_of(solver.model()), clauses + units)
            else:
                core = [] if answer is Answer.UNSAT else solver.unsat_core()
                assert set(core) <= set(assumed)
                assert formulas.implies(clauses, [-literal for literal in core])
            seen[answer] += statistics_of(solver)["eliminated"] > 0
    assert min(seen[answer] for answer in Answer if answer is not Answer.UNKNOWN) > 3


def simplified(clauses, frozen=(), proof=None, **options):
    """After one round with only these techniques."""
    solver = SimplifyingCdcl(NOTHING | options, proof=proof)
    solver.add_clauses(flatten(clauses))
    solver.freeze(frozen)
    for _ in solver.simplify(10**8):
        pass
    return solver


def clauses_of(solver):
    numbers, origins, _ = solver.extract()
    named = origins[np.abs(numbers)] * np.sign(numbers)
    return sorted(sorted(clause) for clause in clauses_in(named.tobytes()))


ALL = range(1, 9)


def test_subsumption_and_strengthening():
    clauses = [[1, 2], [1, 2, 3], [-1, 2, 4], [5, 6, 7], [5, 6, 7, 8], [5, -6, 7, 3], [1, 2]]
    solver = simplified(clauses, ALL, subsume_effort=1)
    assert clauses_of(solver) == [[1, 2], [2, 4], [3, 5, 7], [5, 6, 7]]


def test_equivalent_literals_leave_the_first_or_the_frozen_one():
    clauses = [[-1, -2], [2, 3], [-3, 1], [2, 4, 5], [3, -4, 6]]
    assert clauses_of(simplified(clauses, substitute="on")) == [[-4, 1, 6], [-1, 4, 5]]
    assert clauses_of(simplified(clauses, [3], substitute="on")) == [[-4, 3, 6], [-3, 4, 5]]


@pytest.mark.parametrize(
    "gate",
    [
        [[1, -2, -3], [-1, 2], [-1, 3]],
        [[1, 2, -3], [1, -2, 3], [-1, 2, 3], [-1, -2, -3]],
        [[-2, -3, 1], [-2, 3, -1], [2, -4, 1], [2, 4, -1]],
        [[s * a, s * b, -s] for s in (1, -1) for a, b in ((2, 3), (2, 4), (3, 4))],
    ],
    ids=["and", "xor", "if-then-else", "majority"],
)
def test_a_gate_spares_the_resolvents_of_the_other_clauses(gate):
    clauses = [*gate, [1, 5, 6], [-1, 7, 8]]
    left = clauses_of(simplified(clauses, range(2, 9), eliminate_effort=1))
    assert len(left) == len(gate)
    assert all(1 not in map(abs, clause) and clause != [5, 6, 7, 8] for clause in left)
    without = simplified(clauses, range(2, 9), eliminate_effort=1, gates="off")
    assert [5, 6, 7, 8] in clauses_of(without)


def test_factoring_makes_at_most_one_linear():
    clauses = [[-a, -b] for a in range(1, 41) for b in range(1, a)]
    solver = simplified(clauses, factor_effort=1)
    assert len(clauses_of(solver)) < 3 * 40
    assert all(formulas.implies(clauses_of(solver), clause) for clause in clauses[::37])


@pytest.mark.parametrize("technique", ["congruence", "sweep"])
def test_the_miter_of_equal_circuits_needs_no_search(technique):
    rng, refuted = Random(3), 0
    for _ in range(20):
        recording = Recording(clauses := formulas.miter(rng, 25, is_equal=True))
        solver = simplified(clauses, proof=recording.proof_log, **{f"{technique}_effort": 1})
        assert solver.state.counters.conflicts == 0
        assert dratify_accepts(clauses, recording.finish()) or not solver.state.refuted
        refuted += solver.state.refuted
    assert refuted >= 12  # In the others, some gate collapses and needs further techniques.


def test_a_formula_without_variables():
    solver = simplified([], **formulas.HURRIED)
    assert (solver.run(), solver.model().tolist()) == (Answer.SAT, [])


def test_a_clause_may_not_name_an_eliminated_variable():
    solver = simplified([[1, 2], [-2, 3], [4, 5]], [1, 3, 4, 5], eliminate_effort=1)
    with pytest.raises(ValueError, match="variable 2 was eliminated"):
        solver.add_clauses([4, -2, 0])


@pytest.mark.parametrize("seed", range(2))
def test_any_model_of_the_extracted_formula_extends_to_the_original(seed):
    rng, extended = Random(seed), 0
    for _ in range(200):
        clauses = some_formula(rng)
        solver = simplified(clauses, **hurried_options(rng) | {"lucky": "off"})
        if solver.state.refuted:
            continue
        numbers, origins, stack = solver.extract()
        with formulas.Cadical153(bootstrap_with=list(clauses_in(numbers.tobytes()))) as oracle:
            oracle.set_phases([rng.choice((v, -v)) for v in range(1, oracle.nof_vars() + 1)])
            assert oracle.solve() == is_satisfiable(clauses)
            model = oracle.get_model()
        if model is not None:
            true = origins[[literal for literal in model if literal > 0]]
            values = extend(true, stack, formulas.variables_of(clauses))
            assert formulas.satisfies(literals_of(values), clauses)
            extended += len(stack) > 0
    assert extended > 40


@pytest.mark.parametrize("seed", range(4))
def test_every_clause_follows_from_the_layers_up_to_its_tag(seed):
    rng, seen = Random(seed), Counter()
    for _ in range(60):
        layers = [any_formula(rng)]
        del layers[0][len(layers[0]) * 9 // 10 :]
        variables = max(formulas.variables_of(layers[0]), 3)
        for _ in range(3):
            a, b, c = formulas.random_literals(rng, variables, 3)
            layers.append(rng.choice(([[a]], [[a, b]], [[a, b], [-a, -b]], [[a, b, c], [b, -c]])))
        solver = SimplifyingCdcl(hurried_options(rng) | {"factor_effort": 0, "lucky": "off"})
        for tag, layer in enumerate(layers):
            solver.add_clauses(flatten(layer), tag)
        list(solver.simplify(rng.choice((30, 300, 10**5))))
        if not solver.state.refuted:
            solver.run(conflicts=rng.choice((0, 20)))
            solver.admit(np.zeros(0, np.int32))
        seen += check_tags(solver, layers)
    assert min(seen[depth] for depth in range(4)) > 40


def test_an_invented_variable_passes_the_tags_of_its_grid_on():
    """Only the last cell is a constraint, so only its row's clause is."""
    grid = [[a, b] for a in (1, 2, 3) for b in (4, 5, 6)]
    solver = SimplifyingCdcl(NOTHING | {"factor_effort": 1})
    solver.add_clauses(flatten(grid[:-1]))
    solver.add_clauses(flatten(grid[-1:]), tag=2)
    list(solver.simplify(10**8))
    tags = {min(map(abs, clause)): tag for clause, tag in stored_clauses(solver.state)}
    assert len(tags) == 6
    assert {variable: tag for variable, tag in tags.items() if tag} in ({3: 2}, {6: 2})


@pytest.mark.parametrize("technique", ["factor", "subsume", "eliminate", None])
def test_each_step_of_a_proof_holds_where_clauses_recur_under_other_tags(technique):
    """The selectors are true, but no checker sees that before the last two lemmas."""
    rng, seen, (a, b, upper, lower) = Random(1), Counter(), range(901, 905)
    frame = [[upper, -lower], *([lower, x, y] for x in (a, -a) for y in (b, -b))]
    guards = ([], [-upper], [-lower])
    while seen["proofs"] < 40:
        if is_satisfiable(clauses := any_formula(rng)):
            continue
        tagged = [(clause, 0) for clause in clauses]
        tagged += [(clause, rng.randint(0, 2)) for clause in clauses if rng.random() < 0.3]
        recording = Recording(given := frame + [clause + guards[tag] for clause, tag in tagged])
        alone = NOTHING | {f"{technique}_effort": 100} if technique else {}
        solver = SimplifyingCdcl(hurried_options(rng) | alone, 0, recording.proof_log)
        solver.proof.set_selectors([ALWAYS, upper, lower])
        for clause, tag in rng.sample(tagged, len(tagged)):
            solver.add_clauses([*clause, 0], tag)
        solver.simplify_next(10**5)
        assert finish(solver, rng) is Answer.UNSAT
        solver.proof.pin([lower, a])
        solver.proof.pin([lower])
        assert_refutes(given, recording.finish())
        seen.update(proofs=1, simplified=bool(+statistics_of(solver)))
    assert seen["simplified"] >= 10


def test_the_course_of_a_search_does_not_depend_on_the_slices():
    numbers = flatten(formulas.pigeons(8, 7))

    def effort(ticks):
        solver = SimplifyingCdcl(
            {
                "simplify_interval": 50,
                "eliminate_every": 1,
                "rephase_interval": 50,
                "walk_effort": 9,
            }
        )
        solver.add_clauses(numbers)
        while solver.run(ticks) is Answer.UNKNOWN:
            pass
        return solver.state.counters.conflicts, solver.state.counters.ticks, statistics_of(solver)

    assert effort(1) == effort(777) == effort(10**9)
    assert effort(777)[2]["eliminated"] > 0


@needs_corpus
@pytest.mark.parametrize("name", ["add32", "miter1", "cmu-bmc-barrel6", "prime65537", "pret60_25"])
def test_the_checkers_accept_the_proofs_for_real_formulas(name):
    numbers = read_formula(next((SHARED / "corpus/smoke").glob(f"{name}.*")), Parser())
    recording = Recording(clauses := list(clauses_in(numbers.tobytes())))
    solver = SimplifyingCdcl({"simplify_interval": 200}, proof=recording.proof_log)
    solver.add_clauses(numbers)
    solver.simplify_next(10**8)
    assert solver.run() is Answer.UNSAT
    assert_refutes(clauses, recording.finish())


def test_a_solver_is_freed_without_the_garbage_collector():
    solver = simplified(formulas.pigeons(6, 5), **formulas.HURRIED)
    state = weakref.ref(solver.state)
    gc.disable()
    try:
        del solver
        assert state() is None
    finally:
        gc.enable()
