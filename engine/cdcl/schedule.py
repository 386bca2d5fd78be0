"""The steps between stretches of search, in the order in which those that are due run."""

from .clauses.clean import Cleaning
from .heuristics.bandit import Bandit
from .heuristics.lucky import LuckyPhases
from .heuristics.modes import Alternation
from .heuristics.rephase import Rephasing, WalkerPhases
from .technique import Step

STEPS: tuple[type[Step], ...] = (
    LuckyPhases,
    Cleaning,
    Alternation,
    Rephasing,
    Bandit,
    WalkerPhases,
)
