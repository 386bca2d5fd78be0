"""Seeded comparisons of the engine with an independent solver and an independent checker."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from satd.engine.cdcl import Answer, Cdcl, memory
from satd.engine.cdcl.clauses.arena import DELETED, FIRST_CLAUSE, HEADER_WORDS, Header
from satd.engine.cdcl.heuristics.vmtf import LAST_STAMP
from tests import formulas
from tests.formulas import any_formula, flatten, hurried_options, implies, is_satisfiable
from tests.proofs import Recording, assert_refutes, dratify_accepts

pytestmark = pytest.mark.checked

IN_SEARCH = ("shrunk", "chronological", "eagerly_subsumed", "applied units")


def finish(solver, rng):
    while (answer := solver.run(rng.choice((1, 50, 5000)))) is Answer.UNKNOWN:
        pass
    return answer


def literals_of(model):
    return [index if value else -index for index, value in enumerate(model.tolist(), start=1)]


@pytest.mark.parametrize("seed", range(10))
def test_answers_agree_with_the_oracle(seed, monkeypatch):
    rng, seen = Random(seed), Counter()
    make_room = memory.make_room
    monkeypatch.setattr(memory, "make_room", lambda s: (seen.update(["grew"]), make_room(s)))
    for case in range(300):
        clauses = any_formula(rng)
        solver = Cdcl(hurried_options(rng), seed=case)
        solver.add_clauses(flatten(clauses))
        answer = finish(solver, rng)
        assert (answer is Answer.SAT) == is_satisfiable(clauses), case
        assert answer is Answer.UNSAT or formulas.satisfies(literals_of(solver.model()), clauses)
        seen.update(solver.statistics() | {answer: 1})
        seen["applied units"] += solver._cleaning.applied_units > 0
    assert min(seen[key] for key in (Answer.SAT, Answer.UNSAT, "grew", "restarts")) > 50
    assert min(seen[name] for name in (*IN_SEARCH, *solver._runner.statistics)) > 10


@pytest.mark.parametrize("seed", range(4))
def test_clauses_and_assumptions_may_come_between_answers(seed):
    rng, cores = Random(seed), 0
    for _ in range(60):
        clauses, added = any_formula(rng), []
        rng.shuffle(clauses)
        solver = Cdcl(hurried_options(rng))
        for part in np.array_split(np.arange(len(clauses)), 5):
            new = [clauses[index] for index in part]
            solver.add_clauses(flatten(new))
            added += new
            limit = formulas.variables_of(clauses) + 2
            assumed = [rng.choice((1, -1)) * rng.randint(1, limit) for _ in range(rng.randrange(9))]
            solver.assume(assumed)
            answer = finish(solver, rng)
            if answer is Answer.SAT:
                units = [[literal] for literal in assumed]
                assert formulas.satisfies(literals_of(solver.model()), added + units)
            else:
                core = [] if answer is Answer.UNSAT else solver.unsat_core()
                assert set(core) <= set(assumed)
                assert implies(added, [-literal for literal in core])
                cores += bool(core)
    assert cores > 30


def stored_clauses(state):
    """Every clause and unit in the solver, with its tag."""

    def dimacs(literal):
        return state.names[literal >> 1] * (-1 if literal & 1 else 1)

    words, clause = state.arena.words.numpy, FIRST_CLAUSE
    while clause < state.arena.size:
        header = words[clause : clause + HEADER_WORDS].view(Header.dtype)[0]
        clause += HEADER_WORDS + int(header["size"])
        if header["life"] != DELETED:
            yield map(dimacs, words[clause - header["size"] : clause].tolist()), header["tag"]
    for literal, (start, size, _) in enumerate(state.watches.lists.numpy.tolist()):
        for watch in state.watches.pool.numpy[start : start + size].tolist():
            if watch < 0 and literal < (other := watch & 0xFFFFFFFF):
                yield map(dimacs, (literal, other)), ~(watch >> 32)
    for literal in state.trail.literals.numpy[: state.trail.settled].tolist():
        yield [dimacs(literal)], ~(int(state.assignments.numpy["reason"][literal >> 1]) >> 32)


def check_tags(solver, layers):
    """Returns how many clauses have each tag."""
    claims = [(list(clause), int(tag)) for clause, tag in stored_clauses(solver.state)]
    claims += [([], solver.refutation_tag)] * solver.state.refuted
    for depth in range(len(layers)):
        given = [clause for layer in layers[: depth + 1] for clause in layer]
        with formulas.Cadical153(bootstrap_with=given) as oracle:
            for clause in (clause for clause, tag in claims if tag == depth):
                assert not oracle.solve([-literal for literal in clause])
    return Counter(tag for _, tag in claims)


@pytest.mark.parametrize("seed", range(6))
def test_every_clause_follows_from_the_layers_up_to_its_tag(seed):
    rng, tags = Random(seed), Counter()
    for _ in range(40):
        variables = rng.randint(25, 60)
        layers = [formulas.three_sat(rng, variables)]
        for _ in range(3):
            sizes = rng.choices((1, 2, 3), k=rng.randint(1, 3))
            layers.append([formulas.random_literals(rng, variables, size) for size in sizes])
        solver = Cdcl(hurried_options(rng))
        for tag, layer in enumerate(layers):
            solver.add_clauses(flatten(layer), tag)
            solver.run(conflicts=rng.choice((0, 0, 5, 25)))
        solver.run(conflicts=rng.choice((5, 30, 1000)))
        tags += check_tags(solver, layers)
    assert min(tags[depth] for depth in range(4)) > 40


def test_a_refutation_that_needs_no_constraint_has_tag_zero():
    solver = Cdcl(formulas.HURRIED)
    solver.add_clauses(flatten(formulas.pigeons(5, 4)))
    solver.add_clauses([21, 0, -21, 22, 23, 0], tag=1)
    assert (solver.run(), solver.refutation_tag) == (Answer.UNSAT, 0)


def test_a_clause_that_loses_a_literal_to_a_unit_takes_its_tag():
    solver = Cdcl()
    solver.add_clauses([1, 0], tag=2)
    solver.add_clauses([-1, 2, 0, -1, -2, 0], tag=0)
    assert (solver.run(), solver.refutation_tag) == (Answer.UNSAT, 2)


def proof_of(clauses, options, rng):
    recording = Recording(clauses)
    solver = Cdcl(options, proof=recording.proof_log)
    solver.add_clauses(flatten(clauses))
    return finish(solver, rng), recording.finish()


@pytest.mark.parametrize("seed", range(4))
def test_dratify_accepts_the_proofs(seed):
    rng, deletions = Random(seed), 0
    for _ in range(150):
        clauses = any_formula(rng)
        answer, proof = proof_of(clauses, hurried_options(rng), rng)
        assert dratify_accepts(clauses, proof) == (answer is Answer.UNSAT)
        deletions += proof.count("d ")
    assert deletions > 1000


@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]], [[1, 2], [2], [-2]], [[1, 1], [-1, -1]]])
def test_a_trivial_refutation_ends_in_the_empty_clause(clauses):
    answer, proof = proof_of(clauses, {}, Random(0))
    assert (answer, proof.splitlines()[-1]) == (Answer.UNSAT, "0")
    assert_refutes(clauses, proof)


def test_a_top_level_literal_is_logged_before_its_reason_is_deleted():
    steps = proof_of([[-40, 41], [40], *formulas.pigeons(6, 5)], formulas.HURRIED, Random(0))[1]
    lines = steps.splitlines()
    assert lines.index("41 0") < lines.index("d -40 41 0")


def test_the_course_of_a_search_depends_on_the_seed_and_not_on_the_slices():
    numbers = flatten(formulas.three_sat(Random(1), 150))

    def effort(seed, ticks):
        solver = Cdcl({"clean_interval": 100}, seed)
        solver.add_clauses(numbers)
        while solver.run(ticks) is Answer.UNKNOWN:
            pass
        return solver.state.counters.conflicts, solver.state.counters.ticks

    for seed in range(1, 6):
        assert effort(seed, 1) == effort(seed, 777) == effort(seed, 10**9) != effort(0, 10**9)


@pytest.mark.parametrize("watchers", [1, 255, 256, 1000])
def test_the_first_clauses_get_watch_lists_of_just_their_size(watchers):
    solver = Cdcl()
    solver.add_clauses(flatten([[1, -other, other + 1] for other in range(2, 2 + watchers)]))
    while solver.is_loading:
        solver.run(ticks=1)
    lists = solver.state.watches.lists.numpy
    assert lists["size"].max() == watchers
    assert np.array_equal(lists["size"], lists["capacity"])


def test_luby_restarts_follow_the_sequence():
    solver = Cdcl({"restarts": "luby", "luby_unit": 1, "rephase_interval": 0})
    solver.add_clauses(flatten(formulas.pigeons(9, 8)))
    restarts, steps = solver.state.restarts, {}
    while solver.state.counters.restarts < 15:
        steps[solver.state.counters.restarts] = restarts.luby_value
        solver.run(ticks=1)
    assert list(steps.values()) == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]


@pytest.mark.parametrize(("lucky", "decides"), [("on", False), ("off", True)])
def test_lucky_phases_need_no_search(lucky, decides):
    """Every clause has a positive literal."""
    clauses = [[abs(first), *rest] for first, *rest in formulas.three_sat(Random(1), 200)]
    solver = Cdcl({"lucky": lucky})
    solver.add_clauses(flatten(clauses))
    assert solver.run() is Answer.SAT
    assert formulas.satisfies(literals_of(solver.model()), clauses)
    assert (solver.state.counters.decisions > 0) == decides


def test_the_queue_keeps_its_order_when_its_stamps_run_out():
    def course(first_stamp):
        solver = Cdcl({"restarts": "focused"})
        solver.add_clauses(flatten(formulas.pigeons(7, 6)))
        solver.state.vmtf.stamp = max(solver.state.vmtf.stamp, first_stamp)
        assert solver.run() is Answer.UNSAT
        assert solver.state.vmtf.stamp < LAST_STAMP // 2
        return solver.state.counters.conflicts, solver.state.counters.propagations

    assert course(LAST_STAMP - 500) == course(0)


def test_lucky_phases_give_up_where_they_meet_one_conflict_again_and_again():
    size = 5000
    hub, chain = size + 1, range(size + 1, 2 * size)
    clauses = [[v, hub] for v in range(1, hub)] + [[-v, v + 1] for v in chain] + [[-2 * size, -hub]]
    solver = Cdcl()
    solver.add_clauses(flatten(clauses))
    assert solver.run() is Answer.SAT
    assert solver.state.counters.propagations < 100 * size
