"""Shares the stable mode between VSIDS and CHB, like a bandit with two arms.

CHB finds some models far sooner, and is mostly slower to refute. So a short run does without it,
and a long one gives it the more stretches the lower its LBDs are, next to those of VSIDS.
"""

import math

from ..runner import Runner, Sliced
from ..schedule import NEVER, Marks, Options, Step
from ..state import State
from .chb import use_history

_WINDOW = 30  # Pairs of stretches.
_LEAST_SHARE, _EVEN_SHARE, _MOST_SHARE = 0.08, 0.3, 0.8
_SHARE_PER_LEAD = 8


def share_of_history(lead: float) -> float:
    """`lead` is the logarithm of the mean LBD under VSIDS over that under CHB."""
    return min(max(_EVEN_SHARE + _SHARE_PER_LEAD * lead, _LEAST_SHARE), _MOST_SHARE)


class Bandit(Step):
    """LBDs drift, so it compares only two stretches that follow each other."""

    def __init__(self, options: Options) -> None:
        self._is_always_history = options["stable_scores"] == "chb"
        self._stretch: int = options["bandit_stretch"]
        self.due = options["bandit_start"] if options["stable_scores"] == "bandit" else NEVER
        self.lead = self._credit = 0.0
        self._pairs = 0
        self._start: tuple[int, int] | None = None  # The conflicts, and the sum of their LBDs.
        self._rival_lbd = 0.0  # Of the stretch before this one, if the other arm had that.

    def begin_turn(self, state: State, stable: bool) -> None:
        self._start, self._rival_lbd = None, 0.0
        use_history(state, stable and self._is_always_history)

    def is_active(self, state: State) -> bool:
        return state.restarts.use_luby

    def run(self, runner: Runner) -> Sliced[None]:
        state, counters = runner.state, runner.state.counters
        lbd = self._mean_lbd(state)
        if lbd and self._rival_lbd:
            lead = math.log(self._rival_lbd / lbd) * (1 if state.chb.is_used else -1)
            self._pairs += 1
            self.lead += (lead - self.lead) / min(self._pairs, _WINDOW)
        is_history, self._credit = divmod(self._credit + share_of_history(self.lead), 1)
        self._rival_lbd = lbd if is_history != state.chb.is_used else 0.0
        use_history(state, bool(is_history))
        self._start = counters.conflicts, counters.lbd_sum
        self.due = counters.conflicts + self._stretch
        yield from ()

    def _mean_lbd(self, state: State) -> float:
        """Of the stretch that ends now; 0 if there was none in this turn."""
        if self._start is None:
            return 0.0
        conflicts, lbd_sum = self._start
        return (state.counters.lbd_sum - lbd_sum) / (state.counters.conflicts - conflicts)

    def marks(self, state: State) -> Marks:
        return {"bandit_in": self.due - state.counters.conflicts} if self.due != NEVER else {}

    def go_to(self, state: State, marks: Marks) -> None:
        if self.due != NEVER:
            self.due = marks.get("bandit_in", self.due)
