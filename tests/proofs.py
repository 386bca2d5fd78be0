"""Making proofs of a lone solver, and putting any proof before all three checkers."""

import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import cdclkit_native
import dratify
import numpy as np

from satd.engine.checker import Checker
from satd.engine.io.dimacs import InputError
from satd.engine.proof import ProofLog, merged_proof, start_proof_log
from satd.standalone.verify import VerifyArguments, verify
from tests import formulas, naive_lrat

dratify.register_native(cdclkit_native)


def numbers_of(clauses):
    return np.array(formulas.flatten(clauses), np.int32)


class Recording:
    """A proof log for a solver of these clauses."""

    def __init__(self, clauses, variables=0):
        self._clauses, self._folder = clauses, tempfile.TemporaryDirectory()
        self.path = Path(self._folder.name, "log")
        start_proof_log(self.path, variables or formulas.variables_of(clauses))
        self.proof_log = ProofLog(self.path)

    def finish(self):
        self.proof_log.close()
        with self._folder:
            return b"".join(merged_proof(self.path, numbers_of(self._clauses), False)).decode()


def steps_of(proof):
    """Of DRAT, as text or in binary: whether each is a deletion, and its literals."""
    if isinstance(proof, bytes):
        stream = iter(proof)
        return [(letter == ord("d"), naive_lrat.numbers_up_to_zero(stream)) for letter in stream]
    lines = proof.splitlines()
    return [(line[0] == "d", list(map(int, line.lstrip("d").split()[:-1]))) for line in lines]


def as_text(steps):
    lines = ([*"d" * is_deletion, *literals, 0] for is_deletion, literals in steps)
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def as_binary(steps):
    data = bytearray()
    for is_deletion, literals in steps:
        data += b"d" if is_deletion else b"a"
        for rest in (2 * abs(literal) + (literal < 0) for literal in (*literals, 0)):
            while rest >= 128:
                data.append(128 + rest % 128)
                rest //= 128
            data.append(rest)
    return bytes(data)


def dratify_accepts(clauses, text):
    formula = dratify.parse_dimacs(formulas.dimacs(clauses))
    return dratify.check_proof(formula, text, engine="native").ok


def checked(clauses, proof, every_step=False):
    """satd's checker after its work. Raises InputError."""
    checker = Checker(numbers_of(clauses), None if every_step else io.BytesIO(), every_step)
    pieces = [proof.encode()] if isinstance(proof, str) else proof
    for _ in checker.check([pieces] if isinstance(pieces, bytes) else pieces):
        pass
    return checker


def satd_accepts(clauses, proof, every_step=False):
    try:
        return bool(checked(clauses, proof, every_step))
    except InputError:
        return False


def verifies(clauses, data):
    """Whether `satctl verify` accepts these bytes."""
    with tempfile.TemporaryDirectory() as folder:
        (formula := Path(folder, "formula")).write_text(formulas.dimacs(clauses))
        (answer := Path(folder, "answer")).write_bytes(data)
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            return verify(VerifyArguments(str(formula), str(answer), quiet=True)) == 0


def is_right_without_deletions(clauses, steps):
    """Whether dratify accepts the steps both with and without their deletions.

    Checkers differ on which deletions count. That does not matter to such a proof.
    """
    lemmas = [step for step in steps if not step[0]]
    variables = formulas.variables_of([*clauses, *(literals for _, literals in steps)])
    clauses = [*clauses, [variables + 1, variables + 2]]  # dratify limits the fresh ones.
    return all(dratify_accepts(clauses, as_text(each)) for each in (steps, lemmas))


def assert_refutes(clauses, proof):
    """Text, or bytes in binary. Returns the state of satd's checker."""
    is_binary = isinstance(proof, bytes)
    text = as_text(steps_of(proof)) if is_binary else proof
    assert dratify_accepts(clauses, text), "dratify rejects the proof"
    checker = checked(clauses, proof)
    naive_lrat.check(clauses, b"".join(checker.lrat_pieces(is_binary)), is_binary)
    assert checker.state.stray_deletions == 0
    return checker.state
