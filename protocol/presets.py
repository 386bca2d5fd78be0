"""The best configuration of each paper, as changes to the defaults of options.py."""

from .options import OptionError, Value

Settings = dict[str, Value]

# The settings on one line belong together.
# fmt: off

# As in Glucose: decide by VSIDS, drop the worse half by LBD, and keep the glue clauses.
_CLASSIC: Settings = {
    "stable_scores": "vsids",
    "keep_lbd": 2, "protect_lbd": 0, "clean_fraction": 0.5,
}

_PCASSO: Settings = {
    **_CLASSIC,
    "mode": "tree", "partitioning": "iterative", "only_child": "limit", "inherit_level": 2,
    "restarts": "glucose", "glucose_factor": 0.8, "rephase_interval": 0, "roles": "on",
    "split_by": "lookahead", "splitting": "tabu", "sort_children": "on",
    "tagging": "position", "share_size": 0, "share_lbd": 2, "share_units": "off",
    "import_at": "restart", "flow": "off",
}
_LANTI: Settings = {
    **_CLASSIC,
    "mode": "tree", "partitioning": "iterative", "only_child": "run", "inherit_level": 0,
    "restarts": "luby", "luby_unit": 100, "roles": "off", "child_search": "same",
    "split_by": "vsids", "splitting": "scatter", "sort_children": "off", "fanout": 8,
    "node_conflicts": 512_000,
    "tagging": "position", "share_size": 3, "share_lbd": 0, "share_units": "off",
    "share_delay": 1, "pool_size": 450_000, "import_at": "restart", "flow": "off",
}
_MANYSAT: Settings = {
    **_CLASSIC,
    "restarts": "luby", "luby_unit": 512, "queue": "off",
    "mode": "portfolio", "share_size": 0, "share_lbd": 0, "flow": "aimdTQ",
    "flow_limit": 8, "flow_interval": 10_000, "flow_ticks": 0, "flow_target": 5000,
}
# Other defaults for cubes. A clause that is full of one cube's literals may still have a low LBD.
# Added variables hide from lookahead the clauses that a decision shortens. A search that ends
# within moments gains nothing from what guides a long one.
_CUBE_MODE: Settings = {
    "share_lbd": 0, "flow": "fixed", "factor_effort": 0.0,
    "restarts": "luby", "stable_scores": "vsids", "target_phases": "off",
    "rephase_interval": 0, "vivify_effort": 0.0, "vivify_given_effort": 0.0,
    "epoch_ticks": 1_000_000, "epoch_delay": 2,
}
_CUBE: Settings = {
    **_CUBE_MODE,
    "mode": "cube", "cube_cutoff": "auto", "cube_threshold": 1000.0, "cube_measure": "auto",
    "cube_clause_factor": 5.0, "cube_order": "depth", "conquer": "incremental",
    "schedule": "multijob+", "cube_tail": "off",
}
_SWPSAT: Settings = {
    "mode": "walk", "walk_start": "auto", "walk_pick": "average", "walk_annealing": "auto",
    "walk_halves": "parallel",
}
# fmt: on
_PLAIN_WALK: Settings = {"mode": "walk", "walk_start": "random", "walk_halves": "off"}

# Simplifying takes longer than many a walk, and eliminating variables hinders it. In lockstep, a
# core idles from the end of a cube or node until the daemon's reply: those modes have short epochs.
MODE_DEFAULTS: dict[Value, Settings] = {
    "tree": {"epoch_ticks": 2_000_000},
    "cube": _CUBE_MODE,
    "walk": {"preprocess": "off"},
}

# Other defaults for a session. Its calls last seconds, so its members share more, and sooner.
# A clause with a variable that one of them has added would be of no use to the others.
SESSION_DEFAULTS: Settings = {
    "import_at": "once",
    "share_lbd": 6,
    "share_ticks": 1_200_000,
    "factor_effort": 0.0,
}

PRESETS = {
    "pcasso": ("a tree split by lookahead, with roles and only-child limits (Irfan)", _PCASSO),
    "lanti": ("a tree split by VSIDS, with position-based sharing (Lanti)", _LANTI),
    "manysat": ("a portfolio with sharing under AIMD (Hamadi, Jabbour and Sais)", _MANYSAT),
    "cube": (
        "cube and conquer, with the dynamic cutoff for applications (Heule and others)",
        _CUBE,
    ),
    "swpsat": ("local search that prefers rarely flipped variables, after FineInit (Li)", _SWPSAT),
    "probsat": (
        "local search by weights of break counts (Balint and Schoening)",
        _PLAIN_WALK | {"walk_pick": "probsat"},
    ),
    "walksat": (
        "local search, greedy or at random (Selman, Kautz and Cohen)",
        _PLAIN_WALK | {"walk_pick": "walksat"},
    ),
}


def preset_settings(name: str | None) -> Settings:
    if name is None:
        return {}
    if name not in PRESETS:
        raise OptionError(f"there is no preset '{name}'. There are {', '.join(PRESETS)}.")
    return PRESETS[name][1]
