"""Proofs as a user meets them: the commands, the files, and what goes wrong with those."""

import gzip
import lzma
import os
import subprocess

import pytest

from satd.engine.formula import read_formula
from satd.engine.io.dimacs import Parser
from satd.protocol.messages.jobs import PROOF_FORMATS
from satd.protocol.records import clauses_in
from tests import formulas, naive_lrat
from tests.conftest import EASY, QUEENS, SOLVE, no_room, solve, wait_until
from tests.proofs import assert_refutes, verifies


def clauses_of(path):
    return list(clauses_in(read_formula(path, Parser()).tobytes()))


PIGEONS = clauses_of(EASY)
LONGER = formulas.clashes(55)
WITH_FRESH = formulas.pigeons(8, 7)  # Its proof has fresh variables, where those are allowed.


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "a proof"


def test_submit_writes_a_proof_that_verify_trims(served, tmp_path):
    formula = tmp_path / "f.cnf"
    formula.write_text(formulas.dimacs(clauses := [[50, 51], *PIGEONS]))
    result = served("submit", "f.cnf", "--proof", "p", cwd=tmp_path)
    assert (result.returncode, f"c the proof is in {tmp_path}/p\n" in result.stdout) == (20, True)
    assert_refutes(clauses, (tmp_path / "p").read_text())
    result = served("verify", "f.cnf", "p", "--lrat", "l.gz", "--core", "core.cnf", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.endswith(f"has {len(PIGEONS)} of {len(clauses)} clauses\ns VERIFIED\n")
    naive_lrat.check(clauses, gzip.decompress((tmp_path / "l.gz").read_bytes()))
    assert clauses_of(tmp_path / "core.cnf") == PIGEONS
    result = served("verify", QUEENS, tmp_path / "p")
    assert (result.returncode, result.stdout) == (1, "s NOT VERIFIED\n")


def test_verify_reads_a_packed_binary_proof_from_stdin(served, tmp_path):
    served.client.solve(EASY, proof=(packed := tmp_path / "p.xz"), proof_format="binary")
    assert_refutes(PIGEONS, lzma.decompress(packed.read_bytes()))
    result = served("verify", "--quiet", EASY, "-", input=packed.read_bytes(), text=False)
    assert (result.returncode, result.stdout) == (0, b"s VERIFIED\n")


def test_certify_needs_no_file_and_shows_in_every_report(served):
    assert "c the proof was checked" in served("submit", "--certify", EASY).stdout
    report = served.report("--certify", EASY)
    assert (report["answer"], report["certified"], report["proof"]) == ("UNSAT", True, None)
    assert "certified" in served("status", report["job"]).stdout
    assert "The proof was checked" in served("report", report["job"]).stdout
    assert not served.report(EASY)["certified"]
    assert not served.report("--certify", QUEENS)["certified"]


@pytest.mark.parametrize("form", PROOF_FORMATS)
def test_verify_checks_each_format_that_satd_writes(served, proof, form):
    served.client.solve(WITH_FRESH, proof=proof, proof_format=form)
    assert verifies(WITH_FRESH, proof.read_bytes())
    assert not verifies([[*WITH_FRESH[0], 99], *WITH_FRESH[1:]], proof.read_bytes())


def test_the_lrat_of_a_clause_that_repeats_a_literal_passes_a_strict_checker(served, proof):
    clauses = [[1, 1], [-1, 2], [-1, -2]]
    served.client.solve(clauses, proof=proof, proof_format="lrat")
    naive_lrat.check(clauses, proof.read_bytes())


def test_lrat_is_not_trimmed(served, proof, tmp_path):
    served.client.solve(EASY, proof=proof, proof_format="lrat")
    result = served("verify", EASY, proof, "--core", tmp_path / "core")
    assert (result.returncode, result.stdout, "takes a DRAT proof" in result.stderr) == (
        1,
        "",
        True,
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--proof", "f"], "it is the formula"),
        (["--proof", "other"], "is no earlier proof"),
        (["--proof", "bare.cnf"], "is no earlier proof"),
        (["--detach", "--proof", "bare.dimacs"], "is no earlier proof"),
        (["--detach", "--proof", "/dev/stderr"], "a detached job cannot write to /dev/stderr"),
        (["--proof", "."], "it is a directory"),
        (["--proof", "no/p"], "does not exist"),
        (["--proof", "-"], "stdout is for the answer"),
        (["--proof", ""], "is empty"),
        (["--proof-format", "lrat"], "needs --proof"),
        (["other", "--detach", "--proof", "p"], "for one file"),
    ],
)
def test_a_wrong_path_is_one_line_and_harms_no_file(served, tmp_path, words, cause):
    files = {"f": "1 0\n-1 0\n", "other": "c a note\np cnf 1 1\n1 0\n", "bare.cnf": "2 0\n"}
    files["bare.dimacs"] = "3 0\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    result = served("submit", "f", *words, cwd=tmp_path)
    assert (result.returncode, cause in result.stderr.splitlines()[-1]) == (1, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize("flag", ["--lrat", "--core"])
def test_verify_overwrites_neither_of_its_inputs(served, proof, flag):
    served.client.solve(EASY, proof=proof)
    before, result = proof.read_bytes(), served("verify", EASY, proof, flag, proof)
    assert (result.returncode, "it is being read" in result.stderr) == (1, True)
    assert proof.read_bytes() == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--core", "other"], "is no earlier core"),
        (["--core", "/dev/stdout"], "stdout is for the answer"),
        (["--core", "-"], "stdout is for the answer"),
        (["--lrat", "x", "--core", "./x"], "need two paths"),
        (["--lrat", ""], "path is empty"),
        (["--lrat", "no/x"], "does not exist"),
        (["--lrat", "/dev/full"], "No space left"),
    ],
)
def test_a_wrong_output_of_verify_is_no_verdict_and_harms_no_file(satctl, tmp_path, words, cause):
    (folder := tmp_path / "files").mkdir()
    files = {"f": "1 0\n-1 0\n", "p": "0\n", "other": "p cnf 1 1\n1 0\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
    result = satctl("verify", "f", "p", *words, cwd=folder)
    assert (result.returncode, result.stdout, cause in result.stderr) == (1, "", True)
    assert {path.name: path.read_text() for path in folder.iterdir()} == files


def test_verify_replaces_its_own_core_and_keeps_it_for_a_wrong_proof(served, proof, tmp_path):
    served.client.solve(EASY, proof=proof)
    for _ in range(2):
        assert served("verify", EASY, proof, "--core", core := tmp_path / "c.cnf").returncode == 0
    assert served("verify", QUEENS, proof, "--core", core).returncode == 1
    assert clauses_of(core) == PIGEONS
    assert "Is this a DRAT proof" in served("verify", proof, EASY).stderr


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o077, 0o600)])
def test_a_new_proof_has_the_clients_umask_and_its_own_name(served, tmp_path, umask, mode):
    result = served("submit", EASY, "--proof", proof := tmp_path / "é.lrat", umask=umask)
    assert proof.stat().st_mode & 0o777 == mode
    assert f"c the proof is in {proof}\n" in result.stdout
    assert "will hold DRAT" in result.stderr


