"""The conversation with `satctl top` and `satctl report`."""

import select
from itertools import takewhile

import pytest

from satd.client.transport.calls import replies
from satd.client.transport.link import ClientError, connect
from satd.protocol.messages import jobs, views
from satd.protocol.system.machine import Home
from satd.tui.report import fetch_job_view
from tests import formulas
from tests.conftest import HARD, HARD_CLAUSES, QUEENS, wait_until

TREE = {"mode": "tree", "options": {"node_conflicts": 2000}}


def look(link, job=None):
    return list(takewhile(lambda m: m != jobs.EndOfList(), replies(link, [views.Look(job)])))


def of_kind(kind, news):
    return [message for message in news if isinstance(message, kind)]


def first_moment(job_view):
    """When actor 0 began. The rest of its first span changes if that is merged with the next."""
    start, *_ = job_view.lanes[0].spans[0]
    return start


def test_a_look_brings_only_what_changed_and_nothing_comes_unasked(satctl):
    client = satctl.start(1)
    client.solve(QUEENS), client.solve(QUEENS)
    job = client.submit(HARD, **TREE)
    wait_until(lambda: client.status(job).stats["nodes"] > 50)
    with connect(Home(str(satctl.home))) as link:
        first = look(link, job)
        assert {report.job for report in of_kind(jobs.Report, first)} == {1, 2, 3}
        client.remove(1)
        satctl.wait_for_conflicts(job)
        assert not select.select([link.socket], [], [], 0)[0]
        second = look(link, job)
        assert [report.job for report in of_kind(jobs.Report, second)] == [3]
        assert views.Gone(1) in second and not of_kind(views.JobViewUpdate, second)[0].is_fresh
        assert 0 in {node.id for node in of_kind(views.NodeView, first)}
        assert min(node.id for node in of_kind(views.NodeView, second)) > 0
        client.pause(job)
        while of_kind(views.JobViewUpdate, look(link, job)):
            pass
        client.set_priority(job, 1)
        assert not of_kind(views.NodeView, look(link, job))
        assert of_kind(views.JobViewUpdate, look(link, 2))
        assert not of_kind(views.JobViewUpdate, look(link, 2))


@pytest.mark.parametrize(
    ("message", "reason"), [(jobs.Cancel(1), "only Look can"), (views.Look(2**63), "job must be")]
)
def test_a_wrong_second_request_is_rejected(served, message, reason):
    with connect(Home(str(served.home))) as link, pytest.raises(ClientError, match=reason):
        look(link)
        next(replies(link, [message]))


def test_a_jobs_view_goes_on_over_a_limit_a_pause_and_a_restart(satctl):
    client, home = satctl.start(2), Home(str(satctl.home))
    job = client.solve(HARD, conflict_limit=20_000, **TREE).job
    before = fetch_job_view(home, job)
    client.resume(job, conflict_limit=10**9)
    satctl.wait_for_conflicts(job, 20_000)
    paused = client.pause(job)
    satctl("daemon", "stop")
    client.set_priority(job, 1)
    client.resume(job)
    satctl.wait_for_conflicts(job, 20_000)
    info = client.cancel(job)
    after = fetch_job_view(home, job)
    assert len(after.nodes) == info.stats["nodes"] > len(before.nodes)
    assert after.nodes[1].outline == before.nodes[1].outline != []
    assert first_moment(after) == first_moment(before)
    assert max(lane.spans[-1][1] for lane in after.lanes) > paused.stats["wall_s"]
    assert (times := after.curve("refuted").times) == sorted(times)


def test_variables_left_count_what_holds_for_the_formula_also_once_the_root_has_stopped(satctl):
    last = formulas.variables_of(HARD_CLAUSES)
    clauses = [*HARD_CLAUSES, [last + 1], [-last - 1, last + 2]]
    options = formulas.UNSIMPLIFIED | {"node_conflicts": 5000, "lookahead_ticks": 0}
    client, home = satctl.start(2), Home(str(satctl.home))
    job = client.submit(clauses, mode="tree", options=options)
    wait_until(lambda: client.status(job).stats["stopped_nodes"])
    wait_until(lambda: fetch_job_view(home, job).latest("variables"))
    wait_until(lambda: fetch_job_view(home, job).nodes[0].state == views.STOPPED)
    later = client.status(job).stats["wall_s"] + 1
    wait_until(lambda: max(fetch_job_view(home, job).curve("variables").times, default=0) > later)
    client.cancel(job)
    satctl("daemon", "stop")
    satctl.start(1)
    job_view = fetch_job_view(home, job)
    assert job_view.nodes[0].state == views.STOPPED and job_view.head.settings["sharing"] == "on"
    assert job_view.curve("variables").times[-1] > later and job_view.latest("variables") == last


def test_the_stored_view_of_a_solved_job_has_the_node_with_the_model(satctl):
    job = satctl.start(1).solve(QUEENS, options=formulas.UNSIMPLIFIED).job
    satctl("daemon", "stop")
    satctl.start(1)
    job_view = fetch_job_view(Home(str(satctl.home)), job)
    assert job_view.nodes[0].state == views.SATISFIED
    assert [activity for _, _, activity, _ in job_view.lanes[0].spans] == ["reading", "searching"]


def test_a_look_brings_more_changed_jobs_than_fit_on_a_page(satctl):
    client = satctl.start(1)
    with connect(Home(str(satctl.home))) as link:
        look(link)
        numbers = [client.solve([[1]]).job for _ in range(120)]
        client.remove(numbers.pop(50))
        news = look(link)
    assert sorted(report.job for report in of_kind(jobs.Report, news)) == numbers
    assert (of_kind(views.Gone, news), of_kind(views.Relist, news)) == ([views.Gone(51)], [])
