"""Addresses, TLS, and what a user is told when a cluster cannot be used."""

import socket

import pytest
from distributed import Security

from satd.daemon.storage.durable import checksum_of
from satd.protocol.messages.relay import Piece
from satd.protocol.system.address import is_safe, normalised
from satd.remote.transfer import IncomingFile
from tests.conftest import EASY


@pytest.mark.parametrize(
    ("address", "safe"),
    [
        *(("127.0.0.1:1", True), ("tcp://[::1]:1", True), ("localhost:1", True)),
        *(("tls://head.invalid:1", True), ("head.invalid:1", False), ("0.0.0.0:1", False)),
        *(("127.0.0.1.invalid:1", False), ("localhost.invalid:1", False), ("[::]:1", False)),
    ],
)
def test_only_loopback_may_go_without_tls(address, safe):
    assert is_safe(normalised(address, has_keys=False)) == safe


@pytest.mark.parametrize(
    "address",
    ["", "head", ":1", "head:0", "head:x", "head:70000", "ws://a:1", "a:1/b", "a@b:1", "[a:1"],
)
def test_a_malformed_address_is_refused(address):
    with pytest.raises(ValueError, match="expected an address"):
        normalised(address, has_keys=False)


def test_an_address_beyond_loopback_needs_the_flag(satctl, dask):
    address = dask(0).address.replace("127.0.0.1", "0.0.0.0")  # It leads to the same scheduler.
    refused = satctl("daemon", "start", "--cores=1", "--cluster", address)
    assert refused.returncode == 1 and "needs TLS" in refused.stderr
    assert (
        satctl("daemon", "start", "--cores=1", "--cluster", address, "--insecure").returncode == 0
    )
    other = satctl("daemon", "start", "--cluster", address.replace("0.0.0.0", "127.0.0.1"))
    assert other.returncode == 1 and f"already running with the cluster {address}" in other.stderr


def test_a_cluster_under_tls_needs_the_keys_and_works_with_them(satctl, dask, tmp_path):
    security = Security.temporary()
    address, flags = dask(1, security=security, protocol="tls://").address, []
    start = ("daemon", "start", "--cores=1", "--cluster", address)
    assert "TLS needs --tls-ca-file" in satctl(*start).stderr
    texts = (security.tls_ca_file, security.tls_client_cert, security.tls_client_key)
    for name, text in zip(("tls-ca-file", "tls-cert", "tls-key"), texts, strict=True):
        (tmp_path / name).write_text(text)
        flags += [f"--{name}", name]
    assert satctl(*start, *flags, cwd=tmp_path).stdout.endswith("1 core on 1 worker\n")
    assert satctl("submit", "--deterministic", EASY).returncode == 20


def test_a_scheduler_that_is_not_there_is_an_error_and_leaves_no_daemon(satctl):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        failed = satctl("daemon", "start", "--cluster", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert failed.returncode == 1
    assert failed.stderr.count("\n") == 1 and "cannot reach the scheduler" in failed.stderr
    assert satctl("daemon", "status").returncode == 1


def test_a_worker_with_another_satd_is_named_and_left_out(satctl, dask):
    def pretend():
        import satd.remote.host

        satd.remote.host.version = lambda: "0.0.1"

    with (dask := dask(1)).cluster.get_client() as client:
        client.run(pretend)
    started = satctl("daemon", "start", "--cores=1", "--cluster", dask.address)
    assert "has satd 0.0.1" in started.stderr and "0 cores on 0 workers" in started.stdout
    assert satctl("submit", EASY).returncode == 20


@pytest.mark.parametrize("sent", [b"abcdef", b"abcdeg", b"abc"])
def test_a_file_appears_only_if_it_arrives_whole(sent, tmp_path):
    (source := tmp_path / "source").write_bytes(b"abcdef")
    incoming = IncomingFile(tmp_path / "copy")
    assert not incoming.take(Piece("copy", sent[:2]))
    assert not incoming.take(Piece("copy", sent[2:]))
    assert incoming.take(Piece("copy", b"", list(checksum_of(source))))
    copies = [path.read_bytes() for path in tmp_path.glob("copy*")]
    assert copies == ([b"abcdef"] if sent == b"abcdef" else [])
