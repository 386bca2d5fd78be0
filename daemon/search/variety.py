"""How the cores on one node differ, besides their seeds. Rank 0 has the job's own options."""

from ...protocol.presets import Settings

_VARIANTS: tuple[Settings, ...] = (
    {"alternate_interval": 1500, "luby_unit": 256},
    {"phase": "true"},
    {"restarts": "glucose", "phase": "random"},
    {"restarts": "luby", "luby_unit": 100},
    {"restarts": "glucose", "glucose_decay": 0.85, "glucose_factor": 0.8},
    {"restarts": "luby", "luby_unit": 1024, "phase": "true"},
    {"phase": "random", "clean_interval": 2000, "vivify_effort": 0.5},
    {"restarts": "luby", "luby_decay": 0.99, "phase": "random"},
)


def variant(rank: int) -> Settings:
    return _VARIANTS[(rank - 1) % len(_VARIANTS)] if rank else {}
