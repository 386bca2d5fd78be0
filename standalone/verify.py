"""`satctl verify`: checks a model, or a DRAT or LRAT proof, against a formula."""

from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass
from itertools import chain, tee
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np

from ..engine.checker import Checker, LratChecker, Stage, kinds
from ..engine.formula import Numbers, first_unsatisfied, first_unsatisfied_xor, pack_model
from ..engine.io.dimacs import InputError, Parser, XorProofError, text_chunks
from ..engine.io.dimacs.answer import read_model
from ..engine.io.dimacs.dialect import Dialect, dialect_of
from ..engine.io.dimacs.labelled import WeightedParser
from ..engine.io.dimacs.source import byte_chunks
from ..engine.soft_clauses import SoftClauses, hard_and_soft
from ..protocol.output_kinds import CORE, CORE_START, PROOF
from ..protocol.outputs import OutputError
from ..protocol.packing import PackingWriter
from ..protocol.system.disk import check_room
from ..protocol.text import cause_of, count, tell
from .console import Console, path_of, tell_warnings


@dataclass(frozen=True)
class VerifyArguments:
    """The command line, as satctl has parsed it."""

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


def _check_cost(cost: int, claimed: int | None) -> list[str]:
    if claimed not in (None, cost):
        raise InputError(f"the model costs {cost}, but the answer says {claimed}")
    return [f"it costs {cost}; whether another model costs less is not checked"]


def _strays(deletions: int) -> list[str]:
    return [f"ignored {count(deletions, 'deletion')} of absent clauses"] if deletions else []


