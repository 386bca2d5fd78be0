import shutil
from pathlib import Path

import pytest

from bench.experiments import phases, proving, solving, worth
from bench.formulas import generate
from bench.harness import report, runs
from bench.harness.peers import BenchError
from bench.harness.runs import Run
from satd.protocol.options import resolve
from tests.conftest import ROOT
from tests.formulas import is_satisfiable


def test_the_generated_circuits_mean_what_they_say():
    products = {a * b for a in range(8) for b in range(8)}
    assert {n for n in range(64) if is_satisfiable(generate.factoring(n, 3))} == products
    assert not is_satisfiable(generate.commuting(3))


def test_the_table_counts_a_timeout_twice_and_leaves_quick_files_out_of_the_time_ratio():
    text = report.table(
        [
            Run("a", "satd", 0, 10, "SAT", 5, 300),
            Run("b", "satd", 0, 10, "UNSAT", 1, 300),
            Run("a", "peer", 0, 10, "UNKNOWN", 10, 100),
            Run("b", "peer", 0, 10, "UNSAT", 0.1, 100),
        ]
    )
    assert text.endswith("| peer | 1 | 20 | 0.30 | 0.25 (1 files) | 3.00 (2 files) |")


def test_unsat_against_a_model_is_wrong():
    answers = [("a", "SAT"), ("a", "UNSAT"), ("b", "UNSAT"), ("qg2-08.cnf.xz", "UNSAT")]
    found = [Run(file, "x", 0, 1, answer, 1, 0) for file, answer in answers]
    assert report.wrong_runs(found) == [found[1], found[3]]


def test_a_stopped_benchmark_goes_on_and_file_names_stay_text(tmp_path):
    shutil.copy(ROOT / "examples/queens8.cnf", tmp_path / "=1+1.cnf")
    plan, out = solving.Plan([], cores=1, limit=60, seeds=1, settings=[], also=[]), tmp_path / "out"
    assert solving.compare(tmp_path, plan, out) == 0
    (first,) = runs.load(out / "runs.csv")
    shutil.copy(ROOT / "examples/pigeons6.cnf", tmp_path)
    assert solving.compare(tmp_path, plan, out) == 0
    again, second = runs.load(out / "runs.csv")
    assert (again, first.file, first.answer, second.answer) == (first, "=1+1.cnf", "SAT", "UNSAT")
    assert "\n'=1+1.cnf," in (out / "runs.csv").read_text()


def test_further_configurations_run_beside_the_first_on_enough_actors():
    plan = solving.Plan(["syrup"], 2, 60, 1, ["flow=off"], ["--preset pcasso --cores 8"])
    names = ["satd 2 cores flow=off", "satd --preset pcasso --cores 8", "syrup 2 cores"]
    assert list(plan.solvers()) == names
    assert plan.solvers()[names[1]] == ["--cores=2", "--preset", "pcasso", "--cores", "8"]
    assert plan.actors() == 8


def test_overheads_are_sums_with_the_worst_long_run():
    text = report.overheads(
        [
            Run("a", "satd", 0, 10, "SAT", 9.5, 0, cpu_s=19, split_s=0.38, supervisor_s=0.19),
            Run("b", "satd", 0, 10, "SAT", 0.5, 0, cpu_s=1, split_s=0.62, supervisor_s=0.11),
            Run("a", "peer", 0, 10, "SAT", 1, 0),
        ]
    )
    assert text.endswith("---|\n| satd | 2.00 | 3.0% (2.0%) | 5.0% (2.0%) |")


def test_the_phases_of_a_job_add_up_to_its_time(capsys):
    phases.compare([ROOT / "examples/pigeons6.cnf"], seeds=1)
    total, *parts = map(float, capsys.readouterr().out.splitlines()[-1].split("|")[2:-1])
    assert total == pytest.approx(sum(parts), abs=0.03) and len(parts) == 4


def test_every_switch_of_the_worth_table_changes_an_option():
    assert all(resolve(settings) != resolve({}) for settings in worth.SWITCHES.values())


def test_a_run_past_its_ticks_counts_twice_the_limit(capsys):
    files = [ROOT / "examples/queens8.cnf", ROOT / "examples/pigeons13.cnf"]
    worth.compare(files, ["lucky phases"], seeds=1, limit=10**6)
    rows = capsys.readouterr().out.splitlines()[2:]
    assert rows[0] == "| nothing | 1 | 1.00 | - | 1.00 | - |"
    assert rows[1].startswith("| lucky phases | 1 | ")


def test_the_worth_table_parts_the_files_by_answer_and_overlooks_tiny_runs():
    def scores(*millions):
        return [
            worth.Score(Path(name), ticks * 10**6, answers[Path(name)] if ticks < 400 else None)
            for name, ticks in zip("abc", millions, strict=True)
        ]

    answers = {Path("a"): "UNSAT", Path("b"): "UNSAT", Path("c"): "SAT"}
    row = worth.row("x", scores(100, 400, 20), scores(100, 100, 8), answers)
    assert row == ["x", "2", "2.50", "2.00 ± 69%", "1.00", "b (4.0)"]


def test_the_proof_table_leaves_out_a_model_and_stops_at_a_peer_that_proves_nothing(
    tmp_path, monkeypatch, capsys
):
    (peer := tmp_path / "kissat").write_text('#!/bin/sh\necho 0 > "$5"\n')
    peer.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    files = [ROOT / "examples/queens8.cnf", ROOT / "examples/pigeons6.cnf"]
    with pytest.raises(BenchError, match=r"pigeons6\.cnf: a proof was rejected"):
        proving.compare(files, cores=1, seeds=1, limit=60)
    assert "queens8" not in capsys.readouterr().out
