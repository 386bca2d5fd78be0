"""The benchmarks of optima and of subsets, on tiny files."""

import json

from bench.__main__ import main
from bench.experiments.explain import is_minimal


def test_optima_are_timed_once_and_a_disagreement_stops_it(tmp_path, capsys):
    (tmp_path / "f.wcnf").write_text("h 1 2 0\n3 -1 0\n2 -2 0\n")
    log = tmp_path / "runs.jsonl"
    log.write_text(json.dumps(["f.wcnf", "cp-sat", 60, 0.5, 3, 3]) + "\n")
    command = ["maxsat", str(tmp_path), "--cores=1", f"--out={log}", "--solvers", "satd", "rc2"]
    assert main(command) == 0 and "| rc2 | 1 |" in capsys.readouterr().out
    assert [json.loads(line)[4] for line in log.read_text().splitlines()] == [3, 2, 2]
    assert main([*command, "cp-sat"]) == 1 and "disagree" in capsys.readouterr().err


def test_subsets_are_timed_against_musx(tmp_path, capsys):
    (tmp_path / "f.cnf").write_text("p cnf 2 3\n1 0\n2 0\n-1 0\n")
    assert main(["explain", str(tmp_path), "--cores=1", "--runs=1"]) == 0
    assert "| f.cnf | 2 |" in capsys.readouterr().out


def test_the_check_of_subsets_can_fail():
    groups = {0: [[1, 2]], 1: [[-1]], 2: [[-2]], 3: [[3]]}
    verdicts = [is_minimal(groups, subset) for subset in ([1, 2], [1], [1, 2, 3])]
    assert verdicts == [True, False, False]
