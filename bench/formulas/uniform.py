"""Uniform random k-SAT, and the COMBINE formulas of Li (2018, 4.7): two such, loosely joined."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..harness.peers import BenchError

Block = NDArray[np.int32]  # Clauses of one length, a row each.
Model = NDArray[np.bool_]  # The value of each variable, with index 0 unused.

_JOINT_LENGTH = 3
_ROWS_PER_WRITE = 100_000


class Shape(NamedTuple):
    length: int
    variables: int
    ratio: float  # Clauses per variable.


def _have_repeats(rows: Block) -> NDArray[np.bool_]:
    return (np.diff(np.sort(np.abs(rows)), axis=1) == 0).any(axis=1)


def _signed(rows: Block, rng: np.random.Generator) -> Block:
    return rows * (1 - 2 * rng.integers(0, 2, rows.shape, np.int32))


def uniform(shape: Shape, seed: int) -> Block:
    """A variable that its clause already has is drawn again."""
    (length, variables, ratio), rng = shape, np.random.default_rng(seed)
    rows = np.empty((round(ratio * variables), length), np.int32)
    for column in range(length):
        missing = np.arange(len(rows))
        while len(missing):
            rows[missing, column] = drawn = rng.integers(1, variables + 1, len(missing))
            missing = missing[(rows[missing, :column] == drawn[:, None]).any(axis=1)]
    return _signed(rows, rng)


def combine(
    parts: Sequence[Block], models: Sequence[Model], border: float, joint: float, seed: int
) -> list[Block]:
    """Both parts, the second with its variables after the first's, and the clauses that join them.

    These are the share `joint` of all clauses. Each has variables of both parts, drawn from the
    share `border` of them, and holds under the two `models`, so the whole is satisfiable.
    """
    rng, (first, second) = np.random.default_rng(seed), parts
    offset, model = len(models[0]) - 1, np.concatenate((models[0], models[1][1:]))
    ranges = (np.arange(1, offset + 1), np.arange(offset + 1, len(model)))
    borders = [rng.permutation(each)[: max(round(border * len(each)), 2)] for each in ranges]
    if sum(map(len, borders)) < _JOINT_LENGTH:
        raise BenchError("the parts have too few variables to be joined")
    wanted = round((len(first) + len(second)) * joint / (1 - joint))
    joints = np.empty((0, _JOINT_LENGTH), np.int32)
    while len(joints) < wanted:
        columns = [rng.choice(each, wanted) for each in (*borders, np.concatenate(borders))]
        rows = _signed(np.column_stack(columns).astype(np.int32), rng)
        hold = (model[np.abs(rows)] == (rows > 0)).any(axis=1)
        joints = np.concatenate((joints, rows[hold & ~_have_repeats(rows)]))
    return [first, second + offset * np.sign(second), joints[:wanted]]


def shuffled(blocks: Sequence[Block], seed: int) -> list[Block]:
    """With the variables numbered at random, so that only a partitioner can find the parts."""
    names = np.random.default_rng(seed).permutation(_largest(blocks)).astype(np.int32) + 1
    return [names[np.abs(block) - 1] * np.sign(block) for block in blocks]


def _largest(blocks: Sequence[Block]) -> int:
    return max(int(np.abs(block).max(initial=0)) for block in blocks)


def text_of(blocks: Sequence[Block]) -> Iterator[str]:
    yield f"p cnf {_largest(blocks)} {sum(map(len, blocks))}\n"
    for block in blocks:
        for start in range(0, len(block), _ROWS_PER_WRITE):
            rows = block[start : start + _ROWS_PER_WRITE]
            yield ("%d " * rows.shape[1] + "0\n") * len(rows) % tuple(rows.ravel().tolist())


def write(path: Path, blocks: Sequence[Block]) -> Path:
    with path.open("w") as file:
        file.writelines(text_of(blocks))
    return path
