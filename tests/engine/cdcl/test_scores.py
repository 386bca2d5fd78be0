"""CHB, and the bandit that shares the stable mode between it and VSIDS."""

import numpy as np
import pytest

from satd.daemon.search.variety import variant
from satd.engine.cdcl import Answer, Cdcl, ClauseSharing, snapshot
from satd.engine.cdcl.heuristics.bandit import Bandit
from satd.engine.cdcl.heuristics.chb import vsids_scores
from satd.engine.cdcl.technique import step_of
from satd.protocol.options import resolve
from satd.protocol.presets import PRESETS
from tests import formulas

PIGEONS = formulas.pigeons(10, 9)
VARIABLES = formulas.variables_of(PIGEONS)


def started(clauses=PIGEONS, **options):
    solver = Cdcl({"restarts": "luby", "lucky": "off"} | options)
    solver.add_clauses(formulas.flatten(clauses))
    return solver


def test_an_assignment_earns_the_reward_of_the_paper():
    solver = started([[1, 2], [1, -2]], stable_scores="chb")
    assert solver.run() is Answer.SAT
    weight, first = 0.4 - 1e-6, 0.4 * 1.0  # Deciding -1 sets 2, and ends in the one conflict.
    scores = solver.state.vsids.activity.numpy[1:]
    assert scores == pytest.approx([first, first + weight * (0.9 - first)], abs=1e-9)


def test_the_heap_stays_in_order_while_scores_fall_and_the_arms_change():
    solver, used = started(bandit_start=0, bandit_stretch=10), set()
    for _ in range(200):
        solver.run(conflicts=7)
        vsids, places = solver.state.vsids, np.arange(2, solver.state.vsids.size + 1)
        scores = vsids.activity.numpy[vsids.heap.numpy]
        assert (scores[places // 2] >= scores[places]).all()
        assert vsids.place.numpy[1:][solver.state.values.numpy[2::2] == 0].all()
        used.add(solver.state.chb.is_used)
    assert used == {False, True}


def test_a_short_search_and_the_focused_mode_do_without_chb():
    solver = started(restarts="alternate", queue="off", bandit_start=3000, bandit_stretch=20)
    state, used = solver.state, []
    while state.counters.conflicts < 12_000:
        solver.run(conflicts=10)
        if state.chb.is_used:
            used.append((state.counters.conflicts >= 3000, state.stable))
    assert set(used) == {(True, True)}


@pytest.mark.parametrize(("chb_lbd", "share"), [(8, 0.8), (10, 0.3), (12, 0.08)])
def test_the_arm_with_the_lower_lbds_gets_more_stretches(chb_lbd, share):
    solver = started()
    state, bandit, stretches = solver.state, step_of(solver.steps, Bandit), 0
    for _ in range(300):
        list(bandit.run())
        stretches += state.chb.is_used
        state.counters.conflicts += 100
        state.counters.lbd_sum += 100 * (chb_lbd if state.chb.is_used else 10)
    assert stretches / 300 == pytest.approx(share, abs=0.02)


def test_a_snapshot_keeps_the_scores_of_vsids_and_does_not_put_the_bandit_off(tmp_path):
    first, second = (started(bandit_start=500, bandit_stretch=20) for _ in range(2))
    sharings = [ClauseSharing(solver.state, [0], 0, VARIABLES) for solver in (first, second)]
    while not first.state.chb.is_used:
        first.run(conflicts=10)
    snapshot.save(first, sharings[0], VARIABLES, tmp_path / "saved")
    assert snapshot.restore(second, tmp_path / "saved")
    expected = vsids_scores(first.state) / first.state.vsids.increment
    assert np.array_equal(second.state.vsids.activity.numpy, expected)
    second.run(conflicts=200)
    assert second.state.chb.last_conflict.numpy.any()


@pytest.mark.parametrize("scores", ["chb", "bandit"])
def test_slices_do_not_change_the_course(scores):
    def course(ticks):
        solver = started(formulas.pigeons(7, 6), stable_scores=scores, **formulas.HURRIED)
        while solver.run(ticks) is Answer.UNKNOWN:
            pass
        return solver.state.counters.conflicts, solver.state.counters.propagations

    assert course(50) == course(10**9)


def test_only_the_defaults_give_a_core_chb():
    def scores(settings):
        options = resolve(settings)
        return {(options | variant(options, 0, rank))["stable_scores"] for rank in range(9)}

    assert scores({}) == {"bandit", "chb"}
    of_cdcl = [settings for _, settings in PRESETS.values() if settings["mode"] != "walk"]
    assert list(map(scores, of_cdcl)) == [{"vsids"}] * 4
