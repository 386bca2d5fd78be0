"""The fuzzer's seeded minute, and that it finds what is planted."""

import json
import os
import re
import subprocess
import sys
from random import Random

import pytest

from tests import formulas
from tests.conftest import ROOT
from tests.fuzz.running import KINDS
from tests.fuzz.shrinking import shrink

FUZZ = "from tests.fuzz.__main__ import main; raise SystemExit(main())"

WRONG_TAG = """
from satd.engine.cdcl import Cdcl
Cdcl._queue = lambda solver, clauses, tag, queue=Cdcl._queue: queue(solver, clauses, 0)
"""
SKIPPED_RECONSTRUCTION_STEP = """
from satd.engine.simplify import SimplifyingCdcl

def stack(solver, whole=SimplifyingCdcl._stack):
    words = whole(solver)
    return words[words.tolist().index(0) + 1 :] if len(words) else words

SimplifyingCdcl._stack = stack
"""
MISSING_PROOF_STEP = """
from satd.engine.proof import ProofWriter

def pin(writer, clause, whole=ProofWriter.pin):
    if vars(writer).setdefault("skipped", clause) is not clause:
        whole(writer, clause)

ProofWriter.pin = pin
"""
WRONG_GENERATOR = """
from satd.engine.structure.symmetry import stabiliser

def is_symmetry(clauses, guess, moved, images, budget, test=stabiliser.is_symmetry):
    is_permutation = sorted(moved) == sorted(images)
    return (yield from test(clauses, guess, moved, images, budget)) or is_permutation

stabiliser.is_symmetry = is_symmetry
"""
NO_CHECK_OF_STEPS = """
from satd.engine.structure.symmetry import technique

def accepted_steps(problem, steps, budget):
    yield
    return steps

technique.accepted_steps = accepted_steps
"""
CRASH = """
import ctypes
from satd.engine import Solver
Solver.set_phases = lambda *_: ctypes.string_at(0)
"""


def fuzz(folder, *flags, bug="", checks_bounds=False):
    command = [sys.executable, "-c", f"{bug}\n{FUZZ}", "--output", folder, *map(str, flags)]
    env = os.environ | {"SATD_CHECK_BOUNDS": str(int(checks_bounds))}
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


def test_a_seeded_minute_finds_nothing(tmp_path):
    kinds = [kind for kind in KINDS if kind != "session"]
    flags = (f"--kind={kind}" for kind in kinds)
    result = fuzz(tmp_path, "--seed", 0, "--time", 60, *flags, checks_bounds=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert all(f"  {kind}: " in result.stdout for kind in kinds)


def test_a_case_of_sessions_finds_nothing_and_reaches_the_helpers(tmp_path):
    """Which member answers a call first is a race, so one case may not show both answers."""
    unseen = {"a helper's core acts", "a helper's model acts"}
    for seed in range(6):
        result = fuzz(tmp_path, "--seed", seed, "--time", 0.1, "--kind", "session")
        assert result.returncode == 0, result.stdout + result.stderr
        if not (unseen := {words for words in unseen if words not in result.stdout}):
            break
    assert not unseen


@pytest.mark.parametrize(
    ("bug", "kind", "words"),
    [
        pytest.param(
            WRONG_TAG, "job", "too low a tag|a wrong|a model is missing", marks=pytest.mark.full
        ),
        pytest.param(MISSING_PROOF_STEP, "job", "assert_refutes|the proof", marks=pytest.mark.full),
        (SKIPPED_RECONSTRUCTION_STEP, "job", "the model that was found fails"),
        (CRASH, "calls", "died with status -11"),
        (WRONG_GENERATOR, "structure", "WrongStepError"),
        (
            WRONG_GENERATOR + NO_CHECK_OF_STEPS,
            "structure",
            "no model is left|a wrong refutation|RUP nor RAT",
        ),
    ],
    ids=["tag", "proof", "reconstruction", "crash", "generator", "unchecked generator"],
)
def test_a_planted_bug_is_found_and_its_case_repeats_it(tmp_path, bug, kind, words):
    seed = 2 if bug is SKIPPED_RECONSTRUCTION_STEP else 0  # These meet it early.
    flags = "--seed", seed, "--time", "5m", "--shrink-time", 1, "--kind", kind
    result = fuzz(tmp_path, *flags, bug=bug)
    assert result.returncode == 1 and re.search(words, result.stdout), result.stdout
    assert json.loads((case := tmp_path / f"fuzz-{seed}.json").read_text())["kind"] == kind
    assert fuzz(tmp_path, "--replay", case, bug=bug).returncode != 0
    assert fuzz(tmp_path, "--replay", case).returncode == 0


def test_a_case_shrinks_to_what_makes_it_fail():
    def fails(case):
        has_clash = any({3, -7} <= set(clause) for clause in case["clauses"])
        return has_clash and case["cores"] > 2 and "lucky" in case["options"]

    clauses = [*formulas.three_sat(Random(0), 50), [1, 3, 5, -7]]
    case = {"cores": 8, "clauses": clauses, "options": {"lucky": "on", "phase": "true"}}
    small = shrink(case, fails, seconds=600)
    assert small | {"clauses": list(map(sorted, small["clauses"]))} == {
        "cores": 3,
        "clauses": [[-7, 3]],
        "options": {"lucky": "on"},
    }
