"""Which deterministic jobs may hold actors, and how many spare ones that takes. It does no I/O.

Such a job keeps its actors while other jobs have its cores, so those need actors of their own.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reservation:
    """How many actors a job needs at once, and how pressingly."""

    seats: int
    priority: int


class Reservations:
    """The jobs that may hold actors, and those that wait for that."""

    def __init__(self) -> None:
        self.seats: dict[int, int] = {}  # By job.
        self._waiting: dict[int, Reservation] = {}

    def place(self, job: int, want: Reservation | None) -> None:
        if not want:
            self.seats.pop(job, None)
            self._waiting.pop(job, None)
        elif job not in self.seats:
            self._waiting[job] = want

    def admit(self, room: int) -> list[int]:
        """The jobs that may start now. One alone may take more than the `room` for actors."""
        admitted = []
        while self._waiting and (held := sum(self.seats.values())) < room:
            job = min(self._waiting, key=lambda job: (-self._waiting[job].priority, job))
            if held and held + self._waiting[job].seats > room:
                break
            self.seats[job] = self._waiting.pop(job).seats
            admitted.append(job)
        return admitted

    def spares(
        self, shares: dict[int, int], cores: int, own_cores: int, has_remote: bool, held: int = 0
    ) -> int:
        """How many spare actors the daemon's own machine needs, beside its `own_cores`.

        One actor there must stay free to read, even if other jobs can search on remote ones.
        It cannot be among those that these jobs have `held` there.
        """
        if not self.seats:
            return 0
        resting = sum(max(seats - shares.get(job, 0), 0) for job, seats in self.seats.items())
        most = max(sum(self.seats.values()) - cores, 0) + own_cores
        for_reading = max(held - own_cores, 0) + 1 if has_remote else 0
        return max(min(resting, most), for_reading)
