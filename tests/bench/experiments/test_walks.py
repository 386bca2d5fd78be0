from bench.experiments import walks
from bench.harness.runs import TimedRun


def test_a_speed_up_weighs_each_formula_the_same():
    times = {("f", "a"): (1, 3), ("f", "b"): (8, 8), ("g", "a"): (0.1, 0.1), ("g", "b"): (0.1, 0.1)}
    found = [TimedRun(*key, 0, 10, "SAT", each) for key, both in times.items() for each in both]
    assert walks.speed_up("a", "b", found) == "2.00 ± 69%"


def test_an_unsolved_run_counts_twice_its_limit():
    found = [TimedRun("f", "a", 0, 10, "SAT", 2), TimedRun("f", "b", 0, 10, "UNKNOWN", 10)]
    assert walks.speed_up("a", "b", found) == "10.00"
