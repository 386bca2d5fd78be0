"""What an actor sends can be far larger than what a client may."""

import sys
from types import SimpleNamespace

import numpy as np

from satd.actors.runtime.proof_log import _RelayedProofLog
from satd.daemon.workers.process import ChildProcess
from satd.engine.proof import DELETE
from satd.protocol.messages.wire import MAX_FRAME

SENDER = f"""
import sys
from satd.protocol.messages import relay, wire
sys.stdout.buffer.write(wire.encode(relay.Steps(0, False, bytes({MAX_FRAME} + 4))))
"""


async def test_a_message_past_32_mib_does_not_end_its_actor():
    received = []
    child = await ChildProcess.start([sys.executable, "-c", SENDER], "sender")
    death = await child.listen(received.append)
    assert death.cause == "exited with status 0"
    assert [len(steps.words) for steps in received] == [MAX_FRAME + 4]


def test_a_large_flush_of_proof_steps_goes_in_pieces_of_whole_steps():
    sent, words = [], np.tile(np.array([1, -2, 3, 0, 4, 5, DELETE], np.int32), 1_300_000)
    _RelayedProofLog(SimpleNamespace(send=sent.append), False).append(words)
    pieces = [np.frombuffer(steps.words, np.int32) for steps in sent]
    assert np.array_equal(np.concatenate(pieces), words)
    assert {int(piece[-1]) for piece in pieces} == {0, DELETE}
    assert max(piece.nbytes for piece in pieces) < 2 << 20 < MAX_FRAME < words.nbytes
