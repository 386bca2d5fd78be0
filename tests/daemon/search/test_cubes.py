"""The strategy of cube and conquer, with its actors played by the tests."""

from array import array
from random import Random

import pytest

from satd.daemon.search import events
from satd.daemon.search.choice import strategy_for
from satd.daemon.search.groups.cubes.sample import Sample
from satd.protocol.cubes import CUBE, REFUTED
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import Submit
from satd.protocol.options import resolve
from satd.protocol.records import runs_in
from satd.protocol.shapes import Shape

# The full tree on the variables 1, 2 and 3.
SPLITS = [(0, 1), (1, 2), (2, 2), *((number, 3) for number in range(3, 7))]
EIGHT = [*SPLITS, *((number, CUBE) for number in range(7, 15))]


class Play:
    def __init__(self, cores, saved=None, **options):
        plain = {"mode": "cube", "cube_cutoff": "depth", "cube_sample": 0, "cube_tail": "off"}
        self.strategy = strategy_for(
            1, Submit("f"), resolve(plain | options), cores, Shape(), saved
        )
        self.queues, self.divisions, self.clauses, self.is_over = {}, {}, [], False
        for actor in range(cores):
            self.queues[actor] = {}
            self.tell(events.ActorJoined(actor))

    def tell(self, event):
        for command in self.strategy.handle(event):
            self.is_over |= isinstance(command, events.AnswerUnsat)
            match advice := getattr(command, "advice", None):
                case tasks.Conquer():
                    self.queues[command.actor] |= zip(advice.items, advice.cubes, strict=True)
                case tasks.Divide():
                    self.divisions[command.actor] = advice
                case tasks.Withdraw():
                    queue = self.queues[command.actor]
                    self.queues[command.actor] = {
                        k: queue[k] for k in queue if k not in advice.items
                    }
                case tasks.Delivered():
                    self.clauses += [list(array("i", r.bodies[0])) for r in runs_in(advice.records)]
        return self

    def find(self, actor, findings, is_last=True, clauses=()):
        words = array("i", [word for pair in findings for word in pair]).tobytes()
        names = {word: word for _, word in findings}
        task = self.divisions[actor]
        cutoff = task.cutoff.replace("auto", "dynamic")
        news = tasks.Divided(task.item, words, clauses, names, cutoff, 7.0, 0.0, is_last)
        return self.tell(events.Heard(actor, news))

    def conquer(self, actor, part=...):
        """Its first cube, which it returns."""
        cube = self.queues[actor].pop(item := next(iter(self.queues[actor])))
        news = tasks.Conquered([item], [cube if part is ... else part], [1.0], [], 10**9)
        self.tell(events.Heard(actor, news))
        return cube

    def cubes(self, actor):
        return list(self.queues[actor].values())

    def finish(self, actor=0):
        return [self.conquer(actor) for _ in iter(lambda: self.is_over, True)]


def test_cubes_go_out_while_others_are_being_made_and_no_actor_waits_for_the_first():
    play = Play(2)
    assert (play.cubes(0), play.cubes(1)) == ([], [[]])
    play.find(0, [(0, 1), (1, CUBE)], is_last=False)
    assert (play.cubes(0), play.cubes(1)) == ([], [[1]])


@pytest.mark.parametrize(
    ("order", "turns"),
    [("depth", [0, 1, 1, 2, 1, 2, 2, 3]), ("discrepancy", [0, 1, 1, 1, 2, 2, 2, 3])],
)
def test_the_order_of_the_cubes(order, turns):
    cubes = Play(1, cube_order=order).find(0, EIGHT).finish()
    assert [sum(literal < 0 for literal in cube) for cube in cubes] == turns


@pytest.mark.parametrize(
    ("schedule", "held"),
    [
        ("multijob", [[], [[-1]], [[1]]]),
        ("multijob+", [[[-1]], [[1]], [[1]]]),
        ("multiconv", [[[1], [-1]]] * 3),
    ],
)
def test_the_schedules(schedule, held):
    play = Play(3, schedule=schedule).find(0, [(0, 1), (1, CUBE), (2, CUBE)])
    assert sorted(map(play.cubes, range(3))) == held