def test_the_python_client_refuses_a_wrong_format(served, proof):
    with pytest.raises(ValueError, match="proof_format must be one of"):
        served.client.solve(EASY, proof=proof, proof_format="frat")


@pytest.mark.parametrize("flags", ["", "--no-binary", "--binary=false"])
def test_the_drop_in_writes_binary_unless_told_otherwise(served, proof, flags):
    assert solve(served.env, EASY, proof, *flags.split()).returncode == 20
    assert_refutes(PIGEONS, proof.read_text() if flags else proof.read_bytes())


def test_lean_gets_binary_lrat_without_fresh_variables(alone, tmp_path, proof):
    (formula := tmp_path / "f").write_text(formulas.dimacs(WITH_FRESH))
    flags = ["--lrat", "--binary=true", "--quiet", "--shrink=0", "--unsat"]
    result = solve(alone, formula, proof, *flags)
    assert (result.returncode, result.stdout) == (20, "s UNSATISFIABLE\n")
    naive_lrat.check(WITH_FRESH, proof.read_bytes(), is_binary=True)
    lemmas = [
        literals for _, literals, _ in naive_lrat.binary_steps(proof.read_bytes()) if literals
    ]
    assert formulas.variables_of(lemmas) <= formulas.variables_of(WITH_FRESH)


def test_a_proof_may_go_down_a_pipe_of_the_shell(served, proof):
    script = '"$0" -q --no-binary "$1" >(cat >"$2"); wait $!'
    subprocess.run(["bash", "-c", script, SOLVE, EASY, proof], env=served.env, timeout=120)
    assert_refutes(PIGEONS, proof.read_text())


def test_a_job_that_waits_for_its_reader_can_be_paused_and_outlasts_the_daemon(satctl, proof):
    os.mkfifo(proof)
    job = (client := satctl.start(2)).submit(LONGER, proof=proof)
    wait_until(lambda: client.status(job).stats["proof_s"] > 0)
    assert client.status(job).cores == 1
    client.pause(job)
    conflicts = client.status(job).stats["conflicts"]
    satctl.kill_daemon()
    client.resume(job)
    assert_refutes(LONGER, proof.read_text())
    info = client.wait(job)
    assert (info.answer, info.stats["conflicts"]) == ("UNSAT", conflicts)


