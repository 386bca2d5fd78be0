"""How solvers differ, besides their seeds. The first on the root has the job's own options."""

from collections.abc import Container
from itertools import count

from ...protocol.presets import Settings

_FOCUSED: Settings = {"restarts": "glucose", "glucose_factor": 0.8, "rephase_interval": 0}

_BY_RANK: tuple[Settings, ...] = (
    _FOCUSED,
    {"phase": "true", "stable_scores": "chb"},
    {"restarts": "glucose", "phase": "random"},
    {"restarts": "luby", "luby_unit": 100},
    {"restarts": "glucose", "glucose_decay": 0.85, "glucose_factor": 0.8},
    {"restarts": "luby", "luby_unit": 1024, "phase": "true"},
    {"phase": "random", "clean_interval": 2000, "vivify_effort": 0.5},
    {"restarts": "luby", "luby_decay": 0.99, "phase": "random"},
)


def free_rank(taken: Container[int]) -> int:
    return next(rank for rank in count() if rank not in taken)


def on_xors(rank: int) -> Settings:
    """Of a node's solvers, only the first backtracks, and every other one has no matrix.

    A second backtracker would repeat the first, and a matrix keeps variables from elimination.
    """
    if rank % 2:
        return {"gauss_effort": 0.0}
    return {"backtrack_effort": 0.0} if rank else {}


def of_helper(options: Settings, rank: int) -> Settings:
    """The changes for a helper of a session, whose caller has rank 0.

    A series of calls has both answers, and each mode is far slower on one of them. So the
    first helper alternates too, out of step with the caller.
    """
    if rank > 1:
        return variant(options, 0, rank - 1)
    return {"alternate_interval": 500, "restart_gap": 1, "restart_margin": 1.0}


def variant(options: Settings, depth: int, rank: int) -> Settings:
    """The changes to the job's options for one solver."""
    changes: Settings = {}
    if rank:
        changes |= _BY_RANK[(rank - 1) % len(_BY_RANK)]
    elif depth and options["child_search"] == "focused":
        changes |= _FOCUSED
    if options["stable_scores"] != "bandit":
        changes.pop("stable_scores", None)
    if depth == 1 and options["level1_phase"] == "random":
        changes["phase"] = "random"
    return changes
