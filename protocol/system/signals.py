"""Holds Ctrl-C back over a step that must not be cut in two."""

import signal
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any


class HeldInterrupt:
    """A block after which the program's own handler gets the signal, if one came.

    A second one goes through at once, in case the step takes long. Only the main thread has any.
    """

    def __init__(self) -> None:
        self.has_come = False
        self._handler: Callable[[int, FrameType | None], Any] | None = None

    def __enter__(self) -> "HeldInterrupt":
        if callable(handler := signal.getsignal(signal.SIGINT)):
            with suppress(ValueError):
                signal.signal(signal.SIGINT, self._note)
                self._handler = handler
        return self

    def __exit__(self, *_: object) -> None:
        if self._handler:
            signal.signal(signal.SIGINT, self._handler)
            if self.has_come:
                self._handler(signal.SIGINT, None)

    def _note(self, number: int, frame: FrameType | None) -> None:
        if self.has_come and self._handler:
            self._handler(number, frame)
        self.has_come = True
