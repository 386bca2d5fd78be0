"""The experiment on miters, with stand-ins for ABC and Kissat."""

import os

import pytest

from tests.conftest import EASY, QUEENS

ABC = """#!/bin/sh
case "$2" in
  *nonsense*) echo "unknown command nonsense" ;;
  read*) cp before.aig after.aig ;;
  miter*) cp after.aig miter.cnf ;;
  cec*) echo "Networks are equivalent." ;;
esac
"""


@pytest.fixture(autouse=True)
def peers(tmp_path, monkeypatch):
    """This ABC takes a formula for a circuit, and hands it on as the miter."""
    for name, script in {"berkeley-abc": ABC, "kissat": "#!/bin/sh\nexit 0\n"}.items():
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")


def test_a_row_has_each_time_and_a_model_fails_the_benchmark(bench):
    row = bench("miters", EASY, "--limit", 50).splitlines()[-1]
    name, script, own, cec, kissat, _, verify = row.strip("| ").split(" | ")
    assert (name, script, kissat) == ("pigeons6.cnf", "`dc2`", "over 50")
    assert max(map(float, (own, cec, verify))) < 50
    assert "gave SAT on a miter of equivalent circuits" in bench("miters", QUEENS, fails=True)


def test_a_script_that_abc_refuses_is_named(bench):
    assert "unknown command nonsense" in bench("miters", EASY, "--script=nonsense", fails=True)
