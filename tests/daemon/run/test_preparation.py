"""From the input to the base formula, with real actors."""

import gc
import weakref
from pathlib import Path
from random import Random

import pytest

from satd.engine import warm
from satd.engine.simplify import SimplifyingCdcl
from satd.protocol.job_folder import INPUT_FILE
from satd.protocol.messages import tasks
from satd.protocol.proof_log import PROOF_LOG_FILE, locked_head
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_soundness import check_answer
from tests.proofs import assert_refutes

HARD = formulas.clashes(70)
SLOWLY = {"structure_ticks": 0, "slice_ticks": 2000, "preprocess_conflicts": 50}


def until_the_base(cluster):
    return lambda: cluster.job.base is not None


def test_while_one_core_simplifies_the_others_search_and_share_nothing(tmp_path):
    cluster = Cluster(3, Random(1))
    cluster.run(tmp_path, HARD, SLOWLY, watch=until_the_base(cluster))
    orders = [
        (core, type(o) is tasks.Preprocess, o.is_simplified)
        for core, o in cluster.sent(tasks.Search)
    ]
    early = [(0, True, False), (1, False, False), (2, False, False)]
    assert orders == [*early, *((core, False, True) for core in range(3))]
    assert {core for core, e in cluster.sent(tasks.WorkReport) if e.node == 0} == {0, 1, 2}
    assert not cluster.sent(tasks.Exported)


def test_another_core_takes_over_when_the_simplifying_one_dies(tmp_path):
    cluster, killed, clauses = Cluster(2, Random(1)), [], formulas.pigeons(8, 7)

    def watch():
        if not killed and cluster.sent(tasks.InputRead):
            with (
                (cluster.folder / PROOF_LOG_FILE).open() as file,
                locked_head(file.fileno()) as head,
            ):
                has_invented = head.fresh > formulas.variables_of(clauses) + 1
            if has_invented:
                killed.append(cluster.kill(0))

    options = SLOWLY | {"slice_ticks": 200, "preprocess_conflicts": 5}
    report = cluster.run(tmp_path, clauses, options, proof="drat", watch=watch)
    assert_refutes(clauses, Path(report.proof).read_text())
    assert [core for core, _ in cluster.sent(tasks.Preprocess)] == [0, 1]


def test_a_checkpoint_keeps_the_base_and_the_way_back_to_the_input(tmp_path):
    cluster, crashes = Cluster(1, Random(1)), []
    clauses = [*formulas.three_sat(Random(2), 200)[:800], [201, -1], [-201, 1], [202, 2, 3]]

    def watch():
        if not crashes and cluster.job.base:
            cluster.write_checkpoint()
            (cluster.folder / INPUT_FILE).unlink()
            crashes.append(cluster.crash())

    report = cluster.run(tmp_path, clauses, SLOWLY, watch=watch)
    check_answer(clauses, report)
    assert crashes and report.answer == "SAT"
    ((_, done),) = cluster.sent(tasks.Preprocessed)
    assert done.variables < 200


def test_under_a_conflict_limit_nobody_searches_before_the_base(tmp_path):
    cluster = Cluster(3, Random(1))
    report = cluster.run(tmp_path, HARD, SLOWLY, watch=until_the_base(cluster), conflict_limit=99)
    assert report.stats["conflicts"] == 0
    assert len(cluster.sent(tasks.SolveNode)) == 3


def test_while_kernels_are_being_compiled_a_job_does_without_them(tmp_path, monkeypatch):
    monkeypatch.setattr(warm, "_compilers", [lambda: True])
    for kernel in set(warm.all_kernels()) - set(warm.first_kernels()):
        monkeypatch.setattr(kernel, "load", pytest.fail)
    for clauses in (formulas.pigeons(7, 6), formulas.three_sat(Random(2), 200)[:800]):
        cluster = Cluster(2, Random(1))
        options = formulas.HURRIED | {"mode": "portfolio" if len(clauses) == 800 else "auto"}
        check_answer(clauses, cluster.run(tmp_path, clauses, options))
        assert [done.files for _, done in cluster.sent(tasks.Preprocessed)] == [[]]


def test_a_solver_is_freed_at_once_even_in_the_middle_of_a_round():
    gc.disable()
    try:
        solver = SimplifyingCdcl({"slice_ticks": 100, "lucky": "off"})
        solver.add_clauses(formulas.flatten(HARD))
        solver.simplify_next(10**8)
        while solver.activity != "simplifying":
            solver.run(100)
        state = weakref.ref(solver.state)
        del solver
        assert state() is None
    finally:
        gc.enable()


def test_memory_is_measured_on_the_solvers_of_the_base_alone(tmp_path):
    cluster = Cluster(2, Random(1))

    def watch():
        assert cluster.job.base or not cluster.job.is_searching
        return cluster.job.is_searching

    assert cluster.run(tmp_path, HARD, SLOWLY, watch=watch).state == "cancelled"
    assert cluster.job.base
