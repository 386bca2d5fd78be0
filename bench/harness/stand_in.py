"""A program that stands in for an actor in lockstep, and says what a real one has said."""

import os
import pickle
import time
from pathlib import Path

from satd.protocol.messages import tasks
from satd.protocol.messages.wire import Decoder, Message, encode

_STDIN, _STDOUT = 0, 1


class Replay(Message, wire_name="Replay"):
    """The order to say what `recording` holds: a file with the bytes of each epoch."""

    recording: str
    seconds_per_epoch: float


def _say(data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(_STDOUT, rest) :]


def _play(order: Replay) -> None:
    """Say each epoch in its time. It decodes nothing, so that hundreds fit one core."""
    cue = encode(tasks.NextEpoch())
    tail = b""  # It may be the start of a cue.
    allowed = start = 0
    for epoch, data in enumerate(pickle.loads(Path(order.recording).read_bytes()), 1):
        while allowed < epoch:
            if not (heard := os.read(_STDIN, 1 << 20)):
                return
            heard = tail + heard
            allowed += heard.count(cue)
            tail = heard[1 - len(cue) :]
            start = start or time.monotonic()
        time.sleep(max(start + epoch * order.seconds_per_epoch - time.monotonic(), 0))
        _say(data)
    while os.read(_STDIN, 1 << 20):
        pass


if __name__ == "__main__":
    for pipe in (_STDIN, _STDOUT):
        os.set_blocking(pipe, True)
    _say(encode(tasks.Idle()))
    (first,) = Decoder().feed(os.read(_STDIN, 1 << 16))
    assert isinstance(first, Replay)
    _play(first)
