"""Puts a job's messages in an order that no clock and no load can change. It does no I/O.

Each actor works in epochs of so many ticks. Once all have ended an epoch, what they said in it is
handed on, seat by seat. The replies reach them at the start of the epoch `delay` later, so an actor
waits only when it is that far ahead of the slowest.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from ...protocol.messages import tasks
from ...protocol.messages.jobs import Stats
from ...protocol.messages.wire import Message

_NEXT_EPOCH = tasks.NextEpoch()


@dataclass
class _Seat:
    """The messages that are held back for one actor, and from it."""

    unsent: list[Message]
    sealed: int = 0  # So many of those belong to epochs that it may begin.
    sealed_epochs: int = 0
    running_epochs: int = 0  # Sent, and not yet ended.
    saying: list[Message] = field(default_factory=list)
    said: deque[tuple[list[Message], tasks.EpochEnd]] = field(default_factory=deque)


class Simulation:
    """How long the epochs would have taken, if each seat had a core of its own."""

    def __init__(self, seats: int, delay: int) -> None:
        self.elapsed_ticks = self.busy_ticks = 0
        self._ends = [0.0] * seats  # When each ended its last epoch, in seconds.
        self._starts = deque([0.0] * delay, maxlen=delay)  # When each of the next may begin.

    def add_epoch(self, ends: list[tasks.EpochEnd]) -> None:
        self.elapsed_ticks += max(end.ticks for end in ends)
        self.busy_ticks += sum(end.ticks for end in ends)
        start = self._starts[0]
        pairs = zip(self._ends, ends, strict=True)
        self._ends = [max(last, start) + end.cpu_s for last, end in pairs]
        self._starts.append(max(self._ends))

    def stats(self) -> Stats:
        ticks = {"elapsed_ticks": self.elapsed_ticks, "busy_ticks": self.busy_ticks}
        return ticks | {"elapsed_s": round(self._starts[-1], 3)}


class Lockstep:
    """The epochs of all seats. At most `width` work at a time, which changes only the speed."""

    def __init__(
        self,
        seats: int,
        ticks: int,
        delay: int,
        send: Callable[[int, list[Message]], None],
        deliver: Callable[[int, Message], None],
    ) -> None:
        self._seats = [_Seat([tasks.KeepStep(ticks)]) for _ in range(seats)]
        self._delay = delay
        self._send = send
        self._deliver = deliver
        self._width = self._working = 0
        self._queue: deque[int] = deque()  # Seats that could work, and wait for their turn.
        self._behind = seats  # So many have yet to end the oldest epoch.
        self._is_broken = False
        self.simulation = Simulation(seats, delay)

    def post(self, seat: int, message: Message) -> None:
        if self._is_broken:
            self._send(seat, [message])
        else:
            self._seats[seat].unsent.append(message)

    def start(self) -> None:
        """Begin. What was posted so far arrives in the first epoch."""
        for _ in range(self._delay):
            self._seal()

    def set_width(self, width: int) -> None:
        self._width = width
        self._give_turns()

    def hear(self, number: int, message: Message) -> None:
        seat = self._seats[number]
        if self._is_broken:
            self._deliver(number, message)
        elif isinstance(message, tasks.EpochEnd):
            self._end_epoch(number, message)
        else:
            seat.saying.append(message)

    def abandon(self) -> list[tuple[int, Message]]:
        """Let all messages pass at once. Returns what was said, and not yet handed on."""
        self._is_broken = True
        unheard = []
        self._queue.clear()
        for number, seat in enumerate(self._seats):
            self._send(number, [*seat.unsent, tasks.BreakStep()])
            unheard += ((number, message) for messages, _ in seat.said for message in messages)
            unheard += ((number, message) for message in seat.saying)
        return unheard

    def _end_epoch(self, number: int, end: tasks.EpochEnd) -> None:
        seat = self._seats[number]
        if not seat.said:
            self._behind -= 1
        seat.said.append((seat.saying, end))
        seat.saying = []
        seat.running_epochs -= 1
        if not seat.running_epochs:
            self._working -= 1
            if seat.sealed_epochs:
                self._queue.append(number)
        if not self._behind:
            self._hand_on()
        self._give_turns()

    def _hand_on(self) -> None:
        epoch = [seat.said.popleft() for seat in self._seats]
        self._behind = sum(not seat.said for seat in self._seats)
        self.simulation.add_epoch([end for _, end in epoch])
        for number, (messages, _) in enumerate(epoch):
            for message in messages:
                self._deliver(number, message)
        if not self._is_broken:
            self._seal()

    def _seal(self) -> None:
        for number, seat in enumerate(self._seats):
            if not seat.running_epochs and not seat.sealed_epochs:
                self._queue.append(number)
            seat.unsent.append(_NEXT_EPOCH)
            seat.sealed = len(seat.unsent)
            seat.sealed_epochs += 1
            if seat.running_epochs and self._width >= len(self._seats):
                self._release(number)

    def _give_turns(self) -> None:
        while self._queue and self._working < self._width:
            self._working += 1
            self._release(self._queue.popleft())

    def _release(self, number: int) -> None:
        seat = self._seats[number]
        self._send(number, seat.unsent[: seat.sealed])
        del seat.unsent[: seat.sealed]
        seat.running_epochs += seat.sealed_epochs
        seat.sealed = seat.sealed_epochs = 0
