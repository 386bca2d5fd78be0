"""Where the automatic mode puts its actors, as made-up evidence comes in."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from satd.daemon.search import events
from satd.daemon.search.choice import strategy_for
from satd.daemon.search.tree import Part
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import Submit
from satd.protocol.requests import job_options
from satd.protocol.shapes import COMBINATORIAL, RANDOM, STRUCTURED, Shape

BILLION = 10**9
NAMES = {
    tasks.SolveNode: "node",
    tasks.ConquerCubes: "cubes",
    tasks.LocalSearch: "walk",
    tasks.EstimateCubes: "estimate",
    tasks.TrialWalk: "trial",
}


class Job:
    def __init__(self, kind, cores, saved=None, clauses=1000, **fields):
        request, self.orders, self.side_tasks = Submit("f", **fields), {}, {}
        options, shape = job_options(request, cores), Shape(kind, clauses)
        self.strategy = strategy_for(1, request, options, cores, shape, saved)
        for actor in range(cores):
            self.tell(events.ActorJoined(actor))

    def tell(self, event):
        if isinstance(event, events.ActorLeft):
            del self.orders[event.actor]
        for command in self.strategy.handle(event):
            if isinstance(command, events.Solve | events.Split):
                self.orders[command.actor], self.side_tasks[command.actor] = command, {}
            elif isinstance(command, events.SetSideTask):
                self.side_tasks[command.actor][NAMES[command.task]] = command.share
        return self

    def work(self, work, flips=0, broken=None):
        return self.tell(events.Worked(0, int(work), flips, broken))

    def estimate(self, work, needed=1.0, cutting=0.1, is_final=True):
        return self.tell(events.Heard(0, tasks.CubeEstimate(work, needed, cutting, is_final)))

    @property
    def groups(self):
        return Counter(NAMES[order.task] for order in self.orders.values())

    @property
    def shares(self):
        by_actor = [self.side_tasks[actor] for actor in self.orders]
        return [(kind, share) for each in by_actor for kind, share in each.items() if share]

    @property
    def on_the_side(self):
        return sorted(kind for kind, _ in self.shares if kind != "trial")

    @property
    def trial(self):
        return dict(self.shares).get("trial", 0)


@pytest.mark.parametrize(("kind", "lead"), [(STRUCTURED, 8), (COMBINATORIAL, 12)])
def test_cubes_start_once_cdcl_has_done_its_part_of_their_work(kind, lead):
    job = Job(kind, 2).work(BILLION)
    assert "estimate" in job.on_the_side
    assert job.estimate(2 * lead * BILLION).work(BILLION - 1).groups == {"node": 2}
    assert "estimate" not in job.on_the_side
    assert (job.work(1).groups, job.on_the_side) == ({"cubes": 2}, [])
    assert job.strategy.choice == (
        "tree of cubes",
        f"a sample put it at {lead} times the work so far",
    )


@pytest.mark.parametrize(("work", "estimate"), [(0.2, 0.4), (0.5, 2), (1, 8), (4, 32)])
def test_the_longer_an_application_has_run_the_sooner_it_is_given_to_cubes(work, estimate):
    job = Job(STRUCTURED, 2).estimate(estimate * BILLION)
    assert job.work(work * BILLION - 1).groups == {"node": 2}
    assert job.work(1).groups == {"cubes": 2}


def test_an_application_is_estimated_late_and_only_while_there_is_hope():
    job = Job(STRUCTURED, 2)
    assert (job.groups, job.on_the_side) == ({"node": 2}, [])
    assert job.work(BILLION).on_the_side == ["estimate"]
    assert job.estimate(100 * BILLION, is_final=False).on_the_side == []
    assert job.work(100 * BILLION).on_the_side == ["estimate"]
    assert job.groups == {"node": 2}
    large = Job(STRUCTURED, 2, clauses=500_000)
    assert large.work(BILLION - 1).on_the_side == []
    assert large.work(1).on_the_side == ["estimate"]
    assert Job(STRUCTURED, 2, clauses=500_001).work(100 * BILLION).on_the_side == []


def test_cubes_never_start_if_their_decisions_hardly_matter_or_the_sample_met_only_easy_ones():
    for job in (
        Job(COMBINATORIAL, 2).estimate(1, needed=0.5),
        Job(STRUCTURED, 2).estimate(1, needed=0.9),
        Job(STRUCTURED, 2).estimate(1, cutting=1),
    ):
        assert job.work(100 * BILLION).groups == {"node": 2}
        assert "would not divide" in job.strategy.choice.reason


@pytest.mark.parametrize(
    ("cores", "first", "later", "side_task"),
    [
        (1, {"cubes": 1}, {"cubes": 1}, ["node"]),
        (2, {"cubes": 2}, {"cubes": 1, "node": 1}, []),
        (32, {"cubes": 28, "node": 4}, {"cubes": 16, "node": 16}, []),
    ],
)
def test_cubes_that_outlast_their_estimate_give_half_back(cores, first, later, side_task):
    job = Job(COMBINATORIAL, cores).work(BILLION).estimate(BILLION)
    assert job.work(9 * BILLION).groups == first
    assert (job.work(2 * BILLION).groups, job.on_the_side) == (later, side_task)


@pytest.mark.parametrize(
    ("cores", "later", "side_task"), [(1, {"node": 1}, ["walk"]), (2, {"node": 1, "walk": 1}, [])]
)
def test_a_random_formula_is_walked_on_while_that_gains(cores, later, side_task):
    job = Job(RANDOM, cores, clauses=10**6)
    assert (job.groups, job.on_the_side) == ({"walk": cores}, ["node"])
    for broken in (9, 8, 8, 8, 8, 8, 8, 8):
        assert job.work(1, 10 * BILLION, broken).groups == {"walk": cores}
    assert (job.work(1, 1, 8).groups, job.on_the_side) == (later, side_task)


def test_a_walk_that_is_stuck_and_a_limit_on_conflicts_leave_only_cdcl():
    stuck = Job(RANDOM, 2, clauses=10**6).tell(events.Heard(1, tasks.Stuck()))
    for job in (stuck, Job(RANDOM, 2, conflict_limit=5)):
        assert (job.groups, job.shares) == ({"node": 2}, [])


def test_the_trial_walk_gets_less_as_the_work_grows_and_half_beside_cubes():
    job = Job(STRUCTURED, 1)
    shares = [job.work(more * BILLION).trial for more in (1, 2, 4, 2, 24)]
    assert shares == pytest.approx([0.1, 0.06, 0.06, 0.036, 0.0216])
    assert job.estimate(BILLION).trial == pytest.approx(0.0108)


@pytest.mark.parametrize(
    ("cores", "clauses", "share"), [(2, 1000, 0.2), (1, 200_000, 0.025), (1, 500_001, 0)]
)
def test_the_trial_walk_gets_more_on_more_cores_and_less_on_large_formulas(cores, clauses, share):
    assert Job(STRUCTURED, cores, clauses=clauses).trial == pytest.approx(share)
    assert Job(STRUCTURED, cores, clauses=clauses, options={"trial_walk": 0}).trial == 0


def test_a_solver_resumes_from_the_snapshot_of_its_rank():
    saved = Job(STRUCTURED, 2).tell(events.SolverSaved(0, 1, "second")).strategy.save()
    orders = Job(STRUCTURED, 2, saved).orders.values()
    assert [order.snapshot for order in orders] == [None, "second"]


def test_on_many_cores_an_application_gets_a_tree_under_a_portfolio():
    job = Job(STRUCTURED, 16)
    ((splitter, split),) = [x for x in job.orders.items() if isinstance(x[1], events.Split)]
    job.tell(events.SplitReady(splitter, (Part(),) * split.parts))
    assert Counter(order.node.depth for order in job.orders.values()) == {0: 4, 1: 12}
    assert Job(STRUCTURED, 2, job.strategy.save()).strategy.choice.method == "tree"
    assert Job(STRUCTURED, 8).strategy.choice.method == "portfolio"


def test_a_checkpoint_keeps_the_plan_on_any_number_of_cores():
    saved = Job(STRUCTURED, 2).work(BILLION).estimate(BILLION).strategy.save()
    assert Job(STRUCTURED, 16, saved).groups == {"cubes": 14, "node": 2}
    unplanned = replace(Job(STRUCTURED, 2).strategy.save(), auto=None)
    assert Job(STRUCTURED, 2, unplanned).groups == {"node": 2}


@pytest.mark.parametrize("kind", [RANDOM, COMBINATORIAL])
def test_the_plan_holds_as_actors_come_and_go(kind):
    rng, job = Random(1), Job(kind, 1)
    for step in range(400):
        job.work(BILLION / 10, 50_000, 1).estimate(240 * BILLION)
        if (actor := rng.randrange(12)) not in job.orders:
            job.tell(events.ActorJoined(actor))
        elif len(job.orders) > 1:
            job.tell(events.ActorLeft(rng.choice((actor, job.strategy.least_needed()))))
        planned = job.strategy._policy.group_sizes(len(job.orders))
        assert job.groups == {NAMES[task]: size for task, size in planned.items() if size}
        assert len(job.shares) == len(dict(job.shares))
        assert all(share > 0 for _, share in job.shares)
        assert sum(dict(job.shares).values()) < 1
        assert ("cubes" in job.groups) == (step >= 199)
