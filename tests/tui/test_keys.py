"""Keys against a real daemon."""

import os
import re
import shutil
import signal
import sqlite3
from contextlib import closing

from bench.formulas import waerden
from satd.tui.panes.jobs import JobsPane
from satd.tui.panes.tree import TreePane
from tests.conftest import EASY, HARD, HARD_CLAUSES, QUEENS, wait_until
from tests.formulas import NO_STRUCTURE, variables_of
from tests.tui.screens import LARGE, watching

NASTY = "[red]a[/] [@click=app.quit]<b>&amp;\x1b[31m\x07\u202e{{7*7}}"
NASTY_SHOWN = "[red]a[/] [@click=app.quit]<b>&amp;\\x1b[31m\\x07\\u202e{{7*7}}"


async def test_keys_submit_pause_resume_reorder_and_cancel_a_job(satctl):
    client = satctl.start(2)
    async with watching(satctl) as user:
        await user.sees("No jobs yet", "idle")
        await user.press("s", *"nothing", "enter")
        await user.sees("nothing: No such file")
        await user.fill(HARD, "mine", "forest")
        await user.sees("option mode takes one of")
        await user.fill(HARD, "mine", "tree", "soon")
        await user.sees("time limit: expected seconds")
        await user.fill(HARD, "mine", "tree", "1h")
        await user.sees("Job 1: hard.cnf", "on 2 cores", "of 1h00m, as a tree", "leaf")
        assert [(info.job, info.label) for info in client.jobs()] == [(1, "mine")]
        await user.press("p")
        await user.is_told("job 1 is paused")
        await user.sees("0 of 2 at work")
        assert client.status(1).state == "paused"
        await user.press("plus", "plus", "plus", "minus", "r")
        await user.until(lambda: (client.status(1).priority, client.status(1).cores) == (2, 2))
        await user.press("c", "n", "7")
        await user.sees("job 1: paused", "job 1: has priority 2", "job 1: node 0 is split")
        assert client.status(1).state == "running"
        await user.press("c", "y")
        await user.sees("job 1: cancelled")
        assert client.status(1).state == "cancelled"


async def test_keys_act_on_the_job_under_the_cursor_and_never_overwrite(satctl, tmp_path):
    client, model, page = satctl.start(1), tmp_path / "model", tmp_path / "page.html"
    client.solve(QUEENS), client.solve(HARD, conflict_limit=100), client.solve(EASY)
    async with watching(satctl) as user:
        await user.sees("Job 3: pigeons6.cnf", "UNSAT")
        await user.press("m")
        await user.is_told("job 3 has no model")
        await user.press("down", "r", "enter")
        await user.sees("has used up its conflicts")
        await user.fill("", "5000")
        await user.sees("the conflict limit of 5")
        assert client.status(2).stats["conflicts"] >= 5100
        await user.press("end", "m")
        await user.fill(model)
        await user.is_told("the model of job 1 is in")
        assert satctl("verify", QUEENS, model).returncode == 0
        (notes := tmp_path / "notes").write_text("mine")
        for key, path in (("m", notes), ("w", model)):
            await user.press(key)
            await user.fill(path)
            await user.sees("exists")
            await user.press("escape")
        assert satctl("verify", QUEENS, model).returncode == 0
        await user.press("w")
        await user.fill(page)
        await user.until(page.exists)
        assert "queens8.cnf" in page.read_text()
        client.remove(1)
        await user.until(lambda: "queens8.cnf" not in user.text and "2 jobs" in user.text)


async def test_a_live_search_fills_every_pane(satctl):
    options = {"only_child_conflicts": 10**8, "node_conflicts": 10**9, "flow_interval": 500}
    job = satctl.start(3).submit(
        HARD, mode="tree", options=options | {"flow_ticks": 0, "factor_effort": 0}
    )
    async with watching(satctl, job, LARGE) as user:
        await user.sees("3 of 3 at work", "LIMIT", "Tree: 4 nodes", "Mean limit into core 1")
        job_view = user.app.model.job_view
        await user.until(lambda: len(set(job_view.flow_curve(1, True).values)) > 2)
        model = user.app.model
        await user.until(
            lambda: all(len(core.figures.keys() - {"trail"}) == 9 for core in model.cores.values())
        )
        await user.until(
            lambda: any(0 < core.figures.get("trail", 0) <= 1 for core in model.cores.values())
        )
        for core in user.app.model.cores.values():
            assert 2 < core.figures["lbd"] < core.figures["variables"] <= variables_of(HARD_CLAUSES)
            assert core.figures["learnts"] > 0 and core.figures["memory"] > 10 << 20
        await user.until(lambda: job_view.latest("imported") and job_view.latest("exported"))
        await user.press("3", "down")
        await user.sees("Node 1 ", "level 1", "more conflicts")


