"""The one rule for a user's files: whole or not at all, and only in place of their own kind."""

import os

import pytest

from satd.client import ClientError
from satd.protocol.messages.jobs import PROOF_FORMATS
from satd.protocol.output_kinds import PROOF
from tests.client.commands.test_proofs import LONGER, PIGEONS
from tests.conftest import EASY, HARD, QUEENS, solve, wait_until
from tests.proofs import assert_refutes, checked, verifies

OTHER_FILES = {
    "notes": b"notes\n",
    "prose that starts like a step": b"a note, and\nd 1 2 0\n",
    "a formula without a header": b"1 2 0\n-1 0\n",
    "a long one": b"1 -2 3 0\n" * 200_000,
    "a table of numbers": b"1 2 3\n4 5 6\n",
    "UTF-16": "a draft\n".encode("utf-16-le"),
    "names, as from find -print0": b"a.txt\0docs\0",
    "a coloured log": b"done \x1b[0m\n" * 200_000,
    "binary data": b"data\0\1\2\0" * 200_000,
}


@pytest.mark.parametrize("name", OTHER_FILES)
def test_a_proof_replaces_no_other_file(served, tmp_path, name):
    (path := tmp_path / "mine").write_bytes(OTHER_FILES[name])
    with pytest.raises(ClientError, match="is no earlier proof"):
        served.client.solve(EASY, proof=path)
    assert path.read_bytes() == OTHER_FILES[name]


def test_no_command_loses_a_file_of_notes(served, tmp_path):
    for name in ("3", "notes.gz"):
        (tmp_path / name).write_text("notes\n")
    served.client.solve(EASY, proof=tmp_path / "proof")
    results = [
        solve(served.env, QUEENS, "--time-limit", 3, cwd=tmp_path),
        solve(served.env, QUEENS, "-w", 3, cwd=tmp_path),
        solve(served.env, EASY, 3, cwd=tmp_path),
        served("submit", QUEENS, "--proof", "notes.gz", cwd=tmp_path),
        served("verify", EASY, "proof", "--core", 3, cwd=tmp_path),
        served("verify", EASY, "proof", "--lrat", 3, cwd=tmp_path),
    ]
    assert {(tmp_path / name).read_text() for name in ("3", "notes.gz")} == {"notes\n"}
    assert [result.returncode for result in results] == [10, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("name", ["proof", "proof.gz", "proof.zst"])
def test_an_earlier_proof_stays_until_there_is_a_new_one(served, tmp_path, name):
    (path := tmp_path / name).touch(0o640)
    for form in (*PROOF_FORMATS, "drat"):
        for clauses in ([[1], [-1]], PIGEONS):
            assert served.client.solve(clauses, proof=path, proof_format=form).answer == "UNSAT"
    assert served.client.solve(QUEENS, proof=path).answer == "SAT"
    assert served.client.solve(HARD, proof=path, conflict_limit=10).answer == "UNKNOWN"
    assert verifies(PIGEONS, path.read_bytes())
    assert (os.listdir(tmp_path), path.stat().st_mode & 0o777) == ([name], 0o640)


def test_a_file_that_appears_during_the_job_is_spared(served, tmp_path):
    job = served.client.solve(LONGER, proof=(path := tmp_path / "p"), conflict_limit=10).job
    path.write_text("notes\n")
    served.client.resume(job, conflict_limit=10**9)
    info = served.client.wait(job)
    assert (info.state, info.resumable, path.read_text()) == ("failed", True, "notes\n")


def test_a_caller_that_holds_the_file_open_and_each_link_to_it_get_the_proof(served, tmp_path):
    with (path := tmp_path / "proof").open("w+") as held:
        for clauses in (LONGER, PIGEONS):
            served.client.solve(clauses, proof=path)
            held.seek(0)
            assert_refutes(clauses, held.read())
    for make_link, clauses in ((os.symlink, [[1], [-1]]), (os.link, LONGER)):
        make_link(path, link := tmp_path / make_link.__name__)
        served.client.solve(clauses, proof=link)
        assert_refutes(clauses, path.read_text())


STOPS_HALFWAY = """
import os, signal, sys

if "satd.actors" in sys.orig_argv:
    from satd.actors.tasks import proving

    def merged_proof(*arguments):
        yield b"1 2 0\\n" * 100_000
        open(os.environ["HALFWAY"], "w").close()
        os.kill(os.getpid(), signal.SIGSTOP)

    proving.merged_proof = merged_proof
"""


def test_a_writer_that_is_killed_halfway_leaves_the_earlier_proof_and_nothing_else(
    satctl, tmp_path
):
    (folder := tmp_path / "proofs").mkdir()
    (path := folder / "proof").write_text("0\n")
    satctl.patch(STOPS_HALFWAY, HALFWAY=str(halfway := tmp_path / "halfway"))
    satctl.start(1).submit(EASY, proof=path)
    wait_until(halfway.exists)
    satctl.kill_daemon()
    assert (os.listdir(folder), path.read_text()) == (["proof"], "0\n")


@pytest.mark.parametrize("is_binary", [False, True])
def test_lrat_that_begins_with_a_very_long_deletion_is_known_as_a_proof(tmp_path, is_binary):
    clauses = [*([5, 6 + index] for index in range(400_000)), [1], [-1]]
    (path := tmp_path / "p").write_bytes(b"".join(checked(clauses, "0\n").lrat_pieces(is_binary)))
    assert PROOF.is_in(str(path))
