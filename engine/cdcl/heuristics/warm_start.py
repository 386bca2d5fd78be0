"""The order of decisions and the saved phases, handed from a node to its children."""

import numpy as np
from numpy.typing import NDArray

from ..numbering import by_name
from ..state import FALSE, State
from .chb import vsids_scores
from .vmtf import arrange
from .vsids import fill_heap

_TRAITS = np.dtype([("activity", np.float32), ("stamp", np.int32), ("phase", np.int8)])


def activities(state: State, variables: int) -> NDArray[np.float64]:
    """The activities of VSIDS from variable 1 on, in units of the next bump."""
    return by_name(state, vsids_scores(state), variables) / state.vsids.increment


def stamps(state: State, variables: int) -> NDArray[np.int32]:
    """Each variable's place in the queue, from 1 on: the greater, the sooner it is decided."""
    stamped = by_name(state, state.vmtf.links.numpy["stamp"], variables)
    return np.unique(stamped, return_inverse=True)[1].astype(np.int32)


def set_order(state: State, activity: NDArray[np.floating], stamp: NDArray[np.number]) -> None:
    """Give a solver that has not searched yet these `activities` and `stamps`."""
    everything = np.arange(1, state.variables + 1)
    vsids_scores(state)[1 : len(activity) + 1] = activity
    fill_heap(state.vsids, everything)
    everything[: len(stamp)] = np.argsort(-stamp, kind="stable") + 1
    arrange(state.vmtf, everything)


def pack_warm_start(state: State, variables: int) -> bytes:
    traits = np.empty(variables, _TRAITS)
    traits["activity"] = activities(state, variables)
    traits["stamp"] = stamps(state, variables)
    traits["phase"] = by_name(state, state.phases.saved.numpy, variables, FALSE)
    return traits.tobytes()


def inherit(state: State, warm_start: bytes) -> None:
    """Give a solver that has not searched yet what `pack_warm_start` made."""
    traits = np.frombuffer(warm_start, _TRAITS)
    set_order(state, traits["activity"], traits["stamp"])
    state.phases.saved.numpy[1 : len(traits) + 1] = traits["phase"]
