"""Shares the stable mode between VSIDS and CHB, like a bandit with two arms.

CHB finds some models far sooner, and is mostly slower to refute. So a short run does without it,
and a long one gives it the more stretches the lower its LBDs are, next to those of VSIDS.
"""

import math

from ..runner import Runner, Sliced
from ..technique import NEVER, Progress, Step
from .chb import use_chb

_WINDOW = 30  # Pairs of stretches.
_LEAST_SHARE, _EVEN_SHARE, _MOST_SHARE = 0.08, 0.3, 0.8
_SHARE_PER_LEAD = 8


def share_of_chb(lead: float) -> float:
    """Its share of the stretches. `lead` is the log of VSIDS's mean LBD over that of CHB."""
    return min(max(_EVEN_SHARE + _SHARE_PER_LEAD * lead, _LEAST_SHARE), _MOST_SHARE)


class Bandit(Step):
    """Chooses the arm for each stretch. LBDs drift, so it compares only stretches in a row."""

    _lead = 0.0
    _credit = 0.0  # CHB gets a stretch whenever this reaches 1.
    _pairs = 0
    _turn = -1  # The count of mode switches when this stretch began,
    _start = (0, 0)  # and the conflicts and the sum of their LBDs.
    _rival_lbd = 0.0  # Of the stretch before this one, if the other arm had that.

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        if self.options["stable_scores"] == "bandit":
            self.due = self.options["bandit_start"]

    def is_active(self) -> bool:
        return self.state.stable

    def run(self) -> Sliced[None]:
        state, counters = self.state, self.state.counters
        lbd = self._mean_lbd()
        if lbd and self._rival_lbd:
            lead = math.log(self._rival_lbd / lbd) * (1 if state.chb.is_used else -1)
            self._pairs += 1
            self._lead += (lead - self._lead) / min(self._pairs, _WINDOW)
        is_chb, self._credit = divmod(self._credit + share_of_chb(self._lead), 1)
        self._rival_lbd = lbd if is_chb != state.chb.is_used else 0.0
        use_chb(state, bool(is_chb))
        self._turn = counters.mode_switches
        self._start = counters.conflicts, counters.lbd_sum
        self.due = counters.conflicts + self.options["bandit_stretch"]
        yield from ()

    def _mean_lbd(self) -> float:
        """The mean LBD of the stretch that ends now; 0 if there was none in this turn."""
        counters = self.state.counters
        if self._turn != counters.mode_switches:
            return 0.0
        conflicts, lbd_sum = self._start
        return (counters.lbd_sum - lbd_sum) / (counters.conflicts - conflicts)

    def save(self) -> Progress:
        return {"bandit_in": self.due - self.state.counters.conflicts} if self.due != NEVER else {}

    def restore(self, progress: Progress) -> None:
        if self.due != NEVER:  # The solver that was saved may have had no bandit.
            self.due = progress.get("bandit_in", self.due)
