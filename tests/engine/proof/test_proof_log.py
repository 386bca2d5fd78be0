"""What merging makes of the steps of several solvers."""

from contextlib import closing

import numpy as np
import pytest

from satd.engine.proof import ADD, DELETE, PIN, ProofLog, merged_proof, start_proof_log
from satd.engine.proof.buffer import ADD_TO_BASE
from tests.proofs import as_binary, as_text, numbers_of, steps_of

pytestmark = pytest.mark.checked

GIVEN = [[1, 2], [3, 4]]


@pytest.fixture
def path(tmp_path):
    start_proof_log(tmp_path / "log", 9)
    return tmp_path / "log"


def merged(path, *frames):
    """A frame is a solver's letter, a capital if it starts from the simplified base, and words."""
    proof_logs = {
        solver: ProofLog(path, solver.isupper()) for solver in {frame[0] for frame in frames}
    }
    for solver, *words in frames:
        proof_logs[solver].append(np.array(words, np.int32))
    for proof_log in proof_logs.values():
        proof_log.close()
    return b"".join(merged_proof(path, numbers_of(GIVEN), False)).decode().splitlines()


def test_a_shared_clause_is_there_once_until_its_last_holder_drops_it(path):
    frames = ("a", 5, 6, ADD, 5, 6, DELETE), ("b", 7, ADD), ("b", 6, 5, ADD, 8, ADD, 6, 5, DELETE)
    assert merged(path, *frames, ("a", ADD)) == ["5 6 0", "7 0", "8 0", "d 6 5 0", "0"]


def test_a_solver_that_ends_leaves_nothing_behind_but_units_and_pins(path):
    frames = ("a", 5, 6, ADD, 7, ADD, 7, 8, PIN), ("b", 9, ADD)
    assert merged(path, *frames) == ["5 6 0", "7 0", "7 8 0", "d 5 6 0", "9 0", "0"]


def test_a_given_clause_stays_until_every_solver_of_it_is_done_with_it(path):
    frames = ("a", 5, ADD, 1, 2, DELETE), ("b", 6, ADD, 2, 1, DELETE, 3, 4, DELETE), ("a", 7, ADD)
    assert merged(path, *frames) == ["5 0", "6 0", "d 2 1 0", "7 0", "0"]


def test_the_simplified_base_outlives_the_solver_that_made_it(path):
    frames = (
        ("a", 5, 6, ADD, 5, 6, ADD_TO_BASE, 1, 2, ADD_TO_BASE),
        ("B", 7, ADD),
        ("B", 8, ADD),
    )
    assert merged(path, *frames) == ["5 6 0", "d 3 4 0", "7 0", "8 0", "0"]


def test_a_proof_starts_with_an_addition_and_ends_at_the_empty_clause(path):
    assert merged(path, ("a", 1, 2, DELETE, 5, ADD, ADD, 6, ADD)) == ["5 0", "0"]


def test_what_a_killed_solver_left_half_written_does_not_count(path):
    with path.open("ab") as file:
        file.write(b"\xff" * 101)
    assert merged(path, ("a", 5, ADD)) == ["5 0", "0"]


def test_fresh_variables_are_given_out_once(path):
    with closing(ProofLog(path)) as one, closing(ProofLog(path)) as other:
        assert [*one.reserve(2), *other.reserve(1), *one.reserve(1)] == [10, 11, 12, 13]


def test_both_forms_spell_every_size_of_number(path):
    literals = [sign * (base**n + d) for base, n in ((2, 6), (2, 13), (2, 27), (10, 1), (10, 9))
                for d in (-1, 0) for sign in (1, -1)]  # fmt: skip
    steps = [(False, [literal]) for literal in (*literals, 1 - 2**29)] + [(False, [])]
    lines = merged(path, *(("a", *clause, ADD) for _, clause in steps))
    assert lines == as_text(steps).splitlines()
    binary = b"".join(merged_proof(path, numbers_of(GIVEN), True))
    assert (binary, steps_of(binary)) == (as_binary(steps), steps)