async def test_cubes_show_their_count_their_tree_and_the_time_left(satctl):
    options = NO_STRUCTURE | {"cube_count": 1000, "cube_sample": 0.01}
    job = satctl.start(2).submit(waerden.plain(3, 13, 160), mode="cube", options=options)
    async with watching(satctl, job, LARGE) as user:
        await user.sees("as a tree of cubes", "open cubes", "Tree: 63 nodes")
        await user.until(lambda: re.search(r"time left +\d", user.text))
    assert re.search(r"of 1,000 cubes\ntime left +about \d", satctl("status", job).stdout)


async def test_auto_shows_what_it_chose_and_why(satctl):
    job = satctl.start(2).submit(waerden.plain(3, 12, 135), options=NO_STRUCTURE)
    async with watching(satctl, job, LARGE) as user:
        await user.sees("as a tree of cubes", "since a sample put it at")
        await user.press("7")
        await user.sees("auto chose a portfolio, since the formula looks combinatorial")


async def test_a_walk_shows_its_flips_and_its_fewest_unsatisfied_clauses(satctl):
    job = satctl.start(2).submit(EASY, mode="walk", options=NO_STRUCTURE)
    async with watching(satctl, job, LARGE) as user:
        await user.sees("as a walk", "1 clause unsatisfied", "FLIP/S", "BROKEN", "walker")
        await user.press("5")
        await user.sees("Fewest unsatisfied clauses", "flips per second")


async def test_it_waits_for_a_daemon_and_finds_the_next_one(satctl):
    async with watching(satctl) as user:
        await user.sees("No daemon is running")
        assert not satctl.home.exists()
        satctl.start(1, checkpoint_seconds=0.2).submit(HARD)
        await user.sees("on 1 core")
        os.kill(daemon := satctl.family()[0], signal.SIGSTOP)
        try:
            await user.sees("The daemon does not answer")
        finally:
            os.kill(daemon, signal.SIGCONT)
        await user.sees("p pause")
        satctl.kill_daemon()
        await user.sees("Waiting for the daemon", "The daemon went away")
        await user.press("p")
        await user.is_told("there is no daemon")
        await user.press("d")
        await user.sees("Job 1: hard.cnf", "on 1 core")
        await user.press("c")
        satctl("daemon", "stop")
        await user.press("y")
        await user.is_told("there is no daemon")
        await user.sees("The daemon was stopped")
        satctl.start(2)
        await user.sees("on 2 cores")
        await user.press("7")
        await user.sees("the daemon is back")
    assert satctl.client.status(1).state == "running"


async def test_a_name_or_label_is_plain_text_in_every_view_and_dialog(satctl, tmp_path):
    client, name = satctl.start(1), NASTY.replace("/", "\\")
    shutil.copy(HARD, hard := tmp_path / name)
    (bad := tmp_path / f"{name}\udcff").write_text("no formula")
    client.solve(bad, label=NASTY), client.submit(hard, label=NASTY)
    name_shown = NASTY_SHOWN.replace("/", "\\")
    async with watching(satctl, 1, (400, 50)) as user:
        await user.sees(f"Job 1: {name_shown}\\udcff", f"{name_shown}\\udcff:1:")
        assert user.text.count(NASTY_SHOWN) == 3  # Under the job's pane, and in each row.
        await user.press("up", "c")
        await user.sees("Cancel job 2?")
        assert f"  {name_shown} " in user.text
        await user.press("n", "s")
        await user.fill("[b]x[/b]")
        await user.sees("[b]x[/b]: No such file")
        await user.press("escape")
        for view in "1234567":
            await user.press(view)
            assert user.text.replace("\n", "").isprintable()
        assert f"job 2: queued: {tmp_path}/{name_shown}" in user.text


async def test_of_thousands_of_rows_it_builds_only_those_in_sight(satctl, depth, monkeypatch):
    client = satctl.start(1)
    options = {"node_conflicts": 1, "fanout": 64, "split_by": "vsids", "split_conflicts": 0}
    client.solve(QUEENS)
    job = client.submit(HARD, mode="tree", options=options)
    wait_until(lambda: client.status(job).stats["nodes"] >= 2500 * depth**2)
    nodes = client.cancel(job).stats["nodes"]
    satctl("daemon", "stop")
    with closing(sqlite3.connect(satctl.home / "satd.db")) as store, store:
        copy = "INSERT INTO jobs (ended, details) SELECT ended, details FROM jobs WHERE id = 1"
        store.executemany(copy, [()] * 9998)
    satctl.start(1)
    built = []
    for pane in (JobsPane, TreePane):
        monkeypatch.setattr(pane, "row", lambda *a, row=pane.row: built.append(a) or row(*a))
    async with watching(satctl, job) as user:
        await user.sees("10,000 jobs", f"{nodes:,} nodes")
        await user.until(lambda: len(user.app.model.job_view.nodes) == nodes)
        tree = user.app.screen.query_one(TreePane)
        await user.press("3")
        tree._is_open = dict.fromkeys(range(nodes), True)
        await user.press("right", "end")
        assert tree.cursor == nodes - 1 and f" {tree.node.id} " in user.line_with("\u258c")
        await user.press("6", "end")
        await user.sees("Job 1: queens8.cnf")
    assert 0 < len(built) < 2000
