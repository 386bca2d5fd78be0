"""The heap of scores, and VSIDS: variables of recent conflicts are decided first."""

import numpy as np
from numpy.typing import NDArray

from ...native import hot, routine
from ..state import Order

_TOP = 1
_RESCALE_AT = 1e150


@hot
def _put(order: Order, place: int, variable: int) -> None:
    order.heap[place] = variable
    order.place[variable] = place


@hot
def _sift_up(order: Order, place: int, variable: int) -> None:
    activity = order.activity[variable]
    while place > _TOP:
        parent = order.heap[place >> 1]
        if order.activity[parent] >= activity:
            break
        _put(order, place, parent)
        place >>= 1
    _put(order, place, variable)


@hot
def _sift_down(order: Order, place: int, variable: int) -> None:
    heap, activity, child = order.heap, order.activity, 2 * place
    while child <= order.size:
        child += activity[heap[min(child + 1, order.size)]] > activity[heap[child]]
        if activity[heap[child]] <= activity[variable]:
            break
        _put(order, place, heap[child])
        place, child = child, 2 * child
    _put(order, place, variable)


@hot
def reinsert(order: Order, variable: int) -> None:
    if order.place[variable] == 0:
        order.size += 1
        _sift_up(order, order.size, variable)


@hot
def most_active(order: Order) -> int:
    return order.heap[_TOP]


@hot
def drop_most_active(order: Order) -> None:
    dropped, last = order.heap[_TOP], order.heap[order.size]
    order.size -= 1
    _sift_down(order, _TOP, last)
    order.place[dropped] = 0


@hot
def rescore(order: Order, variable: int, activity: float) -> None:
    has_risen, place = activity > order.activity[variable], order.place[variable]
    order.activity[variable] = activity
    if place and has_risen:
        _sift_up(order, place, variable)
    elif place:
        _sift_down(order, place, variable)


@hot
def update(order: Order, variable: int, activity: float) -> None:
    """Put a variable into the heap, with at least this activity."""
    if order.place[variable] == 0:
        order.activity[variable] = activity
        reinsert(order, variable)
    elif activity > order.activity[variable]:
        order.activity[variable] = activity
        _sift_up(order, order.place[variable], variable)


@hot
def bump(order: Order, variable: int) -> None:
    order.activity[variable] += order.increment
    if order.place[variable]:
        _sift_up(order, order.place[variable], variable)


@routine
def decay(order: Order) -> None:
    """Make later bumps count more, which is the same as letting all activities fade."""
    order.increment /= order.decay
    if order.increment > _RESCALE_AT:
        for variable in range(len(order.activity)):
            order.activity[variable] *= 1 / _RESCALE_AT
        order.increment *= 1 / _RESCALE_AT


def fill_heap(order: Order, variables: NDArray[np.integer]) -> None:
    """Hold just these. Among equals, the earlier is the more active."""
    ranked = variables[np.argsort(-order.activity.numpy[variables], kind="stable")]
    order.size = len(ranked)
    order.heap.numpy[_TOP : _TOP + order.size] = ranked
    order.place.numpy[:] = 0
    order.place.numpy[ranked] = np.arange(_TOP, _TOP + order.size, dtype=np.int32)
