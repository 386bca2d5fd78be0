"""Activities and saved phases, handed from a node to its children through a file."""

import os
from pathlib import Path

import numpy as np

from .state import State

_TRAITS = np.dtype([("activity", np.float32), ("phase", np.int8)])


def bequeath(state: State, variables: int, path: Path) -> None:
    """A reader sees the whole file or none of it."""
    traits, base = np.empty(variables, _TRAITS), slice(1, variables + 1)
    traits["activity"] = state.order.activity.numpy[base] / state.order.increment
    traits["phase"] = state.phases.saved.numpy[base]
    unfinished = path.with_name(f"{path.name}.{os.getpid()}")
    unfinished.write_bytes(traits.tobytes())
    unfinished.replace(path)


def inherit(state: State, path: Path) -> bool:
    """For a solver that has not searched yet. False if the parent has left nothing."""
    try:
        traits = np.frombuffer(path.read_bytes(), _TRAITS)
    except FileNotFoundError:
        return False
    order, base = state.order, slice(1, len(traits) + 1)
    order.activity.numpy[base] = traits["activity"]
    state.phases.saved.numpy[base] = traits["phase"]
    heap = order.heap.numpy[1 : order.size + 1]
    heap[:] = heap[np.argsort(-order.activity.numpy[heap], kind="stable")]  # Sorted is a heap.
    order.place.numpy[heap] = np.arange(1, order.size + 1)
    return True
