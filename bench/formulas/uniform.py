"""Uniform random k-SAT."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satd.client.commands import values

Block = NDArray[np.int32]  # Clauses of one length, a row each.

_ROWS_PER_WRITE = 100_000


class UniformShape(NamedTuple):
    """The parameters of a uniform formula."""

    length: int
    variables: int
    ratio: float  # Clauses per variable.


def with_random_signs(rows: Block, rng: np.random.Generator) -> Block:
    return rows * (1 - 2 * rng.integers(0, 2, rows.shape, np.int32))


def uniform(shape: UniformShape, seed: int) -> Block:
    """Random clauses, each on distinct variables."""
    rng = np.random.default_rng(seed)
    rows = np.empty((round(shape.ratio * shape.variables), shape.length), np.int32)
    for column in range(shape.length):
        missing = np.arange(len(rows))
        while len(missing):
            rows[missing, column] = drawn = rng.integers(1, shape.variables + 1, len(missing))
            missing = missing[(rows[missing, :column] == drawn[:, None]).any(axis=1)]
    return with_random_signs(rows, rng)


def largest_variable(blocks: Sequence[Block]) -> int:
    return max(int(np.abs(block).max(initial=0)) for block in blocks)


def text_of(blocks: Sequence[Block]) -> Iterator[str]:
    yield f"p cnf {largest_variable(blocks)} {sum(map(len, blocks))}\n"
    for block in blocks:
        line = "%d " * block.shape[1] + "0\n"
        for start in range(0, len(block), _ROWS_PER_WRITE):
            rows = block[start : start + _ROWS_PER_WRITE]
            yield line * len(rows) % tuple(rows.ravel().tolist())


def write(path: Path, blocks: Sequence[Block]) -> None:
    with path.open("w") as file:
        file.writelines(text_of(blocks))


def parse_shape(text: str) -> UniformShape:
    with suppress(ValueError):
        length, variables, ratio = text.split(",")
        shape = UniformShape(int(length), int(variables), float(ratio))
        if 1 <= shape.length <= shape.variables and 1 <= shape.ratio * shape.variables < 1e9:
            return shape
    raise ArgumentTypeError(f"expected a shape such as 3,1000,4.2, not {text!r}")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("shape", type=parse_shape, metavar="LENGTH,VARIABLES,RATIO")
    parser.add_argument("--seed", type=values.whole("seed"), default=0)


def run(args: Namespace) -> None:
    sys.stdout.writelines(text_of([uniform(args.shape, args.seed)]))
