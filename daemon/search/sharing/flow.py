"""A size limit for each ordered pair of actors, under AIMD (Hamadi, Jabbour and Sais, 2009).

Those grow with the square of the actors. So beyond `pair_cores`, all pairs have one limit, which
follows how much the digests hold.
"""

from ....protocol.options import Value
from ....protocol.records import LONGEST

_LOWEST = 1.0  # Units always flow, and the increase b / e stays bounded.
_ACTORS_AT_FULL_PACE = 32
_GAIN = 0.1  # The most that the common limit moves, as a share, while each actor has one delivery.


def stretch_for(actors: int) -> int:
    """How many times as rare each actor's messages are, so that their sum stays level."""
    return max(actors // _ACTORS_AT_FULL_PACE, 1)


class FlowControl:
    """The limits on the size of the clauses that flow from one actor to another."""

    def __init__(self, options: dict[str, Value]) -> None:
        self._policy = options["flow"]
        self._first = 0.0 if self._policy == "off" else float(options["flow_limit"])
        self._target = int(options["flow_target"])
        self._increase = float(options["flow_increase"])
        self._decrease = float(options["flow_decrease"])
        self.limits: dict[int, dict[int, float]] = {}  # By receiver, and then by sender.
        self.rises = self.falls = 0
        self._most_for_pairs = int(options["pair_cores"])
        self._volume = int(options["digest_bytes"])
        self.common: float | None = None  # The limit of all pairs, once there is one.
        self.stretch = 1

    @property
    def volume(self) -> int:
        """The bytes of digests that an actor should get in one exchange."""
        return self._volume * self.stretch

    def join(self, actor: int, actors: int) -> None:
        """Give an actor its limits. `actors` is how many there are with it."""
        self.stretch = stretch_for(actors)
        if actors > self._most_for_pairs and self.common is None:
            self.common = self._first
            self.limits = {}
        if self.common is None and actor not in self.limits:
            for row in self.limits.values():
                row[actor] = self._first
            self.limits[actor] = dict.fromkeys(self.limits, self._first)

    def start_over(self, receiver: int) -> None:
        if receiver in self.limits:
            self.limits[receiver] = dict.fromkeys(self.limits[receiver], self._first)

    def widest_from(self, sender: int) -> int:
        if self.common is not None:
            return int(self.common)
        return int(max((row.get(sender, 0) for row in self.limits.values()), default=0))

    def mean(self) -> float:
        limits = [limit for row in self.limits.values() for limit in row.values()]
        if limits:
            return sum(limits) / len(limits)
        return self.common or 0.0

    def adapt(self, receiver: int, received: dict[int, int], good: dict[int, int]) -> None:
        """One step for all limits into a receiver, by what it got in one interval."""
        if self._policy not in ("aimdT", "aimdTQ") or self.common is not None:
            return
        total = sum(received.values())
        row = self.limits[receiver]
        for sender, limit in row.items():
            quality = (good.get(sender, 0) + 1) / (received.get(sender, 0) + 1)
            row[sender] = min(max(self._next_limit(limit, total, quality), _LOWEST), LONGEST)
            if row[sender] > limit:
                self.rises += 1
            elif row[sender] < limit:
                self.falls += 1

    def note_delivery(self, size: int, actors: int) -> None:
        """Adapt the common limit to a delivery's bytes. A fixed one falls too, against floods."""
        if self.common:
            surplus = min(size / self.volume - 1, 1)
            highest = self._first if self._policy == "fixed" else LONGEST
            self.common = min(max(self.common * (1 - _GAIN * surplus / actors), _LOWEST), highest)

    def _next_limit(self, limit: float, total: int, quality: float) -> float:
        up, down = (quality, 1 - quality) if self._policy == "aimdTQ" else (1, 1)
        if total < self._target:
            return limit + up * self._increase / limit
        if total > self._target:
            return limit - down * self._decrease * limit
        return limit
