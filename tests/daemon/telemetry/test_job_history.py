"""What the daemon keeps of a job's course."""

from itertools import pairwise
from math import isnan
from random import Random

import pytest

from bench.formulas.generate import factoring
from satd.daemon.telemetry import nodes, time_series, timeline
from satd.daemon.telemetry.changes import Changes
from satd.daemon.telemetry.forecast import seconds_left
from satd.daemon.telemetry.gauge import Gauge, combined
from satd.daemon.telemetry.job_history import JobHistory
from satd.protocol.messages import views
from satd.protocol.messages.tasks import WorkReport
from tests import formulas
from tests.cluster import Cluster

OPTIONS = formulas.UNSIMPLIFIED | {
    "mode": "tree",
    "fanout": 3,
    "node_conflicts": 15,
    "slice_ticks": 1000,
}


def check_nodes(kept, tree):
    views_of = kept.nodes
    assert {n for n, view in views_of.items() if view.closed is None} == tree.open.keys()
    for view in views_of.values():
        assert (view.state in views.CLOSED) == (view.closed is not None)
        if view.parent is not None:
            parent = views_of[view.parent]
            assert view.depth == parent.depth + 1 and view.share <= parent.share
            assert view.closed is not None or parent.closed is None


@pytest.mark.parametrize("seed", range(12))
def test_the_history_of_nodes_follows_the_tree_through_crashes(tmp_path, seed):
    rng = Random(seed)
    cluster, stored = Cluster(3, rng), [None]

    def watch():
        check_nodes(cluster.job.recorder.history.node_history, cluster.job._strategy.tree)
        if rng.random() < 0.01:
            cluster.write_checkpoint()
        elif rng.random() < 0.02:  # So the stored one may be older or newer than the checkpoint.
            stored.append(cluster.job.recorder.pack())
        elif rng.random() < 0.003:
            cluster.record.history = rng.choice(stored[-3:])
            cluster.crash()

    report = cluster.run(tmp_path, formulas.pigeons(7, 6), OPTIONS, watch=watch)
    kept = JobHistory.unpack(cluster.job.recorder.pack()).node_history
    assert report.answer == "UNSAT" and len(kept.nodes) > 3
    check_nodes(kept, cluster.job._strategy.tree)


def test_nodes_share_the_jobs_conflicts_and_say_why_they_closed(tmp_path):
    cluster = Cluster(4, Random(1))
    report = cluster.run(tmp_path, formulas.pigeons(7, 6), OPTIONS)
    kept = cluster.job.recorder.history.node_history.nodes
    assert len(kept) == report.stats["nodes"]
    conflicts = [(view.counts or {}).get("conflicts", 0) for view in kept.values()]
    assert sum(conflicts) == report.stats["conflicts"]
    said = {message.node for _, message in cluster.log if type(message).__name__ == "Unsatisfiable"}
    for view in kept.values():
        below = {child.state for child in kept.values() if child.parent == view.id}
        assert view.state != views.REFUTED or view.id in said
        assert view.state != views.COVERED or (below and views.MOOT not in below)
        assert view.state != views.MOOT or kept[view.parent].state != views.COVERED


def test_the_node_with_the_model_is_marked(tmp_path):
    cluster = Cluster(3, Random(2))
    options = OPTIONS | {"node_conflicts": 1, "split_by": "vsids", "split_conflicts": 0}
    assert cluster.run(tmp_path, factoring(61 * 59, 6), options).answer == "SAT"
    actor = next(actor for actor, message in cluster.log[::-1] if hasattr(message, "model"))
    kept = cluster.job.recorder.history.node_history.nodes
    marked = [number for number, view in kept.items() if view.state == views.SATISFIED]
    assert marked == cluster.links[actor].order.nodes[-1:] != [0]


def test_an_actor_on_the_parent_of_an_only_child_shows_its_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("satd.actors.runtime.meter._REPORT_EVERY", 0)
    cluster, seen = Cluster(6, Random(1)), []

    def watch():
        for actor in cluster.job.working:
            view = cluster.job.recorder.view_of(actor, 1)
            if view and "limit" in view.figures:
                seen.append((view, cluster.job._strategy.tree.open[view.node]))
        return bool(seen)

    options = {"mode": "tree", "fanout": 2, "slice_ticks": 1000, "only_child": "limit"}
    options |= formulas.NO_STRUCTURE | {"only_child_conflicts": 500}
    cluster.run(tmp_path, formulas.pigeons(8, 7), options, watch=watch)
    view, node = seen[0]
    assert (view.role, len(node.children)) == ("middle", 1)
    assert 0 < view.figures["limit"] <= 500 * node.depth