def test_a_limit_says_that_only_the_proof_is_missing(served, proof):
    os.mkfifo(proof)
    waiting = served.spawn("submit", EASY, "--proof", proof)
    assert any("waits for a reader" in line for line in waiting.stderr)
    job = served.client.jobs()[-1].job
    served.client.pause(job)
    served.client.resume(job, time_limit=0.1)
    assert ("the search is over" in waiting.communicate()[0], waiting.returncode) == (True, 0)


def begin_to_pipe(client, proof):
    """Returns a job, its pipe, and the first byte of a proof that is too long for the pipe."""
    os.mkfifo(proof)
    job = client.submit(LONGER, proof=proof, options={"preprocess": "off"})
    pipe = proof.open("rb", buffering=0)
    return job, pipe, pipe.read(1)


def test_a_job_keeps_its_core_while_its_proof_goes_down_a_pipe(satctl, proof):
    job, pipe, first = begin_to_pipe(client := satctl.start(1), proof)
    with pipe:
        urgent = client.submit(QUEENS, priority=5)
        with pytest.raises(TimeoutError):
            client.wait(urgent, timeout=0.5)
        assert_refutes(LONGER, (first + pipe.readall()).decode())
    assert (client.wait(job).answer, client.wait(urgent).answer) == ("UNSAT", "SAT")


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_proof_cut_off_in_a_pipe_is_sent_again_only_on_demand(satctl, proof, is_killed):
    job, pipe, _ = begin_to_pipe(client := satctl.start(1), proof)
    with pipe:
        if is_killed:
            satctl.kill_daemon()
        else:
            client.pause(job)
            client.resume(job)
        info = client.wait(job, timeout=60)
    assert (info.state, "the pipe has only a part" in info.reason) == ("failed", True)
    client.resume(job)
    assert_refutes(LONGER, proof.read_text())
    assert client.wait(job).answer == "UNSAT"


def test_a_full_device_fails_the_job_and_resume_writes_the_proof_without_a_search(served, proof):
    proof.symlink_to("/dev/full")
    result = served("submit", EASY, "--proof", proof, "--label", "full")
    assert (result.returncode, "UNSAT" in result.stdout) == (1, False)
    assert f"cannot write {proof}: No space left on device" in result.stderr
    proof.unlink()
    failed = served.client.jobs()[-1]
    served.client.resume(failed.job)
    assert served.client.wait(failed.job).stats["conflicts"] == failed.stats["conflicts"]
    assert_refutes(PIGEONS, proof.read_text())


@pytest.mark.parametrize("was_there", [False, True])
def test_a_proof_that_fills_the_disk_is_taken_back(satctl, proof, was_there):
    """Long numbers make the text much larger than anything in the spool."""
    clauses = [[x + (10**7 if x > 0 else -(10**7)) for x in clause] for clause in LONGER]
    (client := satctl.start(1)).solve(clauses, proof=proof)
    size = len(earlier := proof.read_text())
    if not was_there:
        proof.unlink()
    with no_room(satctl.family()[1:], size - 1):
        info = client.solve(clauses, proof=proof)
    assert (info.state, info.answer, info.proof) == ("failed", None, None)
    assert info.reason == f"cannot write {proof}: File too large"
    assert proof.read_text() == earlier if was_there else not proof.exists()


def test_a_full_spool_fails_the_job_and_after_resume_its_proof_is_whole(satctl, proof):
    client = satctl.start(2)
    client.solve(EASY, proof=proof)
    with no_room(satctl.family()[1:], 40_000):
        info = client.solve(LONGER, proof=proof, options={"preprocess": "off"})
    assert (info.state, "cannot use the spool" in info.reason) == ("failed", True)
    assert_refutes(PIGEONS, proof.read_text())
    client.resume(info.job)
    assert client.wait(info.job).answer == "UNSAT"
    assert_refutes(LONGER, proof.read_text())


@pytest.mark.parametrize("how", ["cut", "changed", "gone"])
def test_with_a_damaged_proof_log_the_job_starts_again(satctl, proof, how):
    client = satctl.start(1)
    job = client.solve(LONGER, proof=proof, proof_format="binary", conflict_limit=200).job
    satctl("daemon", "stop")
    data = (proof_log := satctl.job_folders()[0] / "ledger").read_bytes()
    proof_log.unlink()
    if how != "gone":
        proof_log.write_bytes(data[:500] + (b"" if how == "cut" else data[:499:-1]))
    client.resume(job, conflict_limit=10**9)
    assert "from its input" in " ".join(client.wait(job).warnings)
    assert_refutes(LONGER, proof.read_bytes())
