"""Variable move-to-front: the variables of the latest conflict are decided first."""

import numpy as np
from numpy.typing import NDArray

from ...literals import positive
from ...native import Array, hot, i8, routine
from ..state import UNSET, Queue

_ENDS = 0  # Its older neighbour is the newest variable, and its newer one the oldest.
LAST_STAMP = 2**31 - 1


@hot
def _point_at(queue: Queue, variable: int) -> None:
    queue.cursor, queue.cursor_stamp = variable, queue.links[variable].stamp


@hot
def offer_again(queue: Queue, variable: int) -> None:
    """It has lost its value."""
    if queue.links[variable].stamp > queue.cursor_stamp:
        _point_at(queue, variable)


@hot
def newest_free(queue: Queue, values: Array[i8]) -> int:
    variable = queue.cursor
    while values[positive(variable)] != UNSET:
        variable = queue.links[variable].older
    _point_at(queue, variable)
    return variable


@routine
def _restamp(queue: Queue) -> None:
    variable, queue.stamp = queue.links[_ENDS].newer, 0
    while variable != _ENDS:
        queue.stamp += 1
        queue.links[variable].stamp = queue.stamp
        variable = queue.links[variable].newer
    _point_at(queue, queue.cursor)


@hot
def move_to_front(queue: Queue, variable: int) -> None:
    """It must have a value."""
    if queue.stamp == LAST_STAMP:
        _restamp(queue)
    links = queue.links
    link, ends = links[variable], links[_ENDS]
    links[link.older].newer, links[link.newer].older = link.newer, link.older
    link.older, link.newer = ends.older, _ENDS
    links[ends.older].newer = ends.older = variable
    queue.stamp += 1
    link.stamp = queue.stamp
    if queue.cursor == variable:
        queue.cursor_stamp = queue.stamp


def newest_first(queue: Queue, variables: int) -> NDArray[np.intp]:
    return np.argsort(-queue.links.numpy["stamp"][1 : variables + 1], kind="stable") + 1


def arrange(queue: Queue, ranked: NDArray[np.integer]) -> None:
    """Hold just these variables, the first as the newest."""
    links, ring = queue.links.numpy, np.concatenate(([_ENDS], ranked, [_ENDS]), dtype=np.int32)
    links["older"][ring[:-1]], links["newer"][ring[1:]] = ring[1:], ring[:-1]
    links["stamp"][ranked] = np.arange(len(ranked), 0, -1, dtype=np.int32)
    queue.stamp = len(ranked)
    rewind(queue)


def append_oldest(queue: Queue, new: NDArray[np.int32], known: int) -> None:
    arrange(queue, np.concatenate((newest_first(queue, known), new)) if known else new)


def rewind(queue: Queue) -> None:
    """Make the cursor right, whatever has a value."""
    queue.cursor = int(queue.links.numpy["older"][_ENDS])
    queue.cursor_stamp = int(queue.links.numpy["stamp"][queue.cursor])
