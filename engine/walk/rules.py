"""The settings of a walk by the length of its clauses, and the tables that follow from them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import pick
from .state import ANNEALING_STEPS, Picker

Options = dict[str, Any]

_PICKS = {
    "probsat": pick.PROBSAT,
    "walksat": pick.WALKSAT,
    "walk": pick.WALK,
    "average": pick.AVERAGE,
    "random-flip": pick.RANDOM_FLIP,
}
_ANNEALINGS = {"off": pick.STEADY, "global": pick.GLOBAL, "local": pick.LOCAL}

_LONGEST = 7  # Longer clauses have its settings.
_SHORT = 3.5  # Below this length, the settings are those for 3-SAT.

# probSAT's (Balint and Schöning, 2012), by length.
_EXPONENT = 2.06
_BASES = {2: 2.0, 3: 2.5, 4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
_NOISES = {3: 0.55, 4: 0.41, 5: 0.32, 6: 0.25, 7: 0.19}  # WalkSAT's, tuned on uniform formulas.

# Li's (2018, table 4) alpha or tau for 3-, 5- and 7-SAT.
_ALPHAS = {
    "walk": {"off": (1, 0.5, 1), "local": (1, 1, 0.5), "global": (10, 1, 2)},
    "average": {"off": (1, 1, 1), "local": (2, 2, 2), "global": (0.5, 2, 0.5)},
    "random-flip": {"off": (1, 0.5, 0.5), "local": (0.5, 2, 1), "global": (0.5, 9.5, 0.5)},
}
_ALPHA_LENGTHS = (3, 5, 7)

_LEAST_WEIGHT = 1e-290  # Smaller numbers are slow to add.


def _at(length: float, table: dict[int, float]) -> float:
    return float(np.interp(length, list(table), list(table.values())))


def _choice(given: str, length: float, for_short: str, for_long: str) -> str:
    automatic = for_short if length < _SHORT else for_long
    return automatic if given == "auto" else given


def _weights(options: Options, length: float, most: int) -> tuple[float, NDArray[np.float64]]:
    """The base of annealing, and the weight of each break count up to `most`."""
    breaks = np.arange(most + 1, dtype=np.float64)
    if _choice(options["walk_weights"], length, "polynomial", "exponential") == "polynomial":
        base = options["walk_base"] or _EXPONENT
        return max(base, 1), (options["walk_epsilon"] + breaks) ** -base
    base = max(options["walk_base"] or _at(length, _BASES), 1)
    with np.errstate(under="ignore"):
        weights = base**-breaks
    return base, np.where(weights < _LEAST_WEIGHT, 0, weights)


def _alpha(options: Options, length: float, annealing: str) -> float:
    if options["walk_alpha"] or options["walk_pick"] not in _ALPHAS:
        return options["walk_alpha"]
    return float(np.interp(length, _ALPHA_LENGTHS, _ALPHAS[options["walk_pick"]][annealing]))


def set_rules(picker: Picker, options: Options, mean_length: float, most_breaks: int) -> None:
    by_clause = options["walk_length"] == "clause"
    lengths = range(_LONGEST + 1) if by_clause else [mean_length]
    picker.kind = _PICKS[options["walk_pick"]]
    picker.rules.allocate(len(lengths))
    weights, alphas = [], []
    for index, length in enumerate(lengths):
        annealing = _choice(options["walk_annealing"], length, "off", "local")
        base, own_weights = _weights(options, length, most_breaks)
        weights.append(own_weights)
        cooling = base ** -np.arange(ANNEALING_STEPS + 1.0)
        alphas.append(_alpha(options, length, annealing) * cooling)
        rule = picker.rules.numpy[index]
        rule["weights"], rule["alphas"] = index * len(own_weights), index * len(alphas[-1])
        rule["annealing"] = _ANNEALINGS[annealing]
        rule["noise"] = options["walk_noise"] or _at(length, _NOISES)
    picker.weights.point_at(np.concatenate(weights))
    picker.alphas.point_at(np.concatenate(alphas))


def first_values(
    options: Options, mean_length: float, counts: NDArray[np.int32], seed: int
) -> NDArray[np.int8]:
    """1 or -1 for each variable. `counts` has the occurrences of each literal."""
    rng = np.random.default_rng(seed)
    positives, negatives = counts[::2], counts[1::2]
    match _choice(options["walk_start"], mean_length, "random", "biased"):
        case "biased":
            are_true = positives > negatives
        case "biased-random":
            are_true = rng.random(len(positives)) * (positives + negatives) < positives
        case _:
            are_true = rng.integers(0, 2, len(positives), np.bool_)
    return np.where(are_true, np.int8(1), np.int8(-1))


def keeps_breaks(options: Options, mean_length: float, longest: int, is_large: bool) -> bool:
    """Whether to keep break counts. Otherwise a clause has one byte, too little if it is long."""
    for_short = "counted" if is_large else "kept"
    is_wanted = _choice(options["walk_breaks"], mean_length, for_short, "kept") == "kept"
    return is_wanted or longest > np.iinfo(np.uint8).max
