import json
import re
from dataclasses import asdict

from bench import scaling, supervising
from bench.scaling import Plan, Point
from tests.conftest import EASY, HARD


def test_the_study_counts_a_stopped_run_as_no_gain_and_predicts_from_one_actor(tmp_path, capsys):
    name, record = EASY.name, tmp_path / "runs.jsonl"
    points = [
        Point(name, "portfolio", 1, True, 1000, 1000, 10, 10),
        Point(name, "tree", 2, True, 400, 800, 10, 5),
        Point(name, "tree", 32, False, 250, 8000, 80, 40),
    ]
    record.write_text("".join(json.dumps(asdict(point)) + "\n" for point in points))
    scaling.study([EASY], Plan(["tree"], [1, 2, 3, 32], 10**6, {}), record)
    printed = capsys.readouterr().out
    measured = json.loads(record.read_text().splitlines()[len(points)])
    assert measured["is_solved"] and measured["actors"] == 3 and measured["elapsed"]
    assert re.search(r"tree \| 1\.0 \| 2\.5 \| [\d.]+ \| 1\.0 \(stopped\) \|", printed)
    assert printed.endswith("| Geometric mean | 0.80 |\n")


def test_recorded_traffic_plays_back_to_its_end(capsys):
    supervising.compare(HARD, ["cube"], [2], ticks=20_000_000, rounds=1)
    share = re.search(r"\| cube \| 2 \| ([\d.]+)%", capsys.readouterr().out)
    assert float(share[1]) > 0
