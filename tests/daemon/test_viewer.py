"""The conversation with `satctl top` and `satctl report`."""

import select
import tarfile
from itertools import takewhile
from pathlib import Path

import pytest

from satd.client.calls import replies
from satd.client.link import ClientError, connect
from satd.protocol import jobs, views
from satd.protocol.machine import Home
from satd.tui.report import fetch_story, render
from tests.conftest import HARD, QUEENS, wait_until

TREE = {"mode": "tree", "options": {"node_conflicts": 2000}}


def look(link, job=None):
    return list(takewhile(lambda m: m != jobs.EndOfList(), replies(link, [views.Look(job)])))


def of_kind(kind, news):
    return [message for message in news if isinstance(message, kind)]


def test_a_look_brings_only_what_changed_and_nothing_comes_unasked(satctl):
    client = satctl.start(1)
    client.solve(QUEENS), client.solve(QUEENS)
    job = client.submit(HARD, **TREE)
    wait_until(lambda: client.status(job).stats["nodes"] > 50)
    with connect(Home(str(satctl.home))) as link:
        first = look(link, job)
        assert {report.job for report in of_kind(jobs.Report, first)} == {1, 2, 3}
        client.remove(1)
        assert not select.select([link.socket], [], [], 0.2)[0]
        second = look(link, job)
        assert [report.job for report in of_kind(jobs.Report, second)] == [3]
        assert views.Gone(1) in second and not of_kind(views.Story, second)[0].is_fresh
        assert 0 in {node.id for node in of_kind(views.NodeView, first)}
        assert min(node.id for node in of_kind(views.NodeView, second)) > 0
        assert of_kind(views.Story, look(link, 2)) and not of_kind(views.Story, look(link, 2))


@pytest.mark.parametrize(
    ("message", "reason"), [(jobs.Cancel(1), "only Look can"), (views.Look(2**63), "job must be")]
)
def test_a_wrong_second_request_is_rejected(served, message, reason):
    with connect(Home(str(served.home))) as link, pytest.raises(ClientError, match=reason):
        look(link)
        next(replies(link, [message]))


def test_a_story_goes_on_over_a_limit_a_pause_and_a_restart(satctl):
    client, home = satctl.start(2), Home(str(satctl.home))
    job = client.solve(HARD, conflict_limit=20_000, **TREE).job
    before = fetch_story(home, job)
    client.resume(job, conflict_limit=10**9)
    satctl.wait_for_conflicts(job, 40_000)
    client.pause(job)
    satctl("daemon", "stop")
    client.set_priority(job, 1), client.resume(job)
    satctl.wait_for_conflicts(job, client.status(job).stats["conflicts"] + 20_000)
    info = client.cancel(job)
    after = fetch_story(home, job)
    assert len(after.nodes) == info.stats["nodes"] > len(before.nodes)
    assert after.nodes[1].outline == before.nodes[1].outline != []
    assert after.lanes[0].spans[0] == before.lanes[0].spans[0]
    assert after.lanes[0].spans[-1][1] == pytest.approx(info.stats["wall_s"], abs=0.2)
    assert (times := after.curve("refuted").times) == sorted(times)


def test_jobs_from_before_chronicles_have_reports_and_go_on_to_get_one(satctl):
    with tarfile.open(Path(__file__).with_name("home-format-1.tar.xz")) as archive:
        archive.extractall(satctl.home, filter="data")
    home = Home(str(satctl.home))
    assert "None was recorded" in "".join(render(fetch_story(home, 1)))
    satctl.client.resume(3, conflict_limit=10**9)
    assert satctl.client.wait(3).answer == "UNSAT"
    story = fetch_story(home, 3)
    assert len(story.nodes) > 1 and all(node.closed is not None for node in story.nodes.values())
