import pytest

from bench.harness import report
from bench.harness.peers import BenchError
from bench.harness.runs import TimedRun


def test_the_table_counts_a_timeout_twice_and_leaves_quick_files_out_of_the_time_ratio():
    text = report.table(
        [
            TimedRun("a", "satd", 0, 10, "SAT", 5, 300),
            TimedRun("b", "satd", 0, 10, "UNSAT", 1, 300),
            TimedRun("a", "peer", 0, 10, "UNKNOWN", 10, 100),
            TimedRun("b", "peer", 0, 10, "UNSAT", 0.1, 100),
        ]
    )
    assert text.endswith("| peer | 1 | 20 | 0.30 | 0.25 (1 files) | 3.00 (2 files) |")


def test_answers_held_out_files_and_families_are_compared_apart():
    tuned_on, held_out = "gto_p60c231_1.cnf.xz", "gto_p60c241.cnf"
    text = report.by_part(
        [
            TimedRun("a", "satd", 0, 10, "SAT", 1),
            TimedRun(tuned_on, "satd", 0, 10, "UNSAT", 2),
            TimedRun(held_out, "satd", 0, 10, "UNKNOWN", 10),
            TimedRun("a", "peer", 0, 10, "SAT", 4),
            TimedRun(tuned_on, "peer", 0, 10, "UNSAT", 8),
            TimedRun(held_out, "peer", 0, 10, "UNKNOWN", 10),
        ]
    )
    assert text.splitlines()[2:] == [
        "| SAT | 1 | peer | 1, 1 | 0.25 | 0.25 (1 files) |",
        "| UNSAT | 2 | peer | 1, 1 | 0.79 | 0.50 (2 files) |",
        "| Held out | 1 | peer | 0, 0 | 1.00 | 1.00 (1 files) |",
        "| grandtour-puzzle | 2 | peer | 1, 1 | 0.79 | 0.50 (2 files) |",
    ]


def test_unsat_against_a_model_is_wrong():
    answers = [("a", "SAT"), ("a", "UNSAT"), ("b", "UNSAT"), ("qg2-08.cnf.xz", "UNSAT")]
    found = [TimedRun(file, "x", 0, 1, answer, 1) for file, answer in answers]
    assert report.wrong_runs(found) == [found[1], found[3]]


def test_a_bad_model_fails_the_benchmark(tmp_path, capsys):
    with pytest.raises(BenchError):
        report.write_report([TimedRun("a", "x", 0, 1, "BAD-MODEL", 1)], tmp_path)
    assert "FAULT: x gave BAD-MODEL on a" in capsys.readouterr().out
