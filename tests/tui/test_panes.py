"""The panes, on messages that no daemon sent."""

from random import Random

import pytest

from satd.daemon.jobs.statistics import Statistics
from satd.daemon.search.groups.group import SharedState
from satd.daemon.search.groups.tree import TreeGroup
from satd.daemon.search.strategy import Strategy
from satd.daemon.telemetry.recorder import Recorder
from satd.engine.io.base import FIRST_AUXILIARY
from satd.protocol.messages import jobs, tasks, views
from satd.protocol.options import resolve
from satd.tui import numbers, phrases
from satd.tui.app import Top
from satd.tui.charts import plot
from satd.tui.dialogs import Field, Form
from satd.tui.job_view import Curve
from satd.tui.lines import width_of
from satd.tui.model import ViewModel
from satd.tui.palette import PLAIN
from satd.tui.panes.progress import FigurePlot
from satd.tui.report import render
from tests.tui.scenes import report, scene, tree
from tests.tui.screens import LARGE, SMALL, showing


async def test_the_tree_folds_and_keeps_its_cursor_while_it_grows():
    async with showing(scene(2), SMALL) as user:
        await user.press("3", "down", "down")
        assert (
            "Node 3 " in user.text and "x2 \u2227 (x90 \u2228 \xacx91) \u2227 3 more" in user.text
        )
        assert "\u25cb 7 " in user.text
        await user.press("left")
        assert "\u25cb 7 " not in user.text and "\u25b8" in user.line_with("\u258c")
        await user.press("enter", "down")
        assert "Node 7 " in user.text
        user.app.model.apply(views.NodeView(n, 7, 4, 0.01, 1, [], 2.0) for n in (11, 12))
        await user.press("left", "left")
        assert "Node 3 " in user.text and "\u25cb 11 " not in user.text
        await user.press("down", "right")
        assert "\u25cb 11 " in user.text


def test_an_auxiliary_variable_does_not_look_like_one_of_the_file():
    node = views.NodeView(2, 1, 1, 0.5, 2, [FIRST_AUXILIARY - 1, 0, -FIRST_AUXILIARY, 0], 0.0)
    assert phrases.constraints(node) == "x100000000 \u2227 \xacaux1"


