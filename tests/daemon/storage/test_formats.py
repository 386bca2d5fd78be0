"""What one satd has stored, the next must read: the keys, the released home, each kind of job."""

import sqlite3
import zlib
from contextlib import closing
from dataclasses import fields

import msgpack
import pytest

from bench.formulas.generate import factoring
from satd.daemon.jobs.record import Record
from satd.daemon.search.saved import SavedSearch
from satd.daemon.storage import store
from satd.daemon.storage.checkpoint import FormulaInfo
from satd.daemon.telemetry.job_history import JobHistory
from satd.protocol.messages.jobs import Submit, empty_stats
from satd.protocol.messages.views import NodeView
from satd.protocol.system.machine import Home
from satd.tui.report import fetch_job_view, render
from tests import formulas
from tests.conftest import EASY, HARD, QUEENS, unpack_home, wait_until

# The fields whose names are on users' disks. A new field needs a default, and no entry here.
STORED_KEYS = {
    Record: """id request submitted folder input_checksum state answer reason ended resumable
        warnings stats variables model history core is_complete""",
    Submit: """name cores time_limit memory_limit conflict_limit strict seed options preset priority
        label detach keep_files proof proof_format certify umask takes_queries assume models project
        deterministic relaxed decision_limit""",
    FormulaInfo: """variables warnings files is_simplified queries shape clauses project
        is_provisional""",
    SavedSearch: "nodes height open clauses solvers core cubes walk auto",
    NodeView: "id parent depth share clauses outline opened state closed seconds counts hidden",
}


@pytest.mark.parametrize("kind", STORED_KEYS, ids=lambda kind: kind.__name__)
def test_the_stored_keys_make_a_whole_object(kind):
    stored = dict.fromkeys(STORED_KEYS[kind].split(), "stored")
    assert vars(kind(**stored)).items() >= stored.items()


def test_a_job_history_has_its_stored_keys():
    stored = msgpack.unpackb(zlib.decompress(JobHistory().pack(0)))
    assert stored.keys() >= {"nodes", "lanes", "figures", "flows", "grid", "choices"}
    assert stored["figures"].keys() == stored["flows"].keys() == {"times", "series"}


async def test_the_store_keeps_every_field_of_a_record(tmp_path):
    request = Submit(*(f"the {name}" for name in Submit.fields))
    values = {each.name: f"the {each.name}" for each in fields(Record)}
    values |= {"id": 1, "request": request, "input_checksum": (1, 2), "stats": empty_stats()}
    for is_written in (False, True):
        opened = store.Store(str(tmp_path / "store"))
        if is_written:
            assert await opened.get(1, whole=True) == Record(**values)
        await opened.save(Record(**values))
        await opened.close()


