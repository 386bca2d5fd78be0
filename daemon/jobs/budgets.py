"""What a job may use up: conflicts, memory and actors. None of it does I/O."""

from collections.abc import Iterator

_LARGEST_ALLOWANCE = 2000
_MEMORY_MARGIN = 0.9

# A job fails at so many strikes. A kill or a hang often has a cause outside the job.
_MOST_STRIKES = 24
_CRASH, _EARLY_LOSS, _LATE_LOSS = 8, 4, 1
_EARLY_SECONDS, _CALM_SECONDS = 2, 600  # Of running, since the last strike.


class ConflictBudget:
    """Deals a job's conflicts out in small allowances, so that their sum keeps to the limit."""

    def __init__(self, conflicts: int) -> None:
        self._left = conflicts
        self._held: dict[int, int] = {}  # By actor: allowed, and not yet reported as made.
        self._waiting: set[int] = set()

    @property
    def is_spent(self) -> bool:
        return self._left <= 0 and bool(self._waiting)

    def has(self, actor: int) -> bool:
        return actor in self._held

    def join(self, actor: int, actors: int) -> int:
        """Give it an allowance, which may be 0, and return that."""
        free = self._left - sum(max(held, 0) for held in self._held.values())
        share = -(-free // actors)  # Rounded up.
        self._held[actor] = min(max(share, 0), _LARGEST_ALLOWANCE)
        return self._held[actor]

    def leave(self, actor: int) -> None:
        self._held.pop(actor, None)
        self._waiting.discard(actor)

    def note(self, actor: int, conflicts: int) -> None:
        self._left -= conflicts
        if actor in self._held:
            self._held[actor] -= conflicts

    def wait(self, actor: int) -> None:
        self._held[actor] = 0
        self._waiting.add(actor)

    def deal(self) -> Iterator[tuple[int, int]]:
        """New allowances for the actors that wait."""
        for actor in sorted(self._waiting):
            if allowance := self.join(actor, len(self._held)):
                self._waiting.remove(actor)
                yield actor, allowance


class MemoryBudget:
    """Starts a job on one actor, and then allows as many as would fit if all were the largest."""

    def __init__(self, limit: int | None, cores: int) -> None:
        self._limit = limit
        self._most = cores
        self._largest = 0
        self.cores = 1 if limit else cores
        self.is_spent = False

    def note(self, sizes: list[int], is_searching: bool) -> None:
        """Take in the actors' present sizes. One that is still loading will grow."""
        if self._limit is None or not any(sizes):
            return
        self.is_spent = len(sizes) == 1 and sizes[0] > self._limit
        if is_searching:
            self._largest = max(self._largest, *sizes)
            fitting = int(_MEMORY_MARGIN * self._limit / self._largest)
            self.cores = min(max(fitting, 1), self._most)


class ActorBudget:
    """Counts the attempts that a job has lost. Actors that die together are one attempt."""

    def __init__(self) -> None:
        self._strikes = 0
        self._last = 0.0
        self._newcomers: set[int] = set()  # The actors that it got since the last strike.

    @property
    def is_spent(self) -> bool:
        return self._strikes >= _MOST_STRIKES

    def note_grant(self, actor: int) -> None:
        self._newcomers.add(actor)

    def note_loss(self, actor: int, is_crash: bool, seconds_run: float) -> None:
        if actor not in self._newcomers:
            return
        if (lasted := seconds_run - self._last) > _CALM_SECONDS:
            self._strikes = 0
        loss = _EARLY_LOSS if lasted < _EARLY_SECONDS else _LATE_LOSS
        self._strikes += _CRASH if is_crash else loss
        self._last = seconds_run
        self._newcomers = set()
