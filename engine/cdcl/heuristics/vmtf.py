"""Variable move-to-front: the variables of the latest conflict are decided first."""

import numpy as np
from numpy.typing import NDArray

from ...literals import positive
from ...native import Array, hot, i8, routine
from ..state import UNSET, Vmtf

_ENDS = 0  # Its older neighbour is the newest variable, and its newer one the oldest.
LAST_STAMP = 2**31 - 1


@hot
def _point_at(vmtf: Vmtf, variable: int) -> None:
    vmtf.cursor, vmtf.cursor_stamp = variable, vmtf.links[variable].stamp


@hot
def offer_again(vmtf: Vmtf, variable: int) -> None:
    """Let the cursor reach a variable that has lost its value."""
    if vmtf.links[variable].stamp > vmtf.cursor_stamp:
        _point_at(vmtf, variable)


@hot
def newest_free(vmtf: Vmtf, values: Array[i8]) -> int:
    variable = vmtf.cursor
    while values[positive(variable)] != UNSET:
        variable = vmtf.links[variable].older
    _point_at(vmtf, variable)
    return variable


@routine
def _restamp(vmtf: Vmtf) -> None:
    variable = vmtf.links[_ENDS].newer
    vmtf.stamp = 0
    while variable != _ENDS:
        vmtf.stamp += 1
        vmtf.links[variable].stamp = vmtf.stamp
        variable = vmtf.links[variable].newer
    _point_at(vmtf, vmtf.cursor)


@hot
def move_to_front(vmtf: Vmtf, variable: int) -> None:
    """Make a variable the newest. It must have a value."""
    if vmtf.stamp == LAST_STAMP:
        _restamp(vmtf)
    links = vmtf.links
    link, ends = links[variable], links[_ENDS]
    links[link.older].newer, links[link.newer].older = link.newer, link.older
    link.older, link.newer = ends.older, _ENDS
    links[ends.older].newer = ends.older = variable
    vmtf.stamp += 1
    link.stamp = vmtf.stamp
    if vmtf.cursor == variable:
        vmtf.cursor_stamp = vmtf.stamp


def newest_first(vmtf: Vmtf, variables: int) -> NDArray[np.intp]:
    return np.argsort(-vmtf.links.numpy["stamp"][1 : variables + 1], kind="stable") + 1


def arrange(vmtf: Vmtf, ranked: NDArray[np.integer]) -> None:
    """Hold just these variables, the first as the newest."""
    links = vmtf.links.numpy
    ring = np.concatenate(([_ENDS], ranked, [_ENDS]), dtype=np.int32)
    links["older"][ring[:-1]], links["newer"][ring[1:]] = ring[1:], ring[:-1]
    links["stamp"][ranked] = np.arange(len(ranked), 0, -1, dtype=np.int32)
    vmtf.stamp = len(ranked)
    rewind(vmtf)


def rewind(vmtf: Vmtf) -> None:
    """Make the cursor right, whatever has a value."""
    vmtf.cursor = int(vmtf.links.numpy["older"][_ENDS])
    vmtf.cursor_stamp = int(vmtf.links.numpy["stamp"][vmtf.cursor])
