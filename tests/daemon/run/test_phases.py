"""A run's way through its phases, with its actors played by the tests."""

from pathlib import Path

import pytest

from satd.daemon.jobs.kinds import kind_of
from satd.daemon.jobs.record import Record
from satd.daemon.run import updates
from satd.daemon.run.run import Run
from satd.daemon.storage.checkpoint import FormulaInfo
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import Submit

UNANALYSED = {"mode": "portfolio", "structure_ticks": 0}


class Actors:
    """Stands in for the daemon's workers, and keeps each actor's last order."""

    cores = most = 3

    def __init__(self, remote=(), options=UNANALYSED, **request):
        self.orders, self._remote = {}, remote
        record = Record(1, Submit("f", options=options, **request), 0.0, "f", (0, 0))
        self.run = Run(record, Path("/nowhere"), self)

    def is_remote(self, actor):
        return actor in self._remote

    def send(self, actor, *messages):
        for message in messages:
            if isinstance(message, tasks.Order):
                self.orders[actor] = message

    def give_back(self, actor, patiently):
        self.orders.pop(actor, None)

    @property
    def at_work(self):
        return self.run.phase, {actor: type(order) for actor, order in self.orders.items()}

    def finish(self, actor, result, *fields):
        return self.run.on_message(actor, result(self.orders[actor].task_id, *fields))

    def read(self, *actors):
        for actor in actors:
            self.run.grant(actor)
        return self.finish(actors[0], tasks.InputRead, 5, [], ["raw"])

    def search(self, *actors):
        self.read(*actors)
        return self.finish(actors[0], tasks.Preprocessed, ["simplified"], 4, 9)


def outcome_in(told):
    (ended,) = (item for item in told if isinstance(item, updates.JobEnded))
    return ended.outcome


def test_a_certified_job_goes_through_all_four_phases():
    actors = Actors(certify=True)
    assert actors.run.grant(0) == []
    assert actors.at_work == ("reading", {0: tasks.Read})
    assert actors.finish(0, tasks.InputRead, 5, [], ["raw"]) == [
        updates.FormulaReady(FormulaInfo(5, [], ["raw"]))
    ]
    actors.run.grant(1)
    assert actors.at_work == ("simplifying", {0: tasks.Preprocess, 1: tasks.SolveNode})
    assert actors.run.checkpoint() is None
    actors.finish(0, tasks.Preprocessed, ["simplified"], 4, 9)
    assert actors.at_work == ("searching", {0: tasks.SolveNode, 1: tasks.SolveNode})
    assert actors.orders[1].files == ["raw", "simplified"]
    assert updates.ProverChanged("proving") in actors.finish(1, tasks.Unsatisfiable, 0)
    assert (actors.run.phase, type(actors.orders[0])) == ("proving", tasks.Prove)
    assert outcome_in(actors.finish(0, tasks.Proved)).answer == "UNSAT"
    assert (actors.run.is_stopped, actors.orders) == (True, {})


def test_a_job_of_many_models_is_not_searched_before_it_has_a_base():
    actors = Actors(models=2, project=[3, 1])
    actors.read(0, 1)
    assert actors.at_work == ("simplifying", {0: tasks.Preprocess})
    actors.finish(0, tasks.Preprocessed, ["simplified"], 4, 9)
    assert actors.orders[1].is_projected
    told = actors.run.on_message(1, tasks.Found([b"\1", b"\2", b"\3"]))
    assert (told[0].answers.models, told[0].answers.project) == ([b"\1", b"\2"], [1, 3])
    assert (outcome_in(told).answer, told[1].stats["models"]) == ("SAT", 2)


def test_only_an_actor_on_this_machine_proves():
    actors = Actors(remote={1}, certify=True)
    actors.search(0, 1)
    actors.run.shed(0)
    actors.finish(1, tasks.Unsatisfiable, 0)
    assert (actors.at_work, actors.run.needs_own_core) == (("proving", {}), True)
    actors.run.grant(2)
    assert actors.at_work == ("proving", {2: tasks.Prove})


@pytest.mark.parametrize(("ends_job", "answers"), [(False, ["SAT"]), (True, [])])
def test_a_late_model_ends_a_paused_job_but_not_an_ended_one(ends_job, answers):
    actors = Actors()
    actors.search(0)
    task = actors.orders[0].task_id
    actors.run.stop(save=True, ends_job=ends_job)
    told = actors.run.on_message(0, tasks.Satisfied(task, b"\1"))
    assert [item.outcome.answer for item in told] == answers


def test_the_result_of_an_earlier_order_is_dropped():
    actors = Actors()
    actors.search(0)
    assert (
        actors.run.on_message(0, tasks.Failed(actors.orders[0].task_id - 1, "full", "disk")) == []
    )
    assert outcome_in(actors.finish(0, tasks.Failed, "full", "disk")).resumable


