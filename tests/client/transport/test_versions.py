"""`satctl` with a daemon of another version, which a thread plays."""

import socket
import subprocess
import threading
from contextlib import contextmanager

import pytest

from satd.protocol.messages import jobs
from satd.protocol.messages.wire import Decoder, encode
from tests.protocol.messages.test_wire import frame


@contextmanager
def fake_daemon(satctl, greeting, reply):
    """Serves one request, which goes into the list that it gives."""
    requests = []

    def serve():
        with listener.accept()[0] as client:
            client.sendall(frame({"type": "Welcome"} | greeting))
            requests.extend(Decoder(strict=True).feed(client.recv(1000)))
            client.sendall(reply)

    satctl.home.mkdir()
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(satctl.home / "satd.sock"))
        listener.listen()
        server = threading.Thread(target=serve, daemon=True)
        server.start()
        yield requests
        server.join(60)


@pytest.mark.parametrize("versions", [{"protocol": 1}, {"protocol": 99, "oldest": 98, "new": 1}])
def test_any_daemon_can_be_stopped(satctl, versions):
    with subprocess.Popen(["true"]) as ended:
        reply = frame({"type": "Novelty"}) + encode(jobs.Notice("farewell"))
        with fake_daemon(satctl, versions | {"pid": ended.pid}, reply) as requests:
            result = satctl("daemon", "stop")
    assert (result.stdout, result.stderr) == ("the daemon stopped\n", "satctl: farewell\n")
    assert requests == [jobs.Shutdown()]


def test_a_newer_daemon_that_still_serves_this_client_is_understood(satctl):
    greeting = {"protocol": 99, "pid": 1, "oldest": jobs.VERSION}
    reply = frame({"type": "Novelty"}) + frame({"type": "Removed", "jobs": 2, "freed": 0, "new": 1})
    with fake_daemon(satctl, greeting, reply):
        assert satctl.client.prune(0) == 2
