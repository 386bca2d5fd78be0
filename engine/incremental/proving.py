"""Proofs for a solver's answers. Each comes from a search of its own, which logs its steps.

So no call pays for a proof that nobody asks for, and a proof rests on nothing that the first search
did: neither on clauses that it brought back, nor on those of other processes.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

import numpy as np

from ...protocol.messages.jobs import BINARY_FORMATS, LRAT_FORMATS
from ...protocol.options import Value
from ...protocol.output_kinds import FORMULA, FORMULA_START, PROOF
from ...protocol.packing import PackingWriter
from ...protocol.proof_log import PROOF_LOG_FILE
from ..cdcl import Answer
from ..checker import Checker
from ..formula import Numbers, as_units
from ..io.dimacs import InputError
from ..io.spelling import dimacs_pieces
from ..proof import ProofLog, merged_proof, start_proof_log
from ..simplify import SimplifyingCdcl

_PIECE = 1 << 20
_EMPTY_CLAUSE = "0"
_NO_NEW_VARIABLES: dict[str, Value] = {"factor_effort": 0}


class CertificationError(Exception):
    """An answer False could not be proved, which is a fault in satd."""


class PosedCall(NamedTuple):
    """A solver's clauses and some assumptions, numbered as `write_dimacs` has them."""

    clauses: Numbers
    variables: int
    assumptions: list[int]

    def formula(self) -> Numbers:
        """The clauses, followed by the assumptions as units."""
        return np.concatenate((self.clauses, as_units(self.assumptions)))

    def dimacs(self) -> Iterator[bytes]:
        numbers = self.formula()
        yield FORMULA_START
        yield b"p cnf %d %d\n" % (self.variables, np.count_nonzero(numbers == 0))
        yield from dimacs_pieces(numbers)

    def write_dimacs(self, path: str) -> None:
        PackingWriter(path, FORMULA).write_at_once(self.dimacs())


@contextmanager
def _refutation(posed: PosedCall, options: dict[str, Value]) -> Iterator[Path]:
    """The proof log of a search that refutes the call. Its lemmas rest on no assumption."""
    with TemporaryDirectory(prefix="satd-") as folder:
        path = Path(folder, PROOF_LOG_FILE)
        start_proof_log(path, posed.variables)
        with closing(ProofLog(path)) as proof_log:
            solver = SimplifyingCdcl(options, proof=proof_log)
            solver.add_clauses(posed.clauses)
            solver.freeze(posed.assumptions)
            solver.assume(posed.assumptions)
            while (answer := solver.run(solver.options["slice_ticks"])) is Answer.UNKNOWN:
                pass
            if answer is Answer.UNSAT_UNDER_ASSUMPTIONS:
                assert solver.proof
                solver.proof.pin([-literal for literal in solver.unsat_core()])
        if answer is Answer.SAT:
            raise CertificationError("the answer was wrong: there is a model. It is a bug in satd.")
        yield path


def lemma_lines(posed: PosedCall, options: dict[str, Value]) -> list[str]:
    """DRUP steps on the clauses alone. The last adds the clause of the negated assumptions."""
    with _refutation(posed, options | _NO_NEW_VARIABLES) as log:
        lines = b"".join(merged_proof(log, posed.clauses, is_binary=False)).decode().splitlines()
    lines[-1] = " ".join([*(str(-literal) for literal in posed.assumptions), _EMPTY_CLAUSE])
    return lines


def prove(posed: PosedCall, options: dict[str, Value], path: str | None, form: str) -> None:
    """Make and check a proof of `posed.formula()`, and write it if there is a path."""
    formula, is_lrat = posed.formula(), form in LRAT_FORMATS
    is_binary = form in BINARY_FORMATS
    with _refutation(posed, options) as log, TemporaryFile() as drat, TemporaryFile() as hints:
        drat.writelines(merged_proof(log, posed.clauses, is_binary or is_lrat))
        drat.seek(0)
        checker = Checker(formula, hints if is_lrat else None)
        try:
            deque(checker.check(iter(partial(drat.read, _PIECE), b"")), maxlen=0)
        except InputError as error:
            raise CertificationError(
                f"{error.describe('the proof')}. It is a bug in satd."
            ) from None
        if path is not None:
            drat.seek(0)
            plain = iter(partial(drat.read, _PIECE), b"")
            pieces = checker.lrat_pieces(is_binary) if is_lrat else plain
            PackingWriter(path, PROOF).write_at_once(pieces)