def test_an_unsat_core_refutes_every_cube_that_contains_it():
    play = Play(2).find(0, EIGHT)
    assert play.cubes(0) == [[1, -2, 3], [1, -2, -3]]
    play.conquer(1, part=[3])
    assert [cube[-1] for cube in play.finish(1)] == [-3] * 4
    assert play.strategy.stats()["cubes_by_cores"] == 3


def test_a_cube_that_runs_long_is_split_again_and_its_parts_go_first():
    play = Play(1, cube_parts=5).find(0, EIGHT)
    assert play.conquer(0, part=None) == play.divisions[0].cube == [1, 2, 3]
    assert (play.divisions[0].most, play.divisions[0].cutoff) == (5, "count")
    cubes = play.find(0, [(0, 9), (1, CUBE), (2, CUBE)]).finish()
    assert (cubes[1:3], len(cubes)) == ([[1, 2, 3, 9], [1, 2, 3, -9]], 9)


def test_an_actor_with_no_cube_splits_a_running_one_whose_solver_works_on_meanwhile():
    play = Play(2, cube_tail="on").find(0, [(0, 1), (1, CUBE), (2, CUBE)])
    idle = next(actor for actor in range(2) if play.cubes(actor) == [[1]])
    play.conquer(idle)
    assert play.divisions[idle].cube == [-1] and play.cubes(1 - idle) == [[-1]]
    play.find(idle, [(0, 2), (1, CUBE), (2, CUBE)])
    assert sorted(map(play.cubes, range(2))) == [[[-1, -2]], [[-1, 2]]]
    play.conquer(0)
    assert not play.is_over
    play.conquer(1)
    assert play.is_over


def test_many_cores_share_the_cubing():
    play = Play(8, cube_cutoff="count", cube_count=80)
    assert play.divisions[0].count == 8
    play.find(0, EIGHT)
    assert len({tuple(task.cube) for task in play.divisions.values()}) == 8
    assert {(len(task.cube), task.count) for task in play.divisions.values()} == {(3, 10)}


def test_a_refuted_branch_becomes_a_clause_and_shortens_the_cubes():
    findings = [(0, 1), (1, 2), (3, REFUTED), (4, REFUTED), (2, 3), (5, CUBE), (6, CUBE)]
    play = Play(1).find(0, findings, clauses=[[-1]])
    assert (play.clauses, play.finish()) == ([[-1]], [[3], [-3]])


def test_another_actor_takes_over_what_a_lost_one_held_and_had_yet_to_divide():
    play = Play(2).find(0, [(0, 1), (1, CUBE)], is_last=False)
    play.tell(events.ActorLeft(0))
    assert (play.divisions[1].cube, play.divisions[1].threshold) == ([-1], 7.0)
    assert play.find(1, [(0, CUBE)]).finish(1) == [[1], [-1]]


def test_the_first_cuber_settles_the_auto_cutoff_for_good():
    play = Play(1, cube_cutoff="auto").find(0, [(0, 1), (1, CUBE)], is_last=False)
    assert Play(1, play.strategy.save(), cube_cutoff="auto").divisions[0].cutoff == "dynamic"


def test_a_saved_search_keeps_its_cubes_its_unsat_cores_and_its_outline():
    play = Play(1).find(0, EIGHT)
    play.conquer(0, part=[2, 3])
    again = Play(1, play.strategy.save())
    assert again.strategy.stats()["refuted"] == 1 / 8
    assert again.strategy.tree.open.keys() == play.strategy.tree.open.keys()
    assert again.finish() == play.finish()


def test_the_sample_judges_the_cubes_ahead_by_its_own_among_them():
    rng, sample = Random(1), Sample(0.1, seed=1)
    cubes = [sample.add((0, index.to_bytes(2))) for index in range(1000)]
    costs = {cube: rng.expovariate(1) * (10 if cube in cubes[:300] else 1) for cube in cubes}
    drawn = [cube for cube in cubes if cube.is_drawn]
    assert len(drawn) == 100
    for count, cube in enumerate(drawn + [cube for cube in cubes if not cube.is_drawn][:400]):
        left = sum(cost for each, cost in costs.items() if not each.is_finished)
        if count < 90:
            assert sample.seconds_left() is None
        elif count >= 100:
            assert left / 2 < sample.seconds_left() < left * 2
        sample.note_start(cube)
        cube.seconds = costs[cube]
        sample.finish(cube)