def format_of(home):
    with closing(sqlite3.connect(home.store)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_the_released_home_opens_whole(satctl):
    """The archive has store format 5 and checkpoint format 6. It must never be made again."""
    home = unpack_home(satctl, 7)
    (before,) = satctl.client.jobs()
    assert (before.job, before.name, before.state) == (1, "waerden.cnf", "paused")
    assert [before.stats[name] for name in ("conflicts", "cubes_done")] == [122_037, 159]
    assert format_of(home) == store.FORMAT

    view = fetch_job_view(home, 1)
    assert (len(view.nodes), view.nodes[1].outline) == (61, [57, 0])
    assert [len(lane.spans) for lane in view.lanes] == [4, 3]
    assert [choice.method for choice in view.choices] == ["portfolio", "tree of cubes"]
    assert view.latest("conflicts") > 0
    assert view.flow_grid() == [[0, 8], [8, 0]]

    satctl.client.resume(1)
    after = satctl.client.wait(1)
    assert (after.answer, after.warnings) == ("UNSAT", [])  # A lost checkpoint would give one.
    assert after.stats["cubes_done"] == after.stats["cubes"] == before.stats["cubes"] == 497
    assert fetch_job_view(home, 1).lanes[0].spans[:4] == view.lanes[0].spans
    assert "<b>tree of cubes</b>" in satctl("report", 1).stdout
    assert satctl.client.solve(QUEENS).job == 2


def test_ended_and_waiting_jobs_outlive_the_daemon(satctl, tmp_path):
    client = satctl.start(1)
    (malformed := tmp_path / "malformed.cnf").write_text("p cnf 1 1\ny 0\n")
    ended = [
        client.solve([[1], [-2], [3]], label="caf\xe9", priority=3),
        client.solve(malformed),
        client.solve([[-1, 2], [-2, 3]], assume=[1, -3]),
        client.solve(QUEENS, models="all"),
    ]
    assert [info.answer for info in ended] == ["SAT", None, "UNSAT", "SAT"]
    hog = client.submit(HARD, priority=9)
    satctl.wait_for_conflicts(hog)
    queued = client.submit(EASY, seed=7, preset="pcasso")
    paused = client.pause(client.submit(EASY)).job
    satctl("daemon", "stop")

    assert [client.result(info.job) for info in ended] == ended
    assert (ended[0].model, ended[2].core, len(ended[3].models)) == ([1, -2, 3], [1, -3], 92)
    assert [client.status(job).state for job in (queued, paused)] == ["queued", "paused"]
    assert "None was recorded" in "".join(render(fetch_job_view(Home(str(satctl.home)), paused)))
    client.cancel(hog)
    client.resume(paused)
    assert [client.wait(job).answer for job in (queued, paused)] == ["UNSAT", "UNSAT"]


def resumed_by_the_next_daemon(satctl, formula, **settings):
    """A job as it met its conflict limit, and as it ended after that."""
    client = satctl.start(2)
    before = client.solve(formula, **settings)
    assert before.resumable
    satctl("daemon", "stop")
    client.resume(before.job, conflict_limit=10**9)
    after = client.wait(before.job)
    assert after.warnings == []
    return before, after


TREE = {"mode": "tree", "split_conflicts": 40, "node_conflicts": 60, "factor_effort": 0}
WALKERS = {"walkers": 1, "preprocess": "off", "simplify_interval": 0, "slice_ticks": 300}


@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize("options", [{"mode": "portfolio"}, TREE], ids=["portfolio", "tree"])
def test_a_search_goes_on_from_its_snapshots_and_its_proof_log(satctl, options, certify):
    options = options | {"preprocess_conflicts": 0, "factor_effort": 0}
    settings = {"options": options, "certify": certify, "conflict_limit": 600}
    before, after = resumed_by_the_next_daemon(satctl, formulas.clashes(55), **settings)
    assert (after.answer, after.certified) == ("UNSAT", certify)
    assert after.stats["restored"] > before.stats["restored"]


def test_a_model_of_a_stored_simplified_base_is_one_of_the_input(satctl):
    clauses = factoring(30_011 * 50_021, 16)
    options = {"mode": "portfolio", "lucky": "off", "preprocess_conflicts": 0}
    settings = {"options": options, "cores": 1, "conflict_limit": 50}
    _, after = resumed_by_the_next_daemon(satctl, clauses, **settings)
    assert formulas.satisfies(after.model, clauses)
    assert after.stats["restored"] > 0
    spans = fetch_job_view(Home(str(satctl.home)), after.job).lanes[0].spans
    assert [activity for _, _, activity, _ in spans].count("simplifying") == 1


def test_cubes_go_on_with_their_proof(satctl):
    options = {"mode": "cube", "cube_count": 20, "preprocess_conflicts": 0, "factor_effort": 0}
    settings = {"options": options, "certify": True, "conflict_limit": 3000}
    before, after = resumed_by_the_next_daemon(satctl, formulas.clashes(70), **settings)
    assert (after.answer, after.certified) == ("UNSAT", True)
    assert before.stats["cubes_done"] < after.stats["cubes_done"] == after.stats["cubes"]


def test_further_models_follow_the_stored_ones(satctl):
    settings = {"models": "all", "cores": 1, "conflict_limit": 200}
    before, after = resumed_by_the_next_daemon(satctl, QUEENS, **settings)
    assert 0 < len(before.models) < len(set(map(tuple, after.models))) == 92
    assert after.models[: len(before.models)] == before.models


def test_further_queries_follow_the_stored_ones(satctl, tmp_path):
    guarded = "".join(f"{' '.join(map(str, clause))} -999 0\n" for clause in formulas.clashes(40))
    (path := tmp_path / "series.icnf").write_text(f"p inccnf\n{guarded}a -999 0\na 999 0\n")
    before, after = resumed_by_the_next_daemon(satctl, path, cores=1, conflict_limit=50)
    assert [query.answer for query in before.queries] == ["SAT", "UNKNOWN"]
    assert [query.answer for query in after.queries] == ["SAT", "UNSAT"]


def test_a_walker_beside_a_solver_goes_on_from_its_snapshot(satctl):
    client = satctl.start(2)
    job = client.submit(HARD, options=WALKERS)
    wait_until(lambda: client.status(job).stats["flips"])
    satctl.wait_for_conflicts(job)
    flips = client.pause(job).stats["flips"]
    satctl("daemon", "stop")
    client.resume(job)
    wait_until(lambda: client.status(job).stats["restored"] == 2)
    wait_until(lambda: client.status(job).stats["flips"] > flips)
    assert client.status(job).warnings == []


def test_a_walk_of_halves_goes_on_without_cutting_again(satctl):
    client = satctl.start(1)
    job = client.submit(formulas.clashes(70), preset="swpsat", options={"walk_halves": "graph"})
    wait_until(lambda: client.status(job).stats["flips"])
    before = client.pause(job).stats
    satctl("daemon", "stop")
    client.resume(job)
    wait_until(lambda: client.status(job).stats["restored"])
    after = client.status(job)
    assert (after.warnings, after.stats["split_s"]) == ([], before["split_s"])
