"""`satctl verify`: checks a model, or a DRAT or LRAT proof, against a formula."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np

from ..engine.checker import Checker, LratChecker, Stage, kinds
from ..engine.formula import Numbers, first_unsatisfied, pack_model, read_formula
from ..engine.io.dimacs import InputError, Parser
from ..engine.io.dimacs.answer import read_model
from ..engine.io.dimacs.source import byte_chunks
from ..engine.io.output import Output
from ..protocol.output_kinds import CORE, CORE_START, PROOF
from ..protocol.outputs import OutputError
from ..protocol.status_line import StatusLine
from ..protocol.system.disk import check_room
from ..protocol.text import cause_of, count, tell
from .console import follow, path_of, tell_warnings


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
    relaxed: bool = False


def _show_clause(numbers: Numbers, index: int) -> str:
    ends = np.flatnonzero(numbers == 0)
    clause = numbers[ends[index - 1] + 1 if index else 0 : ends[index] + 1]
    return " ".join(map(str, clause[:12])) + (" ..." if len(clause) > 12 else "")


def _check_model(numbers: Numbers, parser: Parser, text: bytes) -> list[str]:
    literals, open_line = read_model(text)
    if open_line and len(np.setdiff1d(np.abs(numbers), np.append(np.abs(literals), 0))):
        cause = "the model has no closing 0, and lacks variables. Was the file cut off?"
        raise InputError(cause, open_line)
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


def _with_room(stages: Iterator[Stage], scratch: BinaryIO | None) -> Iterator[Stage]:
    for stage in stages:
        if scratch:
            check_room(scratch.fileno(), scratch.tell())
        yield stage


def _strays(deletions: int) -> list[str]:
    return [f"ignored {count(deletions, 'deletion')} of absent clauses"] if deletions else []


def _check_lrat(
    given: Verify, numbers: Numbers, pieces: Iterable[bytes], line: StatusLine
) -> list[str]:
    checker = LratChecker(numbers)
    follow(checker.check(pieces), _describe, None if given.quiet else line)
    progress = checker.progress
    lemmas = f"checked {count(progress.lemmas, 'lemma')} by their hints"
    summary = f"{lemmas}, {progress.by_rat:,} by RAT, in {line.seconds:.2f} s"
    return [summary, *_strays(progress.stray_deletions)]


def _check_drat(
    given: Verify, numbers: Numbers, parser: Parser, pieces: Iterable[bytes], line: StatusLine
) -> list[str]:
    with TemporaryFile() if given.lrat else nullcontext() as scratch:
        checker = Checker(numbers, scratch, given.every_step)
        stages = _with_room(checker.check(pieces), scratch)
        follow(stages, _describe, None if given.quiet else line)
        if given.lrat:
            Output(Path(given.lrat), PROOF).write_at_once(checker.lrat_pieces(given.binary))
    if given.core:
        core = chain([CORE_START], checker.core_pieces(parser.variables))
        Output(Path(given.core), CORE).write_at_once(core)
    lemmas = f"checked {checker.checked:,} of {count(checker.lemmas, 'lemma')}"
    lines = [f"{lemmas}, {checker.by_rat:,} by RAT, in {line.seconds:.2f} s"]
    if not given.every_step:
        used = np.count_nonzero(checker.core())
        lines.append(f"the core has {used:,} of {count(parser.clauses, 'clause')}")
    return lines + _strays(checker.stray_deletions)


def _check(given: Verify, numbers: Numbers, parser: Parser, line: StatusLine) -> list[str]:
    """Returns what to say of an answer that holds. Raises InputError for any other."""
    with open(path_of(given.answer), "rb") as file:
        kind, pieces = kinds.tell_kind(byte_chunks(file, is_limited=False), parser.clauses)
        if kind == kinds.DRAT:
            return _check_drat(given, numbers, parser, pieces, line)
        if output := given.lrat or given.core:
            raise OutputError(output, f"it takes a DRAT proof, and {given.answer} holds {kind}")
        if kind == kinds.LRAT:
            return _check_lrat(given, numbers, pieces, line)
        return _check_model(numbers, parser, b"".join(pieces))


def verify(given: Verify) -> int:
    parser, culprit, line = Parser(relaxed=given.relaxed), given.file, StatusLine()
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
