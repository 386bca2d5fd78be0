"""The heap of scores, and VSIDS: variables of recent conflicts are decided first."""

import numpy as np
from numpy.typing import NDArray

from ...native import hot, routine
from ..state import Vsids

_TOP = 1
_RESCALE_AT = 1e150


@hot
def _put(vsids: Vsids, place: int, variable: int) -> None:
    vsids.heap[place] = variable
    vsids.place[variable] = place


@hot
def _sift_up(vsids: Vsids, place: int, variable: int) -> None:
    activity = vsids.activity[variable]
    while place > _TOP:
        parent = vsids.heap[place >> 1]
        if vsids.activity[parent] >= activity:
            break
        _put(vsids, place, parent)
        place >>= 1
    _put(vsids, place, variable)


@hot
def _sift_down(vsids: Vsids, place: int, variable: int) -> None:
    heap = vsids.heap
    activity = vsids.activity
    child = 2 * place
    while child <= vsids.size:
        child += activity[heap[min(child + 1, vsids.size)]] > activity[heap[child]]
        if activity[heap[child]] <= activity[variable]:
            break
        _put(vsids, place, heap[child])
        place, child = child, 2 * child
    _put(vsids, place, variable)


@hot
def reinsert(vsids: Vsids, variable: int) -> None:
    if vsids.place[variable] == 0:
        vsids.size += 1
        _sift_up(vsids, vsids.size, variable)


@hot
def most_active(vsids: Vsids) -> int:
    return vsids.heap[_TOP]


@hot
def drop_most_active(vsids: Vsids) -> None:
    dropped, last = vsids.heap[_TOP], vsids.heap[vsids.size]
    vsids.size -= 1
    _sift_down(vsids, _TOP, last)
    vsids.place[dropped] = 0


@hot
def rescore(vsids: Vsids, variable: int, activity: float) -> None:
    has_risen = activity > vsids.activity[variable]
    place = vsids.place[variable]
    vsids.activity[variable] = activity
    if place and has_risen:
        _sift_up(vsids, place, variable)
    elif place:
        _sift_down(vsids, place, variable)


@hot
def update(vsids: Vsids, variable: int, activity: float) -> None:
    """Put a variable into the heap, with at least this activity."""
    if vsids.place[variable] == 0 or activity > vsids.activity[variable]:
        rescore(vsids, variable, activity)
        reinsert(vsids, variable)


@hot
def bump(vsids: Vsids, variable: int) -> None:
    vsids.activity[variable] += vsids.increment
    if vsids.place[variable]:
        _sift_up(vsids, vsids.place[variable], variable)


@routine
def decay(vsids: Vsids) -> None:
    """Make later bumps count more, which is the same as letting all activities fade."""
    vsids.increment /= vsids.decay
    if vsids.increment > _RESCALE_AT:
        for variable in range(len(vsids.activity)):
            vsids.activity[variable] *= 1 / _RESCALE_AT
        vsids.increment *= 1 / _RESCALE_AT


def fill_heap(vsids: Vsids, variables: NDArray[np.integer]) -> None:
    """Hold just these variables. Among equals, the earlier is the more active."""
    ranked = variables[np.argsort(-vsids.activity.numpy[variables], kind="stable")]
    vsids.size = len(ranked)
    vsids.heap.numpy[_TOP : _TOP + vsids.size] = ranked
    vsids.place.numpy[:] = 0
    vsids.place.numpy[ranked] = np.arange(_TOP, _TOP + vsids.size, dtype=np.int32)
