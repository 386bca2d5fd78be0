"""`satctl verify`: checks a model or a DRAT proof against a formula."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain, product
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from ..engine.checker import Checker, Stage, is_binary
from ..engine.dimacs import InputError, Parser
from ..engine.dimacs.answer import read_model
from ..engine.dimacs.source import byte_chunks, decoded
from ..engine.formula import Numbers, first_unsatisfied, pack_model, read_formula
from ..protocol.status_line import StatusLine
from ..protocol.text import cause_of, count, tell
from .console import follow, path_of, tell_warnings
from .output import Output, OutputError, empty, spare_formula

_COMMENTS = re.compile(rb"(?:\s+|c[^\r\n]*)*+")
_PROOF_START = re.compile(rb"[-+\dp]|d\s")
_CORE_START = b"c an unsatisfiable core, from satctl verify\n"  # Such a formula may be replaced.


@dataclass(frozen=True)
class Verify:
    """The command line."""

    file: str
    answer: str
    lrat: str | None = None
    binary: bool = False
    core: str | None = None
    every_step: bool = False
    quiet: bool = False
    assume: list[int] | None = None


def _show_clause(numbers: Numbers, index: int) -> str:
    ends = np.flatnonzero(numbers == 0)
    clause = numbers[ends[index - 1] + 1 if index else 0 : ends[index] + 1]
    return " ".join(map(str, clause[:12])) + (" ..." if len(clause) > 12 else "")


def _check_model(numbers: Numbers, parser: Parser, text: bytes) -> list[str]:
    literals = read_model(text)
    if len(strangers := np.abs(literals[np.abs(literals) > parser.variables])):
        known = count(parser.variables, "variable")
        raise InputError(f"the model names variable {strangers[0]}, but the formula has {known}")
    true, false = literals[literals > 0], -literals[literals < 0]
    if len(both := np.intersect1d(true, false)):
        raise InputError(f"the model makes variable {both[0]} both true and false")
    if (index := first_unsatisfied(numbers, pack_model(true), pack_model(false))) is not None:
        clause = _show_clause(numbers, index)
        raise InputError(f"the model does not satisfy clause {index + 1}: {clause}")
    return [f"the model satisfies {count(parser.clauses, 'clause')}"]


def _describe(stage: Stage, seconds: float) -> str:
    if stage.total:
        text = f"{stage.name} the proof: {stage.done / stage.total:.0%} of {stage.total:,} steps"
    else:
        text = f"{stage.name}: {count(stage.done, 'step')}"
    return f"{text}, {seconds:.1f} s"


def _clear_outputs(given: Verify) -> None:
    starts = ((given.lrat, None), (given.core, _CORE_START))
    outputs = {Path(path): start for path, start in starts if path}
    for path, source in product(outputs, map(path_of, (given.file, given.answer))):
        if os.path.exists(path) and os.path.samefile(path, source):
            raise OutputError(path, "it is being read")
    for path, start in outputs.items():
        spare_formula(path, own_start=start)
    for path in outputs:
        empty(path)


def _check_proof(
    given: Verify, numbers: Numbers, parser: Parser, pieces: Iterable[bytes], line: StatusLine
) -> list[str]:
    _clear_outputs(given)
    with TemporaryFile() if given.lrat else nullcontext() as scratch:
        checker = Checker(numbers, scratch, given.every_step)
        follow(checker.check(pieces), _describe, None if given.quiet else line)
        if given.lrat:
            Output(Path(given.lrat)).write_at_once(checker.lrat_pieces(given.binary))
    if given.core:
        core = chain([_CORE_START], checker.core_pieces(parser.variables))
        Output(Path(given.core)).write_at_once(core)
    lemmas = f"checked {checker.checked:,} of {count(checker.lemmas, 'lemma')}"
    lines = [f"{lemmas}, {checker.by_rat:,} by RAT, in {line.seconds:.2f} s"]
    if not given.every_step:
        used = np.count_nonzero(checker.core())
        lines.append(f"the core has {used:,} of {count(parser.clauses, 'clause')}")
    if checker.stray_deletions:
        lines.append(f"ignored {count(checker.stray_deletions, 'deletion')} of absent clauses")
    return lines


def _tell_apart(chunks: Iterator[bytes]) -> tuple[bool, Iterator[bytes]]:
    """Whether a file holds a proof, and its contents. One with nothing in it has no steps."""
    start = next(chunks)
    if is_binary(start):
        return True, chain([start], chunks)
    texts, start, end = decoded(start, chunks), b"", 0
    while end >= len(start) - 1 and (text := next(texts, None)) is not None:
        start += text
        comments = _COMMENTS.match(start)
        end = comments.end() if comments else 0
    return end == len(start) or bool(_PROOF_START.match(start, end)), chain([start], texts)


def _check(given: Verify, numbers: Numbers, parser: Parser, line: StatusLine) -> list[str]:
    """Returns what to say of an answer that holds. Raises InputError for any other."""
    with open(path_of(given.answer), "rb") as file:
        is_proof, pieces = _tell_apart(byte_chunks(file, is_limited=False))
        if is_proof:
            return _check_proof(given, numbers, parser, pieces, line)
        lines = _check_model(numbers, parser, b"".join(pieces))
    if given.lrat or given.core:
        raise InputError("this is a model, which has neither LRAT nor a core")
    return lines


def verify(given: Verify) -> int:
    parser, culprit, line = Parser(), given.file, StatusLine()
    try:
        try:
            numbers = read_formula(path_of(given.file), parser)
            tell_warnings(given.file, parser)
            numbers = parser.with_units(numbers, given.assume or [])
            culprit = given.answer
            lines = _check(given, numbers, parser, line)
        finally:
            line.clear()
    except InputError as error:
        tell(error.describe(culprit))
    except OutputError as error:
        tell(str(error))
        return 1  # That is no verdict on the proof.
    except OSError as error:
        is_scratch = error.filename is None and given.lrat and culprit == given.answer
        tell(f"{'a temporary file' if is_scratch else culprit}: {cause_of(error)}")
    except MemoryError:
        tell(f"{culprit}: memory ran out")
    else:
        print(*([] if given.quiet else [f"c {each}" for each in lines]), "s VERIFIED", sep="\n")
        return 0
    print("s NOT VERIFIED")
    return 1
