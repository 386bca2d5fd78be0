"""`satctl cubes`: writes a formula, the clauses of its refuted branches, and its cubes, as iCNF."""

import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from ..engine.cdcl import Answer, Cdcl
from ..engine.cdcl.schedule import Options
from ..engine.io import base
from ..engine.io.dimacs import InputError, Parser
from ..engine.lookahead import Cuber, SolvedError
from ..engine.simplify import SimplifyingCdcl
from ..protocol.cubes import CUBE, Branch
from ..protocol.options import resolve
from ..protocol.presets import Settings, preset_settings
from ..protocol.status_line import StatusLine
from ..protocol.text import cause_of, count, tell
from .console import follow, path_of, tell_warnings

_NUMBERS_PER_PIECE = 1 << 16
# The cubes are over the input's variables, so simplifying may add none.
_FIXED: Settings = {"lucky": "off", "factor_effort": 0}


@dataclass(frozen=True)
class Cubes:
    """The command line."""

    file: str
    preset: str | None
    options: Settings
    strict: bool
    relaxed: bool
    quiet: bool


def _base_of(given: Cubes, folder: Path, options: Options) -> base.Base:
    parser = Parser(given.strict, relaxed=given.relaxed)
    deque(base.write_input(Path(path_of(given.file)), folder, parser), maxlen=0)
    tell_warnings(given.file, parser)
    base.write_raw(folder)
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


def _tree_of(formula: base.Base, options: Options, line: StatusLine | None) -> Branch:
    """A formula that lookahead alone refutes is left whole, as the empty cube."""
    solver = Cdcl(options)
    solver.add_clauses(formula.clauses())
    cuber = Cuber(solver, options, [])
    bounds = (options["cube_limit"], options["cube_count"], cuber.threshold)
    slices = cuber.divide([], cuber.cutoff, *bounds)
    try:
        follow(accumulate(_new_cubes(cuber) for _ in slices), _describe, line)
    except SolvedError:
        return Branch()
    return Branch() if cuber.root.is_closed else cuber.root


def _spelt(numbers: list[int]) -> str:
    return "".join([f"{number} " if number else "0\n" for number in numbers])


def _pieces(formula: base.Base, root: Branch, options: Options) -> Iterator[str]:
    leaves = [branch for branch in root.preorder() if not branch.children]
    refuted = [branch.shortened_clause() for branch in leaves if branch.is_closed]
    cubes = [branch for branch in leaves if not branch.is_closed]
    cubes.sort(key=lambda branch: branch.place(options["cube_order"]))
    yield "p inccnf\n"
    original = formula.original()
    for start in range(0, len(original), _NUMBERS_PER_PIECE):
        yield _spelt(original[start : start + _NUMBERS_PER_PIECE].tolist())
    for clause in refuted:
        yield _spelt([*formula.in_input_numbering(clause), 0])
    for branch in cubes:
        cube = branch.path() if options["conquer"] == "fresh" else branch.cube()
        yield "a " + _spelt([*formula.in_input_numbering(cube), 0])


def write_cubes(given: Cubes) -> int:
    options, line = resolve(preset_settings(given.preset) | given.options | _FIXED), StatusLine()
    culprit = "a temporary file"
    try:
        with TemporaryDirectory() as folder:
            try:
                formula = _base_of(given, Path(folder), options)
                root = _tree_of(formula, options, None if given.quiet else line)
            finally:
                line.clear()
            culprit = "cannot write the output"
            with open(sys.stdout.fileno(), "w", closefd=False) as output:
                output.writelines(_pieces(formula, root, options))
    except InputError as error:
        tell(error.describe(given.file))
    except BrokenPipeError:
        pass
    except OSError as error:
        tell(f"{error.filename or culprit}: {cause_of(error)}")
    except MemoryError:
        tell(f"{given.file}: memory ran out")
    else:
        return 0
    return 1
