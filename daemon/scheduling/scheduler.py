"""How many cores each job should have. It does no I/O and reads no clock.

Nobody knows how long a job will take, but one that has run little is likely to need little more.
So jobs of one priority run in turns that grow, and those in an earlier turn go first: a multilevel
feedback queue. A long job is set aside only a few times before its turns reach their full length.
"""

from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass
from itertools import count, groupby, islice

_TURN_ENDS = (0.25, 1, 4, 16, 64, 256)  # In seconds of running.
_LONGEST_TURN = 600
_TRIAL_TURNS = 3  # In which a job gets a core from those of higher priority.
_FEW = 4  # One core in so many, or one, goes to those jobs. As many stay with older jobs.
_BYTES_PER_SECOND = 20_000_000  # A large input starts at a later turn, as if it had run.

# Unpinned, minus its priority, its level, not urgent, its arrival, and the job. The least is first.
Key = tuple[bool, int, int, bool, int, int]


def turn_of(seconds: float, input_size: int = 0) -> int:
    seconds += input_size / _BYTES_PER_SECOND
    late_turns = int(max(seconds - _TURN_ENDS[-1], 0) // _LONGEST_TURN)
    return bisect_right(_TURN_ENDS, seconds) + late_turns


@dataclass(frozen=True)
class Claim:
    """The most cores that a job can use, and what decides its place in the queue."""

    most: int
    priority: int = 0
    turn: int = 0
    is_awaited: bool = False  # In their first turn, such jobs go before the others.
    is_pinned: bool = False  # It keeps its core, whoever comes.


class Scheduler:
    """The queue of all jobs that want cores."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._arrivals = count()
        self._claims: dict[int, Claim] = {}
        self._keys: dict[int, Key] = {}
        self._queue: list[Key] = []  # Sorted, as is the next.
        self._on_trial: list[Key] = []

    def place(self, job: int, claim: Claim | None) -> None:
        """Queue a job, or with None remove it. At a new turn it goes behind its equals."""
        old = self._claims.get(job)
        if claim == old:
            return
        arrival = next(self._arrivals)
        if old:
            key = self._keys.pop(job)
            for queue in self._queues_of(self._claims.pop(job)):
                del queue[bisect_left(queue, key)]
            if claim and claim.turn == old.turn:
                *_, arrival, _ = key
        if claim:
            level = min(claim.turn, len(_TURN_ENDS))
            is_urgent = claim.is_awaited and not claim.turn
            key = (not claim.is_pinned, -claim.priority, level, not is_urgent, arrival, job)
            self._claims[job] = claim
            self._keys[job] = key
            for queue in self._queues_of(claim):
                insort(queue, key)

    def shares(self) -> dict[int, int]:
        """The cores of each job, the most pressing first. None is left that some job could use."""
        if len(self._claims) <= 1:  # The usual case, and a part of each tiny job's time.
            return {job: min(claim.most, self.cores) for job, claim in self._claims.items()}
        shares: dict[int, int] = {}
        few = max(self.cores // _FEW, 1)
        first = [job for *_, job in self._foremost(few)]
        trials = few
        for _, group in groupby(first, lambda job: self._keys[job][:2]):
            equals = list(group)
            self._deal(shares, equals, most=1)
            if not self._claims[equals[0]].is_pinned:
                waiting = (job for *_, job in self._on_trial if job not in shares)
                self._deal(shares, list(islice(waiting, trials)), most=1)
                trials = 0
            # A job in its first turn may well end there, and so takes only cores that are left.
            self._deal(shares, [job for job in equals if self._claims[job].turn])
        self._deal(shares, first)
        return shares

    def _foremost(self, few: int) -> list[Key]:
        """A job for each core. However many new jobs come, a `few` cores stay with older ones."""
        chosen = self._queue[: self.cores]
        if not chosen:
            return chosen
        rank = chosen[-1][:2]
        new = [key for key in chosen if key[:3] == (*rank, 0)]
        start = bisect_left(self._queue, (*rank, 1))
        older = self._queue[start : start + min(few, max(len(new) - 1, 0))]
        missing = [key for key in older if key[:2] == rank and key not in chosen]
        return sorted({*chosen, *missing} - {*new[len(new) - len(missing) :]})

    def _queues_of(self, claim: Claim) -> list[list[Key]]:
        return [self._queue, self._on_trial] if claim.turn < _TRIAL_TURNS else [self._queue]

    def _deal(self, shares: dict[int, int], jobs: list[int], most: int | None = None) -> None:
        """Deal the cores that are left to these jobs, one by one."""
        left = self.cores - sum(shares.values())
        while left and jobs:
            jobs = [job for job in jobs if shares.get(job, 0) < (most or self._claims[job].most)]
            for job in jobs[:left]:
                shares[job] = shares.get(job, 0) + 1
                left -= 1
