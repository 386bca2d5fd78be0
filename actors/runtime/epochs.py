"""An actor's side of lockstep. daemon/run/lockstep.py has the scheme."""

import time
from collections import deque
from collections.abc import Iterator

from ...protocol.messages import tasks
from ...protocol.messages.wire import Message


class Epochs:
    """Holds each message back until its epoch begins. Out of lockstep, all pass at once."""

    def __init__(self) -> None:
        self.is_on = self.is_running = False
        self._held: deque[Message] = deque()
        self._allowed = 0  # Epochs whose messages have all come.
        self._length = 0
        self._end = 0  # Of the running epoch, or else the last, on the meter's clock.
        self._cpu = 0.0  # This process's time when the last one ended.

    @property
    def can_go_on(self) -> bool:
        return self.is_running or self._allowed > 0

    def admit(self, arrived: list[Message], clock: int) -> Iterator[Message]:
        """The messages to obey now. This begins the next epoch, if it may."""
        for message in arrived:
            match message:
                case tasks.KeepStep():
                    self.is_on = True
                    self._length = message.ticks
                    self._end = clock
                    self._cpu = time.process_time()
                case tasks.BreakStep():
                    self.is_on = self.is_running = False
                    self._allowed = 0
                    while self._held:
                        yield self._held.popleft()
                case _ if not self.is_on or isinstance(message, tasks.Ping):
                    yield message
                case _:
                    self._held.append(message)
                    if isinstance(message, tasks.NextEpoch):
                        self._allowed += 1
        if self._allowed and not self.is_running:
            self.is_running = True
            self._allowed -= 1
            self._end += self._length
            while not isinstance(message := self._held.popleft(), tasks.NextEpoch):
                yield message

    def has_time(self, clock: int) -> bool:
        """Whether a slice may begin. One that runs over takes its excess from later epochs."""
        return not self.is_on or (self.is_running and clock < self._end)

    def close(self, clock: int) -> tasks.EpochEnd:
        unused = max(self._end - clock, 0)
        self.is_running = False
        self._end -= unused
        before, self._cpu = self._cpu, time.process_time()
        return tasks.EpochEnd(self._length - unused, self._cpu - before)
