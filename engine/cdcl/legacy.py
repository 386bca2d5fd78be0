"""Activities and saved phases, handed from a node to its children through a file."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .state import State

_TRAITS = np.dtype([("activity", np.float32), ("phase", np.int8)])


def activities(state: State, variables: int) -> NDArray[np.float64]:
    """From variable 1 on, in units of the next bump."""
    return state.order.activity.numpy[1 : variables + 1] / state.order.increment


def set_activities(state: State, values: NDArray[np.floating]) -> None:
    """For a solver that has not searched yet."""
    order = state.order
    order.activity.numpy[1 : len(values) + 1] = values
    heap = order.heap.numpy[1 : order.size + 1]
    heap[:] = heap[np.argsort(-order.activity.numpy[heap], kind="stable")]  # Sorted is a heap.
    order.place.numpy[heap] = np.arange(1, order.size + 1)


def bequeath(state: State, variables: int, path: Path) -> None:
    """A reader sees the whole file or none of it."""
    traits = np.empty(variables, _TRAITS)
    traits["activity"] = activities(state, variables)
    traits["phase"] = state.phases.saved.numpy[1 : variables + 1]
    unfinished = path.with_name(f"{path.name}.{os.getpid()}")
    try:
        unfinished.write_bytes(traits.tobytes())
        unfinished.replace(path)
    except OSError:  # The children can do without.
        unfinished.unlink(missing_ok=True)


def inherit(state: State, path: Path) -> bool:
    """For a solver that has not searched yet. False if the parent has left nothing."""
    try:
        traits = np.frombuffer(path.read_bytes(), _TRAITS)
    except FileNotFoundError:
        return False
    set_activities(state, traits["activity"])
    state.phases.saved.numpy[1 : len(traits) + 1] = traits["phase"]
    return True