async def test_each_state_of_a_node_has_its_own_symbol_and_a_colour(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert len({mark.symbol for mark in phrases.NODE_MARKS.values()}) == len(phrases.NODE_MARKS)
    async with showing(scene(2), LARGE) as user:
        await user.press("3")
        colours = {s.text.strip(): s.style.color for strip in user.strips() for s in strip}
        words = ("solving", "open", "stopped", "refuted", "moot")
        assert len({colours[word] for word in words}) == len(words)


async def test_every_view_bears_any_size_of_terminal():
    async with showing(scene(64), SMALL) as user:
        for size in ((1, 1), (9, 4), (31, 9), (250, 12), (40, 90)):
            await user.pilot.resize_terminal(*size)
            await user.press(*"234567", "end", "1")
        await user.pilot.resize_terminal(*SMALL)
        await user.sees("64 of 64 at work", "multiplier.cnf.xz")


async def test_the_far_corner_of_a_wide_grid_can_be_reached():
    async with showing(scene(64), SMALL) as user:
        await user.press("4", "end", "up", *["right"] * 64)
        limit = user.app.model.job_view.flow_grid()[62][63]
        assert f"core 62 \u2192 core 63: {limit:.1f}" in user.text and "into core 63" in user.text
        assert "62 63" in user.line_with("from")


async def test_a_form_may_be_left_just_as_its_work_ends():
    async def act(_):
        form.dismiss()
        return "done"

    async with showing(scene(2), SMALL) as user:
        await user.app.push_screen(form := Form("title", [Field("file")], act))
        await user.press("enter")
        await user.until(lambda: "title" not in user.text and "Cores:" in user.text)


async def test_changes_that_come_while_it_closes_are_dropped():
    async with showing(scene(2), SMALL) as user:
        dashboard = user.app.screen
    user.app.model.lose("the daemon was stopped")
    user.app.show_changes()
    assert not dashboard.has_class("offline")


async def test_the_mouse_picks_views_and_jobs():
    async with showing(scene(2), SMALL) as user:
        await user.pilot.click(offset=(user.line_with("6 Jobs").index("Jobs"), 0))
        await user.until(lambda: "Cores:" not in user.text)
        lines = user.text.splitlines()
        await user.pilot.click(offset=(9, lines.index(user.line_with("pigeons.cnf"))))
        assert user.app.model.chosen == 2


async def test_a_new_strategys_figures_show_everywhere_with_no_change_to_the_views():
    strategy = Strategy(TreeGroup(SharedState(1, resolve({}), None), fanout=0))
    statistics = Statistics(jobs.empty_stats())
    strategy.figures = lambda: {"cubes_left": 777}
    recorder = Recorder(None, strategy, statistics, print)
    recorder.note_order(0, tasks.SolveNode(1, "", 1, 0, [0], [b""], {}, 0))
    for second in (1, 2):
        statistics.sums["wall_s"] = second
        figures = {"hops": 3e6}, {"misses": 42}
        recorder.note_report(0, tasks.WorkReport({"cpu_s": 0.5}, 0.5, 0, "walking", *figures))
        recorder.sample({})
    settings = {"mode": "walk", "sharing": "off"}
    job_view = views.JobViewUpdate(1, True, settings, [], **recorder.history.figures.packed())
    nodes = recorder.history.node_history.nodes.values()
    replies = [report(1, jobs.RUNNING, "f", cores=1), recorder.view_of(0, 1), job_view, *nodes]
    async with showing(replies, SMALL) as user:
        assert user.line_with("DOING").split()[-3:-1] == ["HOPS", "MISSES"]
        assert user.line_with("walking").split()[-4:-1:2] == ["6.0M", "42"]
        await user.press("2")
        assert "Core 0: hops" in user.text
        await user.press("5", "end")
        assert "777" in user.line_with("cubes left") and "Misses" in user.text
        page = "".join(render(user.app.model.job_view))
    assert all(f"<figcaption>{t}<" in page for t in ("Hops", "Misses", "Cubes left"))


@pytest.mark.parametrize(("state", "answer"), [("waiting", None), (jobs.DONE, "OPTIMUM")])
async def test_a_new_kind_of_job_shows_everywhere_with_no_change_to_the_views(state, answer):
    job = report(1, state, "f.wcnf", answer)
    job.stats |= {"nodes": 3, "splits": 1, "best_cost": 4711}
    head = views.JobViewUpdate(1, True, {"mode": "descent"}, [], b"", {})
    lane = views.Lane(0, [[0.0, 1.0, "relaxing", 1]])
    core = views.Core(0, "relaxing", {}, 1, 1, "bounder")
    async with showing([job, core, head, lane, *tree(3)], LARGE) as user:
        for words in (answer or state, "as a descent", "relaxing", "bounder", "Tree: 3 nodes"):
            assert words in user.text
        assert ("m save model" in user.text) == bool(answer)
        for view in "234567":
            await user.press(view)
        page = "".join(render(user.app.model.job_view))
    assert all(words in page for words in (answer or state, "relaxing node 1", "4,711"))


async def test_a_key_that_does_not_apply_is_answered_on_the_screen(monkeypatch):
    monkeypatch.setattr(Top, "NOTIFICATION_TIMEOUT", 10**6)
    async with showing(scene(2), SMALL) as user:
        await user.press("m")
        await user.sees("job 5 has no model")


def test_the_chosen_job_follows_the_work_until_the_user_picks_one():
    model = ViewModel()
    model.apply([report(1, jobs.RUNNING, "a"), report(2, jobs.QUEUED, "b")])
    model.apply([report(1, jobs.QUEUED, "a"), report(2, jobs.RUNNING, "b")])
    assert (model.chosen, model.order) == (1, [2, 1])
    model.apply([report(1, jobs.DONE, "a", "SAT")])
    assert model.chosen == 2
    model.pick(1)
    model.apply([report(3, jobs.RUNNING, "c")])
    assert model.chosen == 1
    model.apply([views.Gone(1)])
    assert (model.chosen, model.order) == (2, [2, 3])


@pytest.mark.parametrize(
    ("number", "text"),
    [(0, "0"), (7.25, "7.2"), (999, "999"), (999.6, "1.0k"), (9960, "10k"), (3.4e9, "3.4G")],
)
def test_short_figures(number, text):
    assert numbers.short(number) == text


def test_only_all_is_100_percent():
    shown = [numbers.percent(share) for share in (0, 1e-9, 0.25, 0.99999, 1)]
    assert shown == ["0%", "<0.1%", "25%", "99.9%", "100%"]


@pytest.mark.parametrize("figure", ["refuted", "conflicts", "lbd", "memory", "unheard of"])
def test_a_plot_fits_its_place_whatever_the_values(figure):
    rng = Random(figure)
    for _ in range(200):
        times = sorted(
            rng.random() * 10 ** rng.randint(-4, 7) for _ in range(rng.choice((1, 2, 40)))
        )
        level, spread = (rng.choice((0, 10 ** rng.uniform(-15, 13))) for _ in range(2))
        curve = Curve(times, [level + spread * rng.random() for _ in times])
        width, height = rng.randint(30, 200), rng.randint(3, 50)
        lines = plot(figure, [(curve, PLAIN)], width, height, from_zero=rng.random() < 0.5)
        assert len(lines) == height and max(map(width_of, lines)) == width
        assert any("\u2800" < c <= "\u28ff" for line in lines for part in line for c in part.text)


async def test_cores_have_a_column_for_their_host_only_in_a_cluster_and_its_name_stays_text():
    async with showing(scene(2), LARGE) as user:
        assert "HOST" not in user.text
        user.app.model.apply([views.Core(2, "idle", {}, host="[b]x\x1b")])
        await user.press("2", "1")
        assert "HOST" in user.text and "1 remote" in user.text and "[b]x" in user.text
        assert "\x1b" not in user.text


async def test_the_screen_and_the_report_say_what_structure_was_found():
    async with showing(scene(2), LARGE) as user:
        job_view = user.app.model.job_view
        job_view.report.stats |= {"xors": 1200, "symmetries": 1}
        await user.press("5")
        found = "1,200 XOR constraints and 1 symmetry generator"
        assert found in user.line_with("structure")
        assert f"<dt>structure</dt><dd>{found}</dd>" in "".join(render(job_view))


async def test_both_bounds_are_in_one_plot_on_the_screen_and_in_the_report():
    job = report(1, jobs.RUNNING, "f.wcnf", cores=2, cost=1200, lower_bound=900)
    series = {"cost": views.packed([3000, 1500, 1200]), "lower_bound": views.packed([0, 700, 900])}
    head = views.JobViewUpdate(1, True, {"mode": "auto"}, [], views.packed([1, 2, 3]), series)
    async with showing([job, head, *tree(1)], LARGE) as user:
        assert "as a search for the optimum" in user.text and "m save model" in user.text
        assert "cost 1,200, lower bound 900" in user.line_with("bounds")
        await user.press("5")
        assert "Best cost and lower bound" in user.text
        drawn = user.app.screen.query_one(FigurePlot).draw(60, 12)
        page = "".join(render(user.app.model.job_view))
    dotted = [part for line in drawn for part in line if max(part.text, default="") > "\u2800"]
    assert len({part.style for part in dotted}) == 2
    assert (
        page.count("<figcaption>Best cost and lower bound<") == 1 and page.count("<polyline") == 2
    )
