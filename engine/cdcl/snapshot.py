"""A solver's progress in a file, from which another solver on the same node carries on.

The file is part of a checkpoint, so later versions of satd must read it. It is a numpy archive:

- clauses: the units and learnt clauses, as the records of protocol/records.py
- activity: that of VSIDS, per variable from 1 on, in units of the next bump
- stamps: per variable from 1 on, its place in the queue. Checkpoints of format 1 have none
- saved, target, best: the phases, per variable from 1 on
- marks: a JSON object with the places that the schedule and the restarts have reached

All is in the base's numbering. What the solver did to its own copy of the base is left out, and
so are the scores of CHB, which forget within a few assignments.
"""

import json
from pathlib import Path

import numpy as np

from ..io.archive import read_archive, write_archive
from .heuristics.warm_start import activities, set_order, stamps
from .numbering import by_name
from .schedule import Marks
from .sharing.sharing import ClauseSharing
from .solver import Cdcl
from .state import FALSE, UNSET, State

_PHASES = ("saved", "target", "best")
_FIELDS = {
    "phases": ("target_size", "best_size"),
    "restarts": ("lbd_sum", "lbd_count", "luby_index", "luby_value", "luby_left"),
}
_AVERAGES = ("fast_lbd", "slow_lbd")


def _marks(solver: Cdcl) -> Marks:
    state, marks = solver.state, {}
    for step in solver.steps:
        marks |= step.marks(state)
    for group, names in _FIELDS.items():
        marks |= {name: getattr(getattr(state, group), name) for name in names}
    return marks | {name: getattr(state.restarts, name) for name in _AVERAGES}


def _go_to(solver: Cdcl, marks: Marks) -> None:
    for step in solver.steps:
        step.go_to(solver.state, marks)
    for group, names in _FIELDS.items():
        for name in names:
            setattr(getattr(solver.state, group), name, marks[name])
    for name in _AVERAGES:
        mean = marks["lbd_sum"] / max(marks["lbd_count"], 1)
        setattr(solver.state.restarts, name, marks.get(name, mean))


def _phases(state: State, variables: int) -> dict[str, np.ndarray]:
    """The trail's values count as saved, as they would be after a restart."""
    values = state.values.numpy[::2]
    saved = np.where(values == UNSET, state.phases.saved.numpy, values)
    phases = {
        name: by_name(state, getattr(state.phases, name).numpy, variables) for name in _PHASES
    }
    return phases | {"saved": by_name(state, saved, variables, FALSE)}


def save(solver: Cdcl, sharing: ClauseSharing, variables: int, path: Path) -> None:
    """It leaves the course of the search as it was. Raises OSError."""
    write_archive(
        path,
        clauses=np.frombuffer(sharing.pack(), np.int32),
        activity=activities(solver.state, variables),
        stamps=stamps(solver.state, variables),
        marks=np.frombuffer(json.dumps(_marks(solver)).encode(), np.uint8),
        **_phases(solver.state, variables),
    )


def restore(solver: Cdcl, path: Path) -> bool:
    """For a solver that has not searched yet. False if the file is missing or damaged."""
    if not (saved := read_archive(path, "clauses", "activity", "marks", *_PHASES)):
        return False
    set_order(solver.state, saved["activity"], saved.get("stamps", saved["activity"]))
    for name in _PHASES:
        getattr(solver.state.phases, name).numpy[1 : len(saved[name]) + 1] = saved[name]
    _go_to(solver, json.loads(saved["marks"].tobytes()))
    solver.receive(saved["clauses"].tobytes(), are_own=True)
    return True
