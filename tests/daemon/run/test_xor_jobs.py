"""Whole runs of real actors on files with XOR lines, against oracles that know no cutting."""

from collections import Counter
from itertools import product
from random import Random

import pytest

from satd.client.api.results import info_of
from satd.daemon.storage.answers import AnswerFile
from satd.engine.io import xor_cutting
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import ALL_MODELS
from tests import formulas
from tests.cluster import Cluster, SimplifiedBase
from tests.daemon.run.test_questions import cube_options, run
from tests.engine.io import xor_formulas


class Case:
    """A small formula, whose variables may lie far apart. Only the header names the last one."""

    def __init__(self, rng, factor=1):
        self.factor, self.variables = factor, rng.randint(7, 10)
        used = self.variables - 1
        clauses = [formulas.random_literals(rng, used, 3) for _ in range(rng.randint(0, 12))]
        xors = xor_formulas.random_xors(rng, used, rng.randint(1, 6))
        self.models = list(map(self.spread, xor_formulas.models_of(clauses, xors, self.variables)))
        self.clauses, self.xors = list(map(self.spread, clauses)), list(map(self.spread, xors))
        self.text = xor_formulas.dimacs(rng, self.clauses, self.xors, factor * self.variables)

    def spread(self, literals):
        return [self.factor * literal for literal in literals]

    def literals(self, rng, count):
        """Some may be past the header's variables."""
        return self.spread(formulas.random_literals(rng, self.variables + 1, count))

    def models_with(self, literals):
        denied = {-literal for literal in literals}
        return [model for model in self.models if denied.isdisjoint(model)]

    def check(self, result, assumed):
        assert result.answer == ("SAT" if self.models_with(assumed) else "UNSAT")
        if result.answer == "SAT":
            units = [[literal] for literal in assumed]
            assert xor_formulas.satisfies(result.model, self.clauses + units, self.xors)
        else:
            assert set(result.core) <= set(assumed)
            assert not self.models_with(result.core)


@pytest.mark.parametrize("mode", ["auto", "portfolio", "tree", "cube"])
def test_answers_and_cores_are_right_in_each_mode(mode, depth, tmp_path):
    rng, seen = Random(mode), Counter()
    for count in (0, 2, 6, 7) * 3 * depth:
        case = Case(rng, rng.choice((1, 1000)))
        assumed = case.literals(rng, count)
        options = cube_options(rng) | {"mode": mode}
        _, report, info = run(rng, tmp_path, case.text, options, assume=assumed or None)
        case.check(info, assumed)
        assert report.variables == max([case.factor * case.variables, *map(abs, assumed)])
        seen[info.answer] += 1
    assert min(seen["SAT"], seen["UNSAT"]) > 1


def test_a_walk_finds_a_model(tmp_path):
    rng = Random(0)
    for case in [case for case in (Case(rng) for _ in range(6)) if case.models]:
        case.check(run(rng, tmp_path, case.text, {"mode": "walk"})[2], [])


def test_each_model_comes_once(depth, tmp_path):
    rng, total = Random(0), 0
    for _ in range(12 * depth):
        case = Case(rng)
        assumed = formulas.random_literals(rng, case.variables, rng.choice((0, 0, 1)))
        project = rng.choice((None, rng.sample(range(1, case.variables + 1), 4)))
        every = {
            tuple(literal for literal in model if project is None or abs(literal) in project)
            for model in case.models_with(assumed)
        }
        settings = {"models": ALL_MODELS, "project": project, "assume": assumed}
        *_, info = run(rng, tmp_path, case.text, cube_options(rng), **settings)
        assert sorted(map(tuple, info.models)) == sorted(every)
        total += len(every)
    assert total > 100


def test_projected_models_hold_where_the_links_are_simplified_away(depth, tmp_path):
    rng, seen = Random(0), Counter()
    for _ in range(4 * depth):
        clauses = formulas.three_sat(rng, 60)[:190]
        xors = [formulas.random_literals(rng, 60, rng.randint(2, 8)) for _ in range(12)]
        whole = [
            [sign * literal for sign, literal in zip(signs, xor, strict=True)]
            for xor in xors
            for signs in product((1, -1), repeat=len(xor))
            if signs.count(-1) % 2 == 0
        ]
        with formulas.Cadical153(bootstrap_with=clauses + whole) as oracle:
            every = list(map(list, filter(oracle.solve, formulas.all_models([], 4))))
        text = xor_formulas.dimacs(rng, clauses, xors, 60)
        options = cube_options(rng) | {"preprocess": "on"}
        settings = {"models": ALL_MODELS, "project": [1, 2, 3, 4]}
        cluster, _, info = run(rng, tmp_path, text, options, **settings)
        assert sorted(info.models) == every
        seen.update(models=len(every), bases=len(cluster.sent(SimplifiedBase)))
    assert seen["bases"] > depth and 0 < seen["models"] < 64 * depth


def test_queries_are_about_the_xors_too(depth, tmp_path):
    rng, seen = Random(0), Counter()
    for _ in range(8 * depth):
        case = Case(rng, rng.choice((1, 1000)))
        queries = [case.literals(rng, rng.randint(0, 7)) for _ in range(5)]
        lines = ["p inccnf", *case.text.splitlines()[1:]]
        lines += [" ".join(map(str, ["a", *assumed, 0])) for assumed in queries]
        *_, info = run(rng, tmp_path, "\n".join(lines), cube_options(rng), takes_queries=True)
        for assumed, query in zip(queries, info.queries, strict=True):
            case.check(query, assumed)
            seen[query.answer] += 1
    assert min(seen["SAT"], seen["UNSAT"]) > 5


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_restart_takes_the_xors_from_its_checkpoint_if_they_are_whole(is_damaged, tmp_path):
    rng, xors = Random(0), [[1, -2, 3, 4, 5, 6, 7], [2, 4, 5, 6, 7, 8, 9]]
    cluster, restarts = Cluster(2, rng), []

    def restart_once():
        if cluster.sent(tasks.Found) and not restarts:
            restarts.append(cluster.write_checkpoint())
            if is_damaged:
                (cluster.folder / "xors").write_bytes(b"")
            cluster.crash()

    text = xor_formulas.dimacs(rng, [[1, 9]], xors, 9)
    options = {"slice_ticks": 500}
    report = cluster.run(tmp_path, text, options, watch=restart_once, models=ALL_MODELS)
    info = info_of(report, list(AnswerFile(cluster.folder).read_on()))
    assert sorted(info.models) == xor_formulas.models_of([[1, 9]], xors, 9)
    assert (len(restarts), len(cluster.sent(tasks.Read))) == (1, 1 + is_damaged)


@pytest.mark.parametrize("settings", [{}, {"models": ALL_MODELS}])
def test_a_model_of_wrongly_cut_xors_fails_the_job(settings, tmp_path, monkeypatch):
    signs = xor_cutting._signs
    monkeypatch.setattr(xor_cutting, "_signs", lambda size, total: signs(size, 1 - total))
    text = "p cnf 8 1\nx1 2 3 4 5 6 7 8 0\n"
    report = Cluster(2, Random(0)).run(tmp_path, text, {}, **settings)
    assert (report.state, report.model) == ("failed", None)
    assert "fails XOR 1" in report.reason
