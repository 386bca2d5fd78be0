"""Clients that are malformed, oversized, stalled, of another version, or very many."""

import os
import resource
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from random import Random

import pytest

from satd.client import ClientError
from satd.protocol.messages import jobs
from satd.protocol.messages.wire import Decoder, encode
from satd.protocol.system.machine import open_socket
from tests import formulas
from tests.conftest import HARD, QUEENS, wait_until
from tests.protocol.messages.test_wire import frame


def opened(satctl):
    return open_socket(str(satctl.home / "satd.sock"))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "over the limit"),
        ((2 << 20).to_bytes(4), "over the limit"),
        (b"\0\1\0\0" + b"\x91" * (1 << 16), "no message"),
        (encode(jobs.EndOfData()), "not a request"),
        (encode(jobs.Submit("a", cores=0)), "cores must be"),
        (encode(jobs.Submit("a", time_limit=float("nan"))), "time_limit must be"),
        (encode(jobs.Submit("a", label="x" * 5000)), "label must have"),
        (encode(jobs.Submit("a", options={"fanout": 99})), "option fanout"),
        (encode(jobs.Submit("a", preset="picasso")), "no preset"),
        (encode(jobs.Submit("a")) + encode(jobs.AskStatus()), "expected Data"),
        (encode(jobs.AskJob(2**64 - 1)), "job must be"),
        (encode(jobs.Follow(10**9)), "no job"),
        (frame({"type": "Submit", "name": "a", "novelty": 1}), "newer than the daemon"),
        (frame({"type": "Novelty"}), "newer than the daemon"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_is_rejected_and_harms_nobody(served, data, words):
    with opened(served) as link:
        link.sendall(data)
        replies = Decoder().feed(link.makefile("rb").read())
    assert isinstance(replies[-1], jobs.Rejected)
    assert words in replies[-1].reason
    assert served.client.solve(QUEENS).answer == "SAT"


def test_stalled_clients_hold_nobody_up_and_leave_nothing(satctl):
    client = satctl.start(1)
    wide = client.submit([[20_000_000]])  # Its model is more than a socket holds.
    client.wait(wide)
    stalls = [b"", b"\0\0", encode(jobs.Submit("a")) + encode(jobs.Data(b"c" * 70_000))]
    stalls += [encode(jobs.Follow(wide)), encode(jobs.Watch())]
    with ExitStack() as stack:
        for data in stalls * 3:
            stack.enter_context(opened(satctl)).sendall(data)
        wait_until(lambda: len(satctl.job_folders()) == 3)
        assert client.solve(QUEENS).answer == "SAT"
        assert satctl("daemon", "stop").returncode == 0
    assert (len(client.jobs()), satctl.job_folders()) == (2, [])


def test_silent_clients_cannot_use_up_the_descriptors(satctl):
    def limited():
        resource.setrlimit(resource.RLIMIT_NOFILE, (100, 100))

    satctl("daemon", "start", "--cores", 1, preexec_fn=limited)
    with ExitStack() as stack:
        for _ in range(200):
            stack.enter_context(opened(satctl)).recv(100)
        assert satctl.client.solve(QUEENS).answer == "SAT"


def test_a_watcher_that_falls_far_behind_is_told_so(satctl):
    client = satctl.start(1)
    job = client.submit(HARD, label="\U0001f426" * 1000)
    client.pause(job)
    events = client.events()
    for priority in range(500):
        client.set_priority(job, priority)
    with pytest.raises(ClientError, match="too slowly"):
        list(events)


@pytest.mark.parametrize(
    ("welcome", "words"),
    [(jobs.Welcome(0, 1, 0), "daemon is older"), (jobs.Welcome(99, 1, 98), "daemon is newer")],
)
def test_a_daemon_of_another_version_is_named(satctl, welcome, words):
    satctl.home.mkdir()
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path := satctl.home / "satd.sock"))
        listener.listen()
        greeter = threading.Thread(target=lambda: listener.accept()[0].sendall(encode(welcome)))
        greeter.start()
        result = satctl("submit", QUEENS)
        greeter.join()
    path.unlink()
    assert (result.returncode, words in result.stderr) == (1, True)


@pytest.mark.skipif(os.getuid() != 0, reason="only root can act as another user")
def test_another_user_is_refused_even_if_the_modes_let_them_in(satctl):
    satctl.start(1)
    satctl.home.chmod(0o755)
    (satctl.home / "satd.sock").chmod(0o777)
    folder = os.open(satctl.home, os.O_RDONLY)
    os.seteuid(65534)
    try:
        link = open_socket(f"/proc/self/fd/{folder}/satd.sock")
    finally:
        os.seteuid(0)
        os.close(folder)
    with link:
        replies = Decoder().feed(link.makefile("rb").read())
    assert replies == [jobs.Rejected("this daemon belongs to another user")]


def test_many_clients_at_once_get_right_answers_from_one_daemon_that_stays_flat(satctl):
    def be_a_client(seed):
        rng, daemons = Random(seed), set()
        for _ in range(10):
            clauses = formulas.three_sat(rng, 20)
            info = satctl.client.wait(satctl.client.submit(clauses))
            assert info.answer == ("SAT" if formulas.is_satisfiable(clauses) else "UNSAT")
            assert info.answer == "UNSAT" or formulas.satisfies(info.model, clauses)
        daemons.add(satctl.family()[0])
        return daemons

    def descriptors():
        return len(os.listdir(f"/proc/{daemon}/fd"))

    with ThreadPoolExecutor(20) as pool:
        (daemon,) = set.union(*pool.map(be_a_client, range(20)))
        wait_until(lambda: not satctl.job_folders())
        before = descriptors()
        assert set.union(*pool.map(be_a_client, range(20, 40))) == {daemon}
    wait_until(lambda: descriptors() <= before and not satctl.job_folders())
    assert [info.job for info in satctl.client.jobs()] == list(range(1, 401))
