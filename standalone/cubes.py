"""`satctl cubes`: writes a formula, the clauses of its refuted branches, and its cubes, as iCNF.

Other readers of iCNF know no XOR lines, so those are written as the clauses that they are cut into.
"""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ..engine.cdcl import Answer, Cdcl
from ..engine.cdcl.runner import Options
from ..engine.formula import Numbers
from ..engine.io import base
from ..engine.io.dimacs import InputError, Parser
from ..engine.io.spelling import dimacs_text
from ..engine.lookahead import Cuber, SolvedError
from ..engine.simplify import SimplifyingCdcl
from ..protocol import limits
from ..protocol.cubes import CUBE, Branch
from ..protocol.options import resolve
from ..protocol.presets import Settings, preset_settings
from ..protocol.text import WARNING, cause_of, count, tell
from .console import Console, path_of, tell_warnings

_NUMBERS_PER_PIECE = 1 << 16
# The cubes are over the raw formula's variables, so simplifying may add none.
_FIXED: Settings = {"lucky": "off", "factor_effort": 0}


@dataclass(frozen=True)
class CubesArguments:
    """The command line, as satctl has parsed it."""

    file: str
    preset: str | None
    options: Settings
    strict: bool
    relaxed: bool
    quiet: bool


class _Numbering:
    """The output's variables: the input's, and then the auxiliary ones of its XORs."""

    def __init__(self, raw: base.Base, variables: int) -> None:
        self.first_auxiliary = variables + 1
        self.auxiliaries = int(np.count_nonzero(raw.input_numbers >= base.FIRST_AUXILIARY))
        if variables + self.auxiliaries > limits.MAX_VARIABLES:
            raise InputError("as clauses, the XORs need variables past satd's limit of 100 million")

    def text_of(self, formula: base.Base, numbers: Numbers | list[int]) -> bytes:
        """Spell literals and zeros that are in the formula's own numbering."""
        names = formula.input_numbers[np.abs(numbers)]
        names[names >= base.FIRST_AUXILIARY] -= base.FIRST_AUXILIARY - self.first_auxiliary
        return dimacs_text((names * np.sign(numbers)).tolist())


def _read(arguments: CubesArguments, folder: Path) -> _Numbering:
    """Write the raw formula."""
    parser = Parser(arguments.strict, relaxed=arguments.relaxed, takes_xors=True)
    deque(base.write_input(Path(path_of(arguments.file)), folder, parser), maxlen=0)
    tell_warnings(arguments.file, parser)
    base.write_raw(folder)
    numbering = _Numbering(base.Base(folder), parser.variables)
    if numbering.auxiliaries:
        added = f"with new variables from {numbering.first_auxiliary}"
        tell(f"{WARNING}{arguments.file}: the XORs are written as clauses, {added}")
    return numbering


def _base_of(folder: Path, options: Options) -> base.Base:
    if options["preprocess"] == "off":
        return base.Base(folder)
    solver = SimplifyingCdcl(options)
    solver.add_clauses(base.Base(folder).clauses())
    deque(solver.simplify(options["preprocess_ticks"]), maxlen=0)
    if solver.run(conflicts=0) is not Answer.UNKNOWN:
        return base.Base(folder)
    base.write_simplified(folder, solver.extract(), None)
    return base.Base(folder, is_simplified=True)


def _new_cubes(cuber: Cuber) -> int:
    return memoryview(cuber.take_findings()).cast("i").tolist().count(CUBE)


def _describe(cubes: int, seconds: float) -> str:
    return f"cubing: {seconds:.1f} s, {count(cubes, 'cube')}"


def _tree_of(formula: base.Base, options: Options, console: Console) -> Branch:
    """Divide the formula. One that lookahead alone refutes is left whole, as the empty cube."""
    solver = Cdcl(options)
    solver.add_clauses(formula.clauses())
    cuber = Cuber(solver, options, [])
    limit, most_cubes = options["cube_limit"], options["cube_count"]
    slices = cuber.divide([], cuber.cutoff, limit, most_cubes, cuber.threshold)
    try:
        console.follow(accumulate(_new_cubes(cuber) for _ in slices), _describe)
    except SolvedError:
        return Branch()
    return Branch() if cuber.root.is_closed else cuber.root


def _clause_pieces(raw: base.Base, numbering: _Numbering) -> Iterator[bytes]:
    yield b"p inccnf\n"
    clauses = raw.clauses()
    for start in range(0, len(clauses), _NUMBERS_PER_PIECE):
        yield numbering.text_of(raw, clauses[start : start + _NUMBERS_PER_PIECE])


def _tree_pieces(
    formula: base.Base, numbering: _Numbering, root: Branch, options: Options
) -> Iterator[bytes]:
    leaves = [branch for branch in root.preorder() if not branch.children]
    refuted = [branch.shortened_clause() for branch in leaves if branch.is_closed]
    cubes = [branch for branch in leaves if not branch.is_closed]
    cubes.sort(key=lambda branch: branch.place(options["cube_order"]))
    for clause in refuted:
        yield numbering.text_of(formula, [*clause, 0])
    for branch in cubes:
        cube = branch.path() if options["conquer"] == "fresh" else branch.cube()
        yield b"a " + numbering.text_of(formula, [*cube, 0])


def write_cubes(arguments: CubesArguments) -> int:
    """Run the command, and return its exit code."""
    options = resolve(preset_settings(arguments.preset) | arguments.options | _FIXED)
    at_fault = "a temporary file"
    try:
        with TemporaryDirectory() as temporary:
            folder = Path(temporary)
            with closing(Console(arguments.quiet)) as console:
                numbering = _read(arguments, folder)
                formula = _base_of(folder, options)
                root = _tree_of(formula, options, console)
            at_fault = "cannot write the output"
            with open(sys.stdout.fileno(), "wb", closefd=False) as output:
                output.writelines(_clause_pieces(base.Base(folder), numbering))
                output.writelines(_tree_pieces(formula, numbering, root, options))
    except InputError as error:
        tell(error.describe(arguments.file))
    except BrokenPipeError:
        pass
    except OSError as error:
        tell(f"{error.filename or at_fault}: {cause_of(error)}")
    except MemoryError:
        tell(f"{arguments.file}: memory ran out")
    else:
        return 0
    return 1
