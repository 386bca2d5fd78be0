"""Deterministic runs of real actors, whose pipes and turns are shuffled in a new way each time."""

from collections import Counter
from random import Random

import pytest

from satd.daemon.run.deterministic import DeterministicRun
from satd.daemon.run.lockstep import Simulation
from satd.daemon.scheduling.reservations import Reservation, Reservations
from satd.daemon.storage.answers import AnswerFile
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import ALL_MODELS, FRACTIONS
from tests import formulas
from tests.cluster import Cluster
from tests.daemon.run.test_proofs import judge
from tests.daemon.run.test_questions import cube_options
from tests.daemon.run.test_soundness import (
    check_answer,
    roomy_formula,
    searched_formula,
    tree_options,
)


class Stepping(Cluster):
    """The job gets its cores in any order, and from then on ever another share of them."""

    _checkpoints_written = 0

    @property
    def seats(self):
        return self.record.request.cores or 1

    def _first_run(self):
        run = DeterministicRun(self.record, self.folder, self)
        for core in self._rng.sample(range(self.cores), self.seats):
            self.follow(run.grant(core))
        return run

    def _arrange(self):
        job, rng = self.job, self._rng
        if not isinstance(job, DeterministicRun) or job.is_over:
            super()._arrange()
        elif job.keeps_step and (rng.random() < 0.05 or not job.width):
            job.set_share(rng.choice((0, 1, 2, self.seats, self.seats)))
            if rng.random() < 4 / (20 + self._checkpoints_written):  # Long runs would take minutes.
                self._checkpoints_written += 1
                job.save()
                self.write_checkpoint()


def course(cluster, report):
    answers = [vars(each) for each in AnswerFile(cluster.folder).read_on()]
    counts = {name: value for name, value in report.stats.items() if name not in FRACTIONS}
    nodes = cluster.job.recorder.history.node_history.nodes.values()
    tree = [(node.id, node.parent, node.outline, node.state) for node in nodes]
    return report.answer, report.model, report.core, answers, counts, tree


def case_of(rng, kind):
    clauses, options, more = searched_formula(rng), tree_options(rng), {}
    if kind == "cube":
        options = cube_options(rng)
    elif kind in ("tree", "portfolio"):
        options |= {"mode": kind, "walkers": rng.choice((0, 0, 1))}
        more = rng.choice(({}, {"conflict_limit": 60}, {"assume": [1, -2]}, {"proof": "drat"}))
        options |= {"tagging": "position"} if "proof" in more else {}
    elif kind == "walk":
        clauses = roomy_formula(rng)
        options = {"mode": "walk", "slice_ticks": 200, "walk_halves": rng.choice(("off", "index"))}
    elif kind == "models":
        clauses, more = formulas.three_sat(rng, 20)[:70], {"models": rng.choice((9, ALL_MODELS))}
    else:
        queries = (formulas.random_literals(rng, 20, 3) for _ in range(12))
        lines = [*clauses, *(["a", *query] for query in queries)]
        clauses = "p inccnf\n" + "".join(" ".join(map(str, [*line, 0])) + "\n" for line in lines)
        more = {"takes_queries": True}
    pace = {"epoch_ticks": rng.choice((5000, 40_000)), "epoch_delay": rng.choice((1, 2, 4))}
    return clauses, options | pace, more | {"cores": rng.randint(2, 5), "seed": rng.randrange(99)}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["tree", "portfolio", "cube", "walk", "models", "queries"])
def test_the_course_of_a_run_depends_on_no_timing(kind, seed, depth, tmp_path):
    rng, seen = Random(seed), Counter()
    for _ in range(4 * depth):
        clauses, options, more = case_of(rng, kind)
        courses = []
        for _ in range(2):
            cluster = Stepping(6, Random(rng.random()))
            report = cluster.run(tmp_path, clauses, options, deterministic=True, **more)
            assert report.state == "done", report.reason
            courses.append(course(cluster, report))
            seen["saved"] += any(saved.file for _, saved in cluster.sent(tasks.Saved))
        assert courses[0] == courses[1]
        if more.keys() <= {"cores", "seed", "proof"}:
            check_answer(clauses, report)
        seen["parallel"] += report.stats["busy_ticks"] > report.stats["elapsed_ticks"]
    assert seen["parallel"] and (seen["saved"] or kind not in ("tree", "portfolio"))


@pytest.mark.parametrize("seed", range(3))
def test_an_interrupted_run_still_ends_with_a_right_proof(seed, tmp_path):
    rng, clauses = Random(seed), formulas.pigeons(7, 6)
    for moment in (3, 100, 300, 600):
        cluster, steps = Stepping(3, rng), iter(range(10**9))

        def meddle(cluster=cluster, steps=steps, moment=moment):
            if next(steps) == moment:
                cluster.kill(1) if rng.random() < 0.5 else cluster.stop()

        options = tree_options(rng) | {"tagging": "position", "epoch_ticks": 20_000}
        options |= formulas.NO_STRUCTURE
        more = {"deterministic": True, "cores": 3, "proof": "drat", "watch": meddle}
        report = cluster.run(tmp_path, clauses, options, **more)
        judge(clauses, report, "drat")


@pytest.mark.parametrize(("delay", "seconds"), [(1, 12), (2, 8), (3, 8)])
def test_a_delay_lets_simulated_actors_make_up_for_each_others_slow_epochs(delay, seconds):
    simulation = Simulation(2, delay)
    for costs in ((3, 1), (1, 3), (3, 1), (1, 3)):
        simulation.add_epoch([tasks.EpochEnd(10 * cost, cost) for cost in costs])
    assert simulation.stats() == {"elapsed_ticks": 120, "busy_ticks": 160, "elapsed_s": seconds}


def test_jobs_hold_actors_by_priority_and_only_so_many():
    holders = Reservations()
    for job, want in enumerate(
        (Reservation(9, 0), Reservation(2, 0), Reservation(2, 1), Reservation(2, 0))
    ):
        holders.place(job, want)
        assert holders.admit(room=4) == ([0] if job == 0 else [])
    assert holders.spares({0: 2}, 2, 2, has_remote=False) == 7
    holders.place(0, None)
    assert holders.admit(room=4) == [2, 1]
    assert [holders.spares({2: n, 1: n}, 2, 2, has_remote=False) for n in (0, 1)] == [4, 2]
