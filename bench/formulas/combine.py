"""The COMBINE formulas of Li (2018, 4.7): two satisfiable uniform ones, loosely joined.

Their models come from probsat.c, so that no formula is chosen for suiting satd's own walk.
"""

import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satd.client.commands import values

from ..harness.peers import BenchError
from . import uniform
from .uniform import Block, UniformShape

Model = NDArray[np.bool_]  # The value of each variable, with index 0 unused.

_BORDER, _JOINT = 0.2, 0.003
_JOINT_LENGTH = 3
# A part is drawn again unless it is solved within the greater of these two.
_MOST_VISITS = 1_500_000_000  # A flip visits each clause of its variable.
_MOST_FLIPS_PER_VARIABLE = 1000
_MOST_DRAWS = 30


class Family(NamedTuple):
    """Satisfiable formulas of one uniform part, or of two that are joined."""

    parts: Sequence[UniformShape]
    border: float = _BORDER  # The share of the variables that may join the parts.
    joint: float = _JOINT  # The share of the clauses that join them.
    is_shuffled: bool = False


def find_model(clauses: Block, seed: int, most_flips: int) -> Model | None:
    """Compiles and runs probsat.c."""
    if not shutil.which("cc"):
        raise BenchError("probsat.c needs a C compiler, and there is no cc on PATH")
    source = Path(__file__).with_name("probsat.c")
    with tempfile.TemporaryDirectory() as folder:
        program, formula = Path(folder, "probsat"), Path(folder, "part.cnf")
        subprocess.run(["cc", "-O3", "-march=native", "-o", program, source, "-lm"], check=True)
        uniform.write(formula, [clauses])
        command = [program, formula, str(seed), str(most_flips)]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    if not lines:
        raise BenchError("probsat.c failed")
    if not lines[-1].startswith("v"):
        return None
    return np.array([0, *lines[-1].split()[1:-1]], np.int32) > 0


def _satisfiable_part(shape: UniformShape, seeds: Iterator[int]) -> tuple[Block, Model]:
    visits_per_flip = shape.length * max(shape.ratio, 1)
    most = max(int(_MOST_VISITS / visits_per_flip), _MOST_FLIPS_PER_VARIABLE * shape.variables)
    for seed in islice(seeds, _MOST_DRAWS):
        clauses = uniform.uniform(shape, seed)
        if (model := find_model(clauses, seed, most)) is not None:
            return clauses, model
    raise BenchError(f"probsat.c solved none of {_MOST_DRAWS} formulas of the shape {shape}")


def join(parts: Sequence[Block], models: Sequence[Model], family: Family, seed: int) -> list[Block]:
    """Both parts, the second with its variables after the first's, and the clauses that join them.

    Each of those has variables of both parts, and holds under the two models.
    """
    rng = np.random.default_rng(seed)
    first, second = parts
    offset = len(models[0]) - 1
    model = np.concatenate((models[0], models[1][1:]))
    ranges = (np.arange(1, offset + 1), np.arange(offset + 1, len(model)))
    borders = [rng.permutation(each)[: max(round(family.border * len(each)), 2)] for each in ranges]
    if sum(map(len, borders)) < _JOINT_LENGTH:
        raise BenchError("the parts have too few variables to be joined")
    wanted = round((len(first) + len(second)) * family.joint / (1 - family.joint))
    joints = np.empty((0, _JOINT_LENGTH), np.int32)
    while len(joints) < wanted:
        columns = [rng.choice(each, wanted) for each in (*borders, np.concatenate(borders))]
        rows = uniform.with_random_signs(np.column_stack(columns).astype(np.int32), rng)
        hold = (model[np.abs(rows)] == (rows > 0)).any(axis=1)
        are_distinct = np.diff(np.sort(np.abs(rows)), axis=1).all(axis=1)
        joints = np.concatenate((joints, rows[hold & are_distinct]))
    return [first, second + offset * np.sign(second), joints[:wanted]]


def shuffled(blocks: Sequence[Block], seed: int) -> list[Block]:
    """Numbers the variables at random, so that only a partitioner can find the parts."""
    rng = np.random.default_rng(seed)
    names = rng.permutation(uniform.largest_variable(blocks)).astype(np.int32) + 1
    return [names[np.abs(block) - 1] * np.sign(block) for block in blocks]


def satisfiable_formula(family: Family, seed: int) -> list[Block]:
    seeds = count(2 * _MOST_DRAWS * seed)
    parts, models = zip(*(_satisfiable_part(shape, seeds) for shape in family.parts), strict=True)
    if len(parts) == 1:
        return list(parts)
    blocks = join(parts, models, family, seed)
    return shuffled(blocks, seed) if family.is_shuffled else blocks


def _share(text: str) -> float:
    if not 0 <= float(text) < 1:
        raise ArgumentTypeError(f"expected a share from 0 to below 1, not {text!r}")
    return float(text)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("shapes", nargs=2, type=uniform.parse_shape, metavar="LENGTH,VARIABLES,RATIO")
    add("--border", type=_share, default=_BORDER, help="share of the variables that may join them")
    add("--joint", type=_share, default=_JOINT, help="share of the clauses that join them")
    add("--shuffle", action="store_true", help="number the variables at random")
    add("--seed", type=values.whole("seed"), default=0)


def run(args: Namespace) -> None:
    family = Family(args.shapes, args.border, args.joint, args.shuffle)
    sys.stdout.writelines(uniform.text_of(satisfiable_formula(family, args.seed)))
