"""CHB (Liang and others, 2016): scores that favour variables whose assignment a conflict follows.

Each assignment earns a reward, the more the fresher the variable's last conflict is, and its score
is a moving average of those. CHB and VSIDS take turns on one heap.
"""

import numpy as np
from numpy.typing import NDArray

from ...literals import variable_of
from ...native import routine
from ..analysis.marks import SEEN
from ..state import State
from .vsids import fill_heap, rescore

FIRST_WEIGHT = 0.4
_LAST_WEIGHT, _WEIGHT_STEP = 0.06, 1e-6
_CALM_REWARD = 0.9  # Of that for a propagation that ends in a conflict.


@routine
def date_analysed(state: State) -> None:
    """Note that the variables that are marked as seen took part in the latest conflict."""
    analysis, chb = state.analysis, state.chb
    for position in range(analysis.marked_count):
        if analysis.marks[analysis.marked[position]] == SEEN:
            chb.last_conflict[analysis.marked[position]] = state.counters.conflicts
    chb.weight = max(_LAST_WEIGHT, chb.weight - _WEIGHT_STEP)


@routine
def reward_level(state: State, has_conflict: bool) -> None:
    """Reward the variables of the latest level, which is above the top and just propagated."""
    trail, chb = state.trail, state.chb
    most = 1.0 if has_conflict else _CALM_REWARD
    for position in range(trail.levels[trail.level].start, trail.size):
        variable = variable_of(trail.literals[position])
        reward = most / (state.counters.conflicts - chb.last_conflict[variable] + 1)
        score = state.vsids.activity[variable]
        rescore(state.vsids, variable, score + chb.weight * (reward - score))


def use_chb(state: State, is_used: bool) -> None:
    """Put the scores of CHB on the heap, or those of VSIDS."""
    vsids, chb = state.vsids, state.chb
    if is_used != chb.is_used:
        chb.is_used = is_used
        scores = vsids.activity.numpy
        vsids.activity.point_at(chb.resting.numpy)
        chb.resting.point_at(scores)
        fill_heap(vsids, np.arange(1, state.variables + 1))


def vsids_scores(state: State) -> NDArray[np.float64]:
    return (state.chb.resting if state.chb.is_used else state.vsids.activity).numpy