class _Rereadable:
    """The text of a file that may be a pipe. It holds what was read, until the last reading."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks

    def read(self) -> Iterator[bytes]:
        self._chunks, copy = tee(self._chunks)
        return copy

    def read_last(self) -> Iterator[bytes]:
        return self._chunks


class _Verifier:
    """A formula to check an answer against.

    Each check returns what to say of an answer that holds, and raises InputError for any other.
    """

    def __init__(self, arguments: VerifyArguments, console: Console) -> None:
        self._arguments = arguments
        self._console = console
        self._soft: SoftClauses | None = None
        with open(path_of(arguments.file), "rb") as file:
            chunks = _Rereadable(text_chunks(file))
            is_weighted = dialect_of(chunks.read, arguments.file) is Dialect.WCNF
            self._parser = parser = (
                WeightedParser(relaxed=arguments.relaxed)
                if is_weighted
                else Parser(relaxed=arguments.relaxed, takes_xors=True)
            )
            numbers = parser.read_all(chunks.read_last())
        tell_warnings(arguments.file, parser)
        if isinstance(parser, WeightedParser):
            if arguments.assume:
                raise InputError("--assume does not go with WCNF")
            numbers, self._soft = hard_and_soft(numbers, parser.notes().labels)
        self._numbers = parser.with_units(numbers, arguments.assume or [])
        self._xors = parser.take_xors()
        self._clauses = parser.clauses - (len(self._soft.weights) if self._soft else 0)

    def check(self, answer: str) -> list[str]:
        with open(path_of(answer), "rb") as file:
            kind, pieces = kinds.tell_kind(byte_chunks(file), self._clauses)
            if kind in (kinds.DRAT, kinds.LRAT) and self._parser.xor_line:
                raise XorProofError(self._parser.xor_line)
            if kind == kinds.DRAT:
                return self._check_drat(pieces)
            if output := self._arguments.lrat or self._arguments.core:
                raise OutputError(output, f"it takes a DRAT proof, and {answer} holds {kind}")
            if kind == kinds.LRAT:
                return self._check_lrat(pieces)
            return self._check_model(b"".join(pieces))

    def _check_model(self, text: bytes) -> list[str]:
        numbers, xors, variables = self._numbers, self._xors, self._parser.variables
        literals, open_line, cost = read_model(text, has_cost=self._soft is not None)
        named = np.abs(literals)
        others = self._soft.numbers if self._soft else xors
        if open_line and len(np.setdiff1d(np.abs(np.append(numbers, others)), np.append(named, 0))):
            fault = "lacks variables" if self._soft else "has no closing 0, and lacks variables"
            raise InputError(f"the model {fault}. Was the file cut off?", open_line)
        if (unknown := named[named > variables]).size:
            known = count(variables, "variable")
            raise InputError(f"the model names variable {unknown[0]}, but the formula has {known}")
        true, false = literals[literals > 0], -literals[literals < 0]
        if (both := np.intersect1d(true, false)).size:
            raise InputError(f"the model makes variable {both[0]} both true and false")
        model = pack_model(true), pack_model(false)
        noun = "hard clause" if self._soft else "clause"
        if (index := first_unsatisfied(numbers, *model)) is not None:
            clause = _show_clause(numbers, index)
            raise InputError(f"the model does not satisfy {noun} {index + 1}: {clause}")
        if (index := first_unsatisfied_xor(xors, *model)) is not None:
            xor = _show_clause(xors, index)
            raise InputError(f"the model does not satisfy XOR {index + 1}: x{xor}")
        lines = [f"the model satisfies {count(self._clauses, noun)}"]
        return lines + (_check_cost(self._soft.cost_of(*model), cost) if self._soft else [])

    def _check_lrat(self, pieces: Iterator[bytes]) -> list[str]:
        checker = LratChecker(self._numbers)
        self._console.follow(checker.check(pieces), _describe)
        progress = checker.progress
        lemmas = f"{count(progress.lemmas, 'lemma')} by their hints"
        return [self._summary(lemmas, progress.by_rat), *_strays(progress.stray_deletions)]

    def _check_drat(self, pieces: Iterator[bytes]) -> list[str]:
        arguments = self._arguments
        with TemporaryFile() if arguments.lrat else nullcontext() as scratch:
            checker = Checker(self._numbers, scratch, arguments.every_step)
            self._console.follow(_with_room(checker.check(pieces), scratch), _describe)
            if arguments.lrat:
                lrat = checker.lrat_pieces(arguments.binary)
                PackingWriter(arguments.lrat, PROOF).write_at_once(lrat)
        if arguments.core:
            core = chain([CORE_START], checker.core_pieces(self._parser.variables))
            PackingWriter(arguments.core, CORE).write_at_once(core)
        state = checker.state
        lemmas = f"{state.checked:,} of {count(state.lemmas, 'lemma')}"
        lines = [self._summary(lemmas, state.by_rat)]
        if not arguments.every_step:
            used = np.count_nonzero(checker.core())
            lines.append(f"the core has {used:,} of {count(self._clauses, 'clause')}")
        return lines + _strays(state.stray_deletions)

    def _summary(self, lemmas: str, by_rat: int) -> str:
        return f"checked {lemmas}, {by_rat:,} by RAT, in {self._console.seconds:.2f} s"


def verify(arguments: VerifyArguments) -> int:
    """Run the command, and return its exit code."""
    at_fault = arguments.file
    try:
        with closing(Console(arguments.quiet)) as console:
            verifier = _Verifier(arguments, console)
            at_fault = arguments.answer
            lines = verifier.check(arguments.answer)
    except XorProofError as error:
        tell(error.describe(arguments.file))
    except InputError as error:
        tell(error.describe(at_fault))
    except OutputError as error:
        tell(str(error))
        return 1  # That is no verdict on the proof.
    except OSError as error:
        is_scratch = error.filename is None and arguments.lrat and at_fault == arguments.answer
        tell(f"{'a temporary file' if is_scratch else at_fault}: {cause_of(error)}")
    except MemoryError:
        tell(f"{at_fault}: memory ran out")
    else:
        comments = [] if arguments.quiet else [f"c {line}" for line in lines]
        print(*comments, "s VERIFIED", sep="\n")
        return 0
    print("s NOT VERIFIED")
    return 1
