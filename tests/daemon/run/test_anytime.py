"""Jobs that optimise or explain, over simulated pipes and with mishaps: the fuzzer's cases."""

import weakref
from itertools import count
from random import Random

import pytest

from satd.daemon.search.bounds import BoundsGroup, methods_for
from satd.daemon.search.events import Advise, Finish, Heard, Interim
from satd.daemon.search.groups.group import SharedState
from satd.daemon.search.subset import SubsetGroup
from satd.engine.maxsat.turns import METHODS
from satd.engine.oracle import Oracle
from satd.engine.soft_clauses import SoftClauses
from satd.protocol.messages.anytime import BoundsFound, LeadShrinking, SubsetFound, UseMethods
from satd.protocol.options import resolve
from tests import weighted
from tests.cluster import Cluster
from tests.daemon.run.test_lockstep import Stepping
from tests.engine.maxsat.test_methods import graph
from tests.fuzz import optima, subsets


def group_of(kind, *arguments, actors=2):
    group = kind(SharedState(1, resolve({}), None), *arguments, Interim())
    for actor in range(actors):
        group.join(actor)
    return group


@pytest.mark.checked
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("kind", "words"), [(optima, "OPTIMUM"), (subsets, "minimal")])
def test_answers_and_bounds_are_right_under_mishaps(kind, words, seed, depth):
    rng = Random(seed)
    outcomes = [kind.check(kind.draw(rng)) for _ in range(15 * depth)]
    assert sum(words in outcome for outcome in outcomes) >= 4


@pytest.mark.parametrize("actors", range(1, 10))
def test_any_number_of_actors_has_every_method(actors):
    plan = methods_for(actors)
    assert len(plan) == actors and set().union(*plan) == set(METHODS) and "cores" in plan[0]


def test_bounds_go_to_the_others_only_if_new_and_end_the_job_when_they_meet():
    group = group_of(BoundsGroup)
    found = BoundsFound(2, 5, b"\1")
    assert group.handle(Heard(0, found)) == [Interim(2, 5, b"\1"), Advise(1, found)]
    assert group.handle(Heard(1, BoundsFound(1, 6, b"\2"))) == []
    assert group.leave(0) == [Advise(1, UseMethods(methods_for(1)[0]))]
    assert group.handle(Heard(1, BoundsFound(5))) == [Interim(5, 5, b"\1"), Finish("OPTIMUM")]


def test_a_model_below_the_lower_bound_is_a_fault_and_no_optimum():
    group = group_of(BoundsGroup)
    group.handle(Heard(0, BoundsFound(6)))
    with pytest.raises(AssertionError, match="below the bound"):
        group.handle(Heard(1, BoundsFound(0, 5, b"\1")))


def test_a_subset_counts_only_if_its_finder_knew_that_it_leads():
    group, proposed = group_of(SubsetGroup, 3), SubsetFound(b"\3", b"\3")
    assert group.leave(0) == [Advise(1, LeadShrinking())]
    assert group.handle(Heard(1, proposed)) == [Advise(1, proposed)]
    assert group.handle(Heard(1, SubsetFound(b"\3", b"\3", True)))[-1] == Finish("UNSAT")


def test_a_cost_that_the_input_does_not_confirm_fails_the_job(tmp_path, monkeypatch):
    monkeypatch.setattr(SoftClauses, "cost_of", lambda *_: 7)
    report = Cluster(1, Random(0)).run(tmp_path, "h 1 0\n3 -1 0\n", {}, takes_weights=True)
    assert (report.state, report.cost) == ("failed", None) and "costs 7" in report.reason


@pytest.mark.parametrize("cores", [1, 4])
def test_a_conflict_limit_counts_all_methods_and_no_walker_sits_on_its_share(tmp_path, cores):
    text, limits = weighted.wcnf(*graph(0, 150)), {"conflict_limit": 700, "takes_weights": True}
    report = Cluster(cores, Random(0)).run(tmp_path, text, {"slice_ticks": 20_000}, **limits)
    assert (report.answer, report.resumable) == ("SAT", True)
    assert 700 <= report.stats["conflicts"] < 720


def test_a_deterministic_job_finds_the_same_models(tmp_path):
    text, options = weighted.wcnf(*graph(0)), {"slice_ticks": 5000, "epoch_ticks": 20_000}
    settings = {"deterministic": True, "takes_weights": True, "cores": 3, "seed": 1}
    clusters = [Stepping(3, Random(delays)) for delays in range(2)]
    assert {each.run(tmp_path, text, options, **settings).answer for each in clusters} == {
        "OPTIMUM"
    }
    assert clusters[0].sent(Interim) == clusters[1].sent(Interim)


def test_the_solvers_of_methods_that_an_actor_gives_up_are_freed(tmp_path, monkeypatch):
    made, start = [], Oracle.__init__

    def noted(oracle, *arguments):
        made.append(weakref.ref(oracle))
        start(oracle, *arguments)

    def watch():
        cluster.share = 1 + next(steps) // 60 % 2
        alive.append(sum(each() is not None for each in made))
        return len(made) > 30

    monkeypatch.setattr(Oracle, "__init__", noted)
    cluster, steps, alive = Cluster(2, Random(0)), count(), []
    text, options = weighted.wcnf(*graph(0, 150)), {"slice_ticks": 3000}
    cluster.run(tmp_path, text, options, watch=watch, takes_weights=True)
    assert len(made) > 30 and max(alive) <= 8
