import json
import re
from dataclasses import asdict, replace

import pytest

from bench.experiments import papers, scale
from bench.harness import simulated
from bench.harness.peers import BenchError
from bench.harness.simulated import Point
from satd.protocol.messages.jobs import Submit
from satd.protocol.requests import job_options
from tests.conftest import EASY, HARD


def test_the_study_counts_a_stopped_run_as_no_gain(bench, tmp_path):
    name, record = EASY.name, tmp_path / "runs.jsonl"
    points = [
        Point(name, "portfolio", 1, True, 1000, 1000, 10, 10, 10),
        Point(name, "tree", 2, True, 400, 800, 5.5, 10, 6.875),
        Point(name, "tree", 32, False, 250, 8000, 10, 80, 40),
    ]
    record.write_text("".join(json.dumps(asdict(point)) + "\n" for point in points))
    flags = ("--modes=tree", "--actors", 1, 2, 3, 32, "--most-work=1e6")
    printed = bench("scale", EASY, *flags, "--out", record)
    measured = json.loads(record.read_text().splitlines()[len(points)])
    assert measured["is_solved"] and measured["actors"] == 3 and measured["elapsed"]
    assert re.search(r"tree \| 1\.0 \| 2\.5 \| [\d.]+ \| 1\.0 \(stopped\) \|", printed)
    assert re.search(r"tree \| 1\.0 \| 1\.8 \| [\d.]+ \| 0\.5 \(stopped\) \|", printed)
    assert printed.endswith("| Geometric mean | 0.80 |\n")


def test_a_prediction_takes_its_pace_from_the_run_on_one_core():
    real = Point("a", "cube", 2, False, 600, 1200, 9, 18, 10)
    in_turns = Point("a", "cube", 2, False, 400, 800, 4, 8, 9)
    assert scale.predicted(real, in_turns) == replace(real, elapsed_s=6)
    with pytest.raises(BenchError, match="differ"):
        scale.predicted(replace(real, is_solved=True), replace(in_turns, is_solved=True))


def test_a_damaged_record_is_named(bench, tmp_path):
    (record := tmp_path / "runs.jsonl").write_text('{"file": "a", "mo')
    assert "runs.jsonl, line 1" in bench("scale", EASY, "--out", record, fails=True)


def test_recorded_traffic_plays_back_to_its_end(bench):
    printed = bench("supervise", HARD, "--modes=cube", "--actors=2", "--ticks=20", "--rounds=1")
    share = re.search(r"\| cube \| 2 \| ([\d.]+)%", printed)
    assert float(share[1]) > 0


def test_the_papers_table_counts_a_run_past_its_limit_twice(bench, tmp_path):
    ticks = {papers.LONE: 1000, "plain partitioning": 1600, "aimdT": 100}
    record, setups = tmp_path / "runs.jsonl", dict(papers.SETUPS)
    del setups["cubes"]
    for name, setup in setups.items():
        point = Point(EASY.name, name, setup.actors, True, ticks.get(name, 500) * 10**9, 0, 0, 0, 0)
        simulated.append(record, point)
    printed = bench("papers", EASY, "--limit=1.5", "--out", record)
    assert "| plain partitioning | 8 | 6.00 | 1 of 1 | 1, 0 |" in printed
    assert "| aimdT | a fixed limit | 4 | 5.00 |" in printed
    assert simulated.load(record)[EASY.name, "cubes", 8].is_solved


def test_each_paper_is_compared_with_something_else():
    def options(name):
        actors, preset, given = papers.SETUPS[name]
        return job_options(Submit("f", options=given, preset=preset), actors)

    assert all(options(method) != options(other) for _, method, other in papers.COMPARISONS)
