from bench.experiments import proofs
from tests.conftest import EASY, QUEENS


def test_the_table_leaves_out_a_satisfiable_file(bench):
    printed = bench("proofs", QUEENS, EASY)
    assert "queens8" not in printed and "| geometric mean of 1 |" in printed


def test_a_proof_that_is_rejected_fails_the_benchmark(bench, monkeypatch, tmp_path):
    script = f'#!/bin/sh\n[ "$1" = verify ] && echo 0 > "$4"\nexec "{proofs.SATCTL}" "$@"\n'
    (spoiler := tmp_path / "satctl").write_text(script)
    spoiler.chmod(0o755)
    monkeypatch.setattr(proofs, "SATCTL", str(spoiler))
    assert f"pigeons6.cnf: {spoiler} verify" in bench("proofs", EASY, fails=True)
