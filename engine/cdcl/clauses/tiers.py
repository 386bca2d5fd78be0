"""Three tiers of learnt clauses, by LBD: when they are cleaned, and how much each is vivified."""

import math

from ... import warm
from ..runner import Runner, Sliced
from ..schedule import Marks, Options, Step, Stopwatch, search_ticks
from ..sharing.records import MAX_LBD
from ..state import State
from ..vivify import vivify_between
from .clean import clean

_VIVIFY_SHARES = (3 / 7, 3 / 7, 1 / 7)


class Cleaning(Step):
    """Cleans at intervals that grow with the root of their count, and then vivifies."""

    activity = "simplifying"

    def __init__(self, options: Options) -> None:
        self._options = options
        self._count = self._conflicts = 0
        self._watch = Stopwatch()
        self.set_interval(options["clean_interval"])

    def set_interval(self, interval: int) -> None:
        self._interval = interval
        self.due = self._conflicts + int(interval * math.sqrt(max(self._count, 1)))

    def start_over(self) -> None:
        self._count = 0
        self.set_interval(self._interval)

    def run(self, runner: Runner) -> Sliced[None]:
        options, state = self._options, runner.state
        self._count += 1
        last = options["clean_fraction"]
        clean(state, last - max(last - options["clean_start"], 0) / math.log10(self._count + 9))
        self._conflicts = state.counters.conflicts
        self.set_interval(self._interval)
        searched = self._watch.lap(state)
        if warm.has_later_kernels():
            yield from self._vivify(runner, searched)

    def _vivify(self, runner: Runner, searched: int) -> Sliced[None]:
        """What a tier leaves of its ticks goes to the next."""
        options, state = self._options, runner.state
        borders = (0, state.keep_lbd, max(state.keep_lbd, state.protect_lbd), MAX_LBD)
        end = state.counters.ticks
        for tier, share in enumerate(_VIVIFY_SHARES):
            end += int(share * options["vivify_effort"] * searched)
            yield from vivify_between(runner, borders[tier] + 1, borders[tier + 1], end)
        end = state.counters.ticks + int(options["vivify_given_effort"] * searched)
        yield from vivify_between(runner, 0, 0, end)

    def marks(self, state: State) -> Marks:
        return {
            "cleanings": self._count,
            "cleaned_at": self._conflicts - state.counters.conflicts,
            "vivified_at": self._watch.start - search_ticks(state),
        }

    def go_to(self, state: State, marks: Marks) -> None:
        self._count, self._conflicts = marks["cleanings"], marks["cleaned_at"]
        self._watch.start = marks["vivified_at"]
        self.set_interval(self._interval)
