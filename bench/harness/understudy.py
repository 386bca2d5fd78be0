"""A program that stands in for an actor in lockstep, and says what a real one has said."""

import os
import pickle
import time
from pathlib import Path

from satd.protocol.messages import tasks
from satd.protocol.messages.wire import Decoder, Message, encode

_STDIN, _STDOUT = 0, 1


class Cast(Message, wire_name="Cast"):
    """`script` is a file with the bytes of each epoch."""

    script: str
    seconds_per_epoch: float


def _say(data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(_STDOUT, rest) :]


def _play(cast: Cast) -> None:
    """It only counts the daemon's NextEpoch among the bytes, so that hundreds fit one core."""
    cue, tail, allowed, start = encode(tasks.NextEpoch()), b"", 0, 0.0
    for epoch, data in enumerate(pickle.loads(Path(cast.script).read_bytes()), 1):
        while allowed < epoch:
            if not (heard := os.read(_STDIN, 1 << 20)):
                return
            allowed += (heard := tail + heard).count(cue)
            tail, start = heard[1 - len(cue) :], start or time.monotonic()
        time.sleep(max(start + epoch * cast.seconds_per_epoch - time.monotonic(), 0))
        _say(data)
    while os.read(_STDIN, 1 << 20):
        pass


if __name__ == "__main__":
    for pipe in (_STDIN, _STDOUT):
        os.set_blocking(pipe, True)
    _say(encode(tasks.Idle()))
    (first,) = Decoder().feed(os.read(_STDIN, 1 << 16))
    assert isinstance(first, Cast)
    _play(first)