def test_the_kind_goes_by_the_request_and_then_by_the_input():
    icnf = FormulaInfo(1, [], [], queries=2)
    kinds = kind_of(Submit("f")), kind_of(Submit("f", models=0)), kind_of(Submit("f"), icnf)
    assert [kind.__name__ for kind in kinds] == ["Decide", "Enumerate", "Queries"]


SIMPLIFIED = (tasks.Preprocessed, ["simplified"], 4, 9)


def test_a_second_actor_analyses_and_the_base_waits_for_it():
    actors = Actors(options={})
    actors.read(0, 1, 2)
    assert actors.at_work[1] == {0: tasks.Preprocess, 1: tasks.Analyse, 2: tasks.SolveNode}
    actors.finish(0, *SIMPLIFIED)
    assert actors.at_work == (
        "simplifying",
        {0: tasks.SolveNode, 1: tasks.Analyse, 2: tasks.SolveNode},
    )
    actors.finish(1, tasks.Analysed, [])
    assert (actors.run.phase, actors.orders[2].files) == ("searching", ["raw", "simplified"])


@pytest.mark.parametrize("is_base_made", [False, True])
def test_the_base_is_made_anew_of_what_the_analysis_gives(is_base_made):
    actors = Actors(options={})
    actors.read(0, 1)
    first = actors.orders[0].task_id
    if is_base_made:
        actors.finish(0, *SIMPLIFIED)
    actors.finish(1, tasks.Analysed, ["analysed"], is_base_made)
    assert actors.run.on_message(0, tasks.Preprocessed(first, ["simplified"], 4, 9)) == []
    assert actors.at_work == ("simplifying", {0: tasks.Preprocess, 1: tasks.SolveNode})
    assert actors.orders[0].analysed == ["analysed"]
    assert updates.FilesOutdated({"analysed"}) in actors.finish(0, *SIMPLIFIED)
    assert actors.run.phase == "searching"


def test_a_few_implied_clauses_do_not_replace_a_base_that_is_made():
    actors = Actors(options={})
    actors.read(0)
    actors.finish(0, *SIMPLIFIED)
    assert updates.FilesOutdated({"analysed"}) in actors.finish(0, tasks.Analysed, ["analysed"])
    assert (actors.run.phase, actors.orders[0].files) == ("searching", ["raw", "simplified"])


@pytest.mark.parametrize("job", [{"remote": {1}}, {"deterministic": True, "cores": 2}])
def test_the_leader_analyses_last_if_no_other_may(job):
    actors = Actors(options={}, **job)
    actors.read(0, 1)
    assert actors.at_work[1] == {0: tasks.Preprocess, 1: tasks.SolveNode}
    actors.finish(0, *SIMPLIFIED)
    assert actors.at_work == ("simplifying", {0: tasks.Analyse, 1: tasks.SolveNode})


@pytest.mark.parametrize(("cores", "second"), [(3, tasks.SolveNode), (4, tasks.Analyse)])
def test_a_few_cores_all_search_a_large_formula_until_it_is_simplified(cores, second):
    actors = Actors(options={})
    for actor in range(cores):
        actors.run.grant(actor)
    actors.finish(0, tasks.InputRead, 5, [], ["raw"], 0, "structured", 10**6)
    assert isinstance(actors.orders[1], second)


def test_the_analysis_outlives_its_actor():
    actors = Actors(options={})
    actors.read(0, 1, 2)
    actors.run.shed(1)
    assert actors.at_work[1] == {0: tasks.Preprocess, 2: tasks.Analyse}
    actors.run.shed(0)
    actors.finish(2, *SIMPLIFIED)
    assert actors.at_work == ("simplifying", {2: tasks.Analyse})


def test_auto_says_what_was_found_and_no_longer_calls_parity_an_application():
    actors = Actors(options={})
    actors.run.grant(0)
    actors.finish(0, tasks.InputRead, 5, [], ["raw"], 0, "structured", 100)
    actors.finish(0, *SIMPLIFIED)
    told = actors.run.on_message(0, tasks.StructureFound({"xors": 20, "xor_clauses": 80}, None))
    told += actors.finish(0, tasks.Analysed, [])
    assert [item.text for item in told if isinstance(item, updates.Noted) and item.is_decision] == [
        "has 20 XOR constraints",
        "auto chose a portfolio, since the formula is mostly parity, with 20 XOR constraints",
    ]
    assert actors.run.stats()["xors"] == 20


@pytest.mark.parametrize(("job", "analyses"), [({}, True), ({"certify": True}, False)])
def test_a_proof_that_may_have_no_fresh_variables_gets_no_analysis(job, analyses):
    actors = Actors(options={"mode": "portfolio", "factor_effort": 0}, **job)
    actors.read(0, 1)
    assert isinstance(actors.orders[1], tasks.Analyse) == analyses
