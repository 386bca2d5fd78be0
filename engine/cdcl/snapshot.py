"""A solver's progress in a file, from which another solver on the same node carries on.

The file is part of a checkpoint, so later versions of satd must read it. It is a numpy archive:

- clauses: the units and learnt clauses, as the records of protocol/records.py
- activity: that of VSIDS, per variable from 1 on, in units of the next bump
- stamps: per variable from 1 on, its place in the queue.
- saved, target, best: the phases, per variable from 1 on
- marks: a JSON object with the places that the schedule and the restarts have reached

All is in the base's numbering. What the solver did to its own copy of the base is left out, and
so are the scores of CHB, which forget within a few assignments.
"""

import json
from pathlib import Path

import numpy as np

from ..io.archive import read_archive, write_archive
from ..native import Array, Struct, i8
from .heuristics.warm_start import activities, set_order, stamps
from .numbering import by_name
from .sharing.sharing import ClauseSharing
from .solver import Cdcl
from .state import FALSE, UNSET, State


def _phases(state: State) -> dict[str, Array[i8]]:
    """The arrays of phases, by their names in the file."""
    return {"saved": state.phases.saved, "target": state.phases.target, "best": state.phases.best}


def _numbers(state: State) -> dict[str, tuple[Struct, str]]:
    """The structs and fields of the numbers that no step saves, by their keys in `marks`."""
    return {
        "target_size": (state.phases, "target_size"),
        "best_size": (state.phases, "best_size"),
        "lbd_sum": (state.restarts, "lbd_sum"),
        "lbd_count": (state.restarts, "lbd_count"),
        "luby_index": (state.restarts, "luby_index"),
        "luby_value": (state.restarts, "luby_value"),
        "luby_left": (state.restarts, "luby_left"),
        "fast_lbd": (state.restarts, "fast_lbd"),
        "slow_lbd": (state.restarts, "slow_lbd"),
    }


def save(solver: Cdcl, sharing: ClauseSharing, variables: int, path: Path) -> None:
    """Write a snapshot, which leaves the course of the search as it was. Raises OSError."""
    state, progress = solver.state, {}
    for step in solver.steps:
        progress |= step.save()
    progress |= {key: getattr(*field) for key, field in _numbers(state).items()}
    phases = {key: by_name(state, each.numpy, variables) for key, each in _phases(state).items()}
    # The trail's values count as saved, as they would be after a restart.
    values = state.values.numpy[::2]
    saved = np.where(values == UNSET, state.phases.saved.numpy, values)
    phases["saved"] = by_name(state, saved, variables, FALSE)
    write_archive(
        path,
        clauses=np.frombuffer(sharing.pack(), np.int32),
        activity=activities(state, variables),
        stamps=stamps(state, variables),
        marks=np.frombuffer(json.dumps(progress).encode(), np.uint8),
        **phases,
    )


def restore(solver: Cdcl, path: Path) -> bool:
    """Load a snapshot into a solver that has not searched. False if it is missing or damaged."""
    state = solver.state
    saved = read_archive(path, "clauses", "activity", "stamps", "marks", *_phases(state))
    if not saved:
        return False
    set_order(state, saved["activity"], saved["stamps"])
    for key, phases in _phases(state).items():
        phases.numpy[1 : len(saved[key]) + 1] = saved[key]
    progress = json.loads(saved["marks"].tobytes())
    for step in solver.steps:
        step.restore(progress)
    for key, (struct, field) in _numbers(state).items():
        setattr(struct, field, progress[key])
    solver.receive(saved["clauses"].tobytes(), are_own=True)
    return True
