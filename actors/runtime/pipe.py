"""The actor's end of its pipes to the daemon."""

import os
import select
from typing import TypeVar

from ...protocol.messages.wire import Decoder, Message, encode

_STDIN, _STDOUT = 0, 1
_LONGEST_ORDER = 1 << 32  # One for a proof grows with the cubes.

M = TypeVar("M", bound=Message)


class Pipe:
    """Messages in on stdin, and out on stdout."""

    def __init__(self) -> None:
        self._decoder = Decoder(limit=_LONGEST_ORDER)
        self._early: list[Message] = []  # They came while it waited for a reply.
        os.set_blocking(_STDIN, True)
        os.set_blocking(_STDOUT, True)

    def receive(self, wait: bool) -> list[Message]:
        """Whatever has come. Raises EOFError once the daemon is gone."""
        messages, self._early = self._early, []
        while (wait and not messages) or select.select([_STDIN], [], [], 0)[0]:
            if not (data := os.read(_STDIN, 1 << 16)):
                raise EOFError
            messages += self._decoder.feed(data)
        return messages

    def ask(self, request: Message, kind: type[M]) -> M:
        self.send(request)
        others: list[Message] = []
        while not (replies := [each for each in others if isinstance(each, kind)]):
            others += self.receive(wait=True)
        self._early = [each for each in others if each is not replies[0]]
        return replies[0]

    def has_room(self) -> bool:
        """Whether a short message would go without waiting."""
        return bool(select.select([], [_STDOUT], [], 0)[1])

    def send(self, *messages: Message) -> None:
        data = memoryview(b"".join(map(encode, messages)))
        while data:
            data = data[os.write(_STDOUT, data) :]
