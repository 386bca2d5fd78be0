"""Each mechanism at work: among real actors in this process, and in the daemon."""

from random import Random

import numpy as np
import pytest

from satd.actors.tasks import solving
from satd.engine.cdcl import Cdcl
from satd.protocol.messages import tasks
from satd.protocol.presets import preset_settings
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_proofs import REFUTING_PRESETS
from tests.daemon.run.test_soundness import packed

SMALL_TREE = {"fanout": 2, "slice_ticks": 3000, "lookahead_ticks": 3000, "pure_literals": "off"}
SMALL_TREE |= formulas.NO_STRUCTURE


def solver_of(link):
    sharing = link.actor.context.carryover.sharing
    return sharing and sharing._state


def test_a_limit_stops_an_only_childs_parent_and_its_actor_is_reused(tmp_path):
    cluster = Cluster(4, Random(1))
    options = SMALL_TREE | {"only_child_conflicts": 10}
    report = cluster.run(tmp_path, formulas.pigeons(8, 7), options, preset="pcasso")
    assert report.answer == "UNSAT"
    assert report.stats["stopped_nodes"] > 0
    actor, stop = cluster.sent(tasks.Stopped)[0]
    own = [message for sender, message in cluster.log if sender == actor]
    orders = [message for message in own if isinstance(message, tasks.Search)]
    stopped, following = [order for order in orders if order.task_id >= stop.task_id][:2]
    assert tasks.LimitConflicts(10 * (len(stopped.nodes) - 1)) in own[own.index(stopped) :]
    assert following.nodes != stopped.nodes
    assert own[own.index(stop) + 1] is following


def test_a_leaf_changes_role_without_starting_again(tmp_path):
    cluster, factors = Cluster(4, Random(1)), {}

    def watch():
        for state in filter(None, map(solver_of, cluster.links)):
            if state.counters.conflicts:
                now = (len(state.restarts.recent_lbd.samples), state.restarts.glucose_factor)
                factors.setdefault(state, {})[now] = None

    options = SMALL_TREE | {"split_by": "vsids", "split_conflicts": 200}
    report = cluster.run(tmp_path, formulas.pigeons(8, 7), options, "pcasso", watch=watch)
    lives = {tuple(life)[-2:] for life in factors.values()}
    assert {((50, 0.8),), ((75, 0.8), (75, 0.7))} <= lives
    assert report.stats["role_changes"] > 0


def test_nodes_below_level_one_start_with_their_parents_traits(tmp_path, monkeypatch):
    left, taken, pack_warm_start, inherit = {}, [], solving.pack_warm_start, solving.inherit

    def traits(state):
        activity = state.vsids.activity.numpy / state.vsids.increment
        return np.concatenate([activity, state.phases.saved.numpy])

    def spy_on_parent(state, variables):
        left[warm_start := pack_warm_start(state, variables)] = traits(state)
        return warm_start

    def spy_on_child(state, warm_start):
        inherit(state, warm_start)
        assert np.allclose(traits(state), left[warm_start])
        assert state.vsids.activity[state.vsids.heap[1]] == state.vsids.activity.numpy.max()
        taken.append((len(state.sharing.path) - 1, state.vsids.activity.numpy.any()))

    monkeypatch.setattr(solving, "pack_warm_start", spy_on_parent)
    monkeypatch.setattr(solving, "inherit", spy_on_child)
    Cluster(6, Random(1)).run(tmp_path, formulas.pigeons(8, 7), SMALL_TREE, preset="pcasso")
    assert min(depth for depth, _ in taken) == 2
    assert any(is_active for _, is_active in taken)


def test_ranks_and_level_one_get_other_options_unless_the_user_set_them(tmp_path):
    cluster, options = Cluster(4, Random(1)), {"mode": "portfolio", "luby_unit": 77}
    cluster.run(tmp_path, formulas.pigeons(5, 4), options | formulas.NO_STRUCTURE)
    given = [order.options for _, order in cluster.sent(tasks.Search)]
    assert len({tuple(each.items()) for each in given}) == 4
    assert {each["luby_unit"] for each in given} == {77}
    cluster, options = Cluster(2, Random(1)), SMALL_TREE | {"level1_phase": "random"}
    cluster.run(tmp_path, formulas.pigeons(8, 7), options, preset="pcasso")
    phases = {(len(order.nodes), order.options["phase"]) for _, order in cluster.sent(tasks.Search)}
    assert phases == {(1, "false"), (2, "random")}


