from pathlib import Path

from bench.experiments import worth
from satd.protocol.options import resolve
from tests.conftest import HARD, QUEENS


def test_every_switch_changes_an_option():
    assert all(resolve(settings) != resolve({}) for settings in worth.SWITCHES.values())


def test_a_run_past_its_ticks_counts_twice_the_limit(bench):
    rows = bench("worth", QUEENS, HARD, "--only=lucky phases", "--limit=1").splitlines()[2:]
    assert rows[0] == "| nothing | 1 | 1.00 | - | 1.00 | - |"
    assert rows[1].startswith("| lucky phases | 1 | ")


def test_the_table_parts_the_files_by_answer_and_overlooks_tiny_runs():
    answers = {Path("a"): "UNSAT", Path("b"): "UNSAT", Path("c"): "SAT"}

    def scores(*millions):
        return [
            worth.TickScore(path, ticks * 10**6, answers[path] if ticks < 400 else None)
            for path, ticks in zip(answers, millions, strict=True)
        ]

    row = worth.row(scores(100, 400, 20), scores(100, 100, 8), answers)
    assert row == ["2", "2.50", "2.00 ± 69%", "1.00", "b (4.0)"]