def test_too_many_closed_nodes_are_counted_and_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(nodes, "MOST_CLOSED", 8)
    cluster = Cluster(3, Random(3))
    report = cluster.run(tmp_path, formulas.pigeons(7, 6), OPTIONS)
    kept = cluster.job.recorder.history.node_history
    check_nodes(kept, cluster.job._strategy.tree)
    assert len(kept.nodes) <= 8 < report.stats["nodes"]
    assert sum(1 + view.hidden for view in kept.nodes.values()) == report.stats["nodes"]


def test_a_long_history_stays_small_with_its_end_in_full_and_its_start_in_sight():
    kept = time_series.TimeSeries()
    for step in range(1, 20_001):
        kept.add(step / 2, {"double": step} | ({"late": 1} if step > 10_000 else {}))
    assert len(kept.times) <= time_series.RECENT + 2 * time_series.OLDER and kept.times[0] < 100
    assert list(kept.times[-3:]) == [9999, 9999.5, 10_000]
    assert max(b - a for a, b in pairwise(kept.times)) < 200
    assert list(kept.series["double"]) == pytest.approx([2 * time for time in kept.times])
    assert isnan(kept.series["late"][0]) and kept.series["late"][-300] == 1


def test_a_long_timeline_stays_small_and_keeps_its_long_spans():
    kept, now = timeline.Timeline(), 0
    for step in range(20_000):
        kept.begin(0, now, "splitting" if step % 2 else "searching", step)
        now += 5000 if step == 700 else 0.1 if step % 2 else 1
    spans = kept.lanes(now)[0]
    assert len(spans) <= timeline.MOST_SPANS + 1 and (spans[0].start, spans[-1].end) == (0, now)
    assert all(first.end == second.start for first, second in pairwise(spans))
    assert 700 in {span.node for span in spans} and spans[0].activity == "searching"


def test_a_damaged_history_counts_as_empty():
    history = JobHistory()
    history.figures.add(1.0, {"lbd": 4})
    assert list(JobHistory.unpack(stored := history.pack(1.0)).figures.series["lbd"]) == [4]
    assert not JobHistory.unpack(stored[:-5]).figures.series


def test_rates_add_up_and_fall_to_zero_when_an_actor_goes_silent():
    gauges = [Gauge(), Gauge()]
    for node, gauge in enumerate(gauges):
        gauge.begin("searching", node, "")
        levels = {"lbd": 4 + 2 * node, "variables": 90 + node, "limit": 7}
        for conflicts in (100, 300):
            gauge.note(WorkReport({}, 0.2, node, "searching", {"conflicts": conflicts}, levels))
        gauge.sample(1, 50)
    assert combined(gauges) == {"conflicts": 2000, "lbd": 5, "variables": 90, "memory": 100}
    for now in range(2, 8):
        gauges[0].sample(now, 50)
    assert list(gauges[0].trend) == [1000] * 6 + [0]


TIMES = [float(second) for second in range(1, 91)]


def test_a_steady_pace_gives_an_estimate_around_the_truth():
    least, most = seconds_left(TIMES, [time // 3 / 100 for time in TIMES])
    assert 100 < least < 210 < most < 800


@pytest.mark.parametrize(
    "share",
    [
        lambda time: 0.0,
        lambda time: time // 30 / 4,  # Few steps.
        lambda time: min(time, 55) / 100,  # It has stalled.
        lambda time: 1 - 2 ** (-time / 30),  # Ever slower.
        lambda time: time / 10_000,  # Too little is known.
    ],
)
def test_there_is_no_estimate_without_ground(share):
    assert seconds_left(TIMES, list(map(share, TIMES))) == []


def test_a_reader_of_changes_that_fell_too_far_behind_starts_afresh():
    changes = Changes(most=100)
    changes.touch(9), changes.touch(3)
    seen = changes.revision
    changes.touch(5), changes.touch(3), changes.touch(5)
    assert (changes.since(seen), changes.since(changes.revision)) == ([3, 5], [])
    for key in range(10, 5000):
        changes.touch(key)
    assert changes.since(seen) is None and changes.since(changes.revision - 1) == [4999]
