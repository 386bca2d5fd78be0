import json
from random import Random

import numpy as np
import pytest

from satd.engine.cdcl import Answer, Cdcl, ClauseSharing, snapshot
from tests import formulas

PIGEONS = formulas.pigeons(9, 8)
VARIABLES = formulas.variables_of(PIGEONS)


def started(clauses=PIGEONS, **options):
    solver = Cdcl(options)
    solver.add_clauses(formulas.flatten(clauses))
    return solver, ClauseSharing(solver.state, [0], 0, formulas.variables_of(clauses))


def contents(path):
    with np.load(path) as archive:
        return {name: archive[name].tolist() for name in archive}


@pytest.mark.parametrize("conflicts", [10, 1500, 6000])
def test_a_restored_solver_has_the_activities_phases_and_schedule(tmp_path, conflicts):
    first, sharing = started()
    first.run(conflicts=conflicts)
    snapshot.save(first, sharing, VARIABLES, tmp_path / "first")
    second, sharing = started()
    assert snapshot.restore(second, tmp_path / "first")
    snapshot.save(second, sharing, VARIABLES, tmp_path / "second")
    saved, again = contents(tmp_path / "first"), contents(tmp_path / "second")
    assert saved.pop("clauses") != again.pop("clauses") == []  # They are not loaded yet.
    assert saved == again
    assert second.state.stable == first.state.stable
    assert second.state.vsids.heap[1] == np.argmax(first.state.vsids.activity.numpy[1:]) + 1
    assert second.state.vmtf.cursor == np.argmax(first.state.vmtf.links.numpy["stamp"])
    second.run(conflicts=1)
    assert second.state.counters.kept > 0.9 * first.state.counters.long_learnts  # Less deleted.


def test_near_its_end_a_restored_search_has_little_left_to_do(tmp_path):
    clauses = formulas.three_sat(Random(4), 170)
    whole, _ = started(clauses)
    assert whole.run() is Answer.UNSAT
    total = whole.state.counters.conflicts
    first, sharing = started(clauses)
    first.run(conflicts=int(0.9 * total))
    snapshot.save(first, sharing, 170, tmp_path / "saved")
    second, _ = started(clauses)
    snapshot.restore(second, tmp_path / "saved")
    assert second.run() is Answer.UNSAT
    assert second.state.counters.conflicts < 0.3 * total


def test_a_damaged_snapshot_is_not_used(tmp_path):
    solver, sharing = started()
    solver.run(conflicts=100)
    snapshot.save(solver, sharing, VARIABLES, path := tmp_path / "saved")
    whole, middle = path.read_bytes(), path.stat().st_size // 2
    for data in (b"", whole[:middle], whole[:middle] + b"\xff" * 4 + whole[middle + 4 :]):
        path.write_bytes(data)
        assert not snapshot.restore(started()[0], path)


def test_the_stored_names_are_those_of_the_released_format(tmp_path):
    solver, sharing = started()
    solver.run(conflicts=100)
    snapshot.save(solver, sharing, VARIABLES, tmp_path / "saved")
    saved = contents(tmp_path / "saved")
    assert " ".join(saved) == "clauses activity stamps marks saved target best"
    assert " ".join(json.loads(bytes(saved["marks"]))) == (
        "cleanings cleaned_at vivified_at turns turn_unit turn_ends_in rephasings rephase_in "
        "bandit_in target_size best_size lbd_sum lbd_count luby_index luby_value luby_left "
        "fast_lbd slow_lbd"
    )


def test_a_solver_with_a_bandit_takes_the_snapshot_of_one_without(tmp_path):
    first, sharing = started(stable_scores="chb")
    first.run(conflicts=100)
    snapshot.save(first, sharing, VARIABLES, tmp_path / "saved")
    assert snapshot.restore(started()[0], tmp_path / "saved")