def test_an_actor_drops_the_clauses_of_another_job(tmp_path):
    def answer_after(job):
        cluster = Cluster(1, Random(1))

        def watch():
            if (link := cluster.links[0]).order:
                link.down.append(tasks.Delivered(job, packed([1], 0) + packed([-1], 0)))

        options = formulas.UNSIMPLIFIED | {"slice_ticks": 100}
        return cluster.run(tmp_path, formulas.pigeons(9, 9), options, watch=watch).answer

    assert (answer_after(job=1), answer_after(job=2)) == ("UNSAT", "SAT")


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    """Unsatisfiable, after about a second."""
    path = tmp_path_factory.mktemp("hard") / "random.cnf"
    extra = formulas.three_sat(Random(2), 250)[:100]
    path.write_text(formulas.dimacs(formulas.three_sat(Random(1), 250) + extra))
    return path


@pytest.mark.parametrize("mode", ["portfolio", "tree"])
@pytest.mark.parametrize("flow", ["aimdT", "aimdTQ"])
def test_limits_rise_when_starved_and_fall_when_flooded(served, hard, mode, flow):
    def stats(target):
        options = {"flow": flow, "flow_interval": 200, "flow_limit": 40, "flow_target": target}
        flags = [f"--set={name}={value}" for name, value in options.items()]
        flags += ["--set=share_ticks=0", "--set=flow_ticks=0", "--set=slice_ticks=50000"]
        return served.report(hard, "--cores=3", "--mode", mode, *flags)["stats"]

    starved, flooded = stats(10**6), stats(0)
    assert starved["flow_limit"] > 40 > flooded["flow_limit"]
    assert starved["flow_rises"] > starved["flow_falls"] == 0
    assert flooded["flow_falls"] > flooded["flow_rises"] == 0


@pytest.mark.parametrize("preset", REFUTING_PRESETS)
def test_each_preset_answers_and_reports_what_it_shared(served, hard, preset):
    report = served.report(hard, "--preset", preset, "--cores=4", "--set=share_ticks=0")
    stats = report["stats"]
    assert (report["answer"], stats["refuted"]) == ("UNSAT", 1)
    assert stats["exported"] == sum(stats["exported_by_level"]) > 0
    assert (stats["splits"] + stats["cubes"] > 0) == (stats["split_s"] > 0) == (preset != "manysat")


def test_clauses_flow_even_if_an_aimd_step_is_due_after_every_slice(tmp_path):
    cluster = Cluster(2, Random(1))
    options = {"flow_interval": 1, "flow_ticks": 0, "share_ticks": 0, "slice_ticks": 20_000}
    cluster.run(tmp_path, formulas.pigeons(8, 7), formulas.UNSIMPLIFIED | options)
    assert len(cluster.sent(tasks.Exported)) > len(cluster.sent(tasks.Intake)) / 2 > 5


@pytest.mark.parametrize("preset", ["pcasso", "lanti", "manysat"])
def test_a_preset_keeps_the_restarts_and_the_cleaning_of_its_paper(preset):
    solver = Cdcl(preset_settings(preset))
    solver.add_clauses(formulas.flatten(formulas.pigeons(10, 9)))
    state, shares = solver.state, []
    for _ in range(4):
        solver.run(conflicts=solver._cleaning.due - state.counters.conflicts)
        before = state.counters.long_learnts
        solver.run(conflicts=1)
        while solver.is_busy:
            solver.run(conflicts=0)
        shares.append(state.counters.long_learnts / before)
        assert not state.use_vmtf and not state.restarts.use_averages
        assert state.restarts.use_luby == (preset != "pcasso")
    assert all(0.45 < share < 0.6 for share in shares)
