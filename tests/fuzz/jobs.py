"""Whole jobs of real actors, with late messages and mishaps, against CaDiCaL and three checkers."""

import tempfile
from itertools import count
from pathlib import Path
from random import Random
from unittest.mock import patch

from bench.formulas import to_dimacs
from satd.actors.runtime import meter
from satd.actors.runtime.carryover import Carryover
from satd.client.api.results import info_of
from satd.daemon.storage.answers import AnswerFile
from satd.engine.io.base import Base
from satd.engine.structure.analysis import TECHNIQUES
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import ALL_MODELS, LRAT_FORMATS, PROOF_FORMATS, Submit
from satd.protocol.options import OPTIONS, OptionError
from satd.protocol.records import clauses_in
from satd.protocol.requests import check_options
from satd.protocol.structure import STATISTICS
from tests import formulas, proofs
from tests.cluster import Cluster
from tests.daemon.run.test_lockstep import Stepping
from tests.daemon.run.test_proofs import judge
from tests.daemon.run.test_soundness import check_claims, searched_formula
from tests.fuzz import drawing, structured
from tests.fuzz.noting import noting_techniques

_MOST_STEPS, _MOST_TICKS = 15_000, 100_000_000  # A walk, for one, may never end.
_MOST_MODELS = 40


def draw(rng):
    question = rng.choice(("decide",) * 3 + ("prove",) * 4 + ("models", "queries"))
    clauses = drawing.formula(rng, drawing.SEARCHED if rng.random() < 0.7 else drawing.SMALL)
    if question == "prove" and rng.random() < 0.8:
        clauses = drawing.unsatisfiable(rng, (searched_formula,))
    return _job_on(rng, clauses, question)


def draw_structured(rng):
    """A search would mostly answer so small a formula first. So the analysis gets a head start."""
    question = rng.choice(("decide",) * 4 + ("prove",) * 3 + ("models", "queries") * 2)
    wants_unsatisfiable = question == "prove" and rng.random() < 0.8
    while True:
        clauses, xors = structured.formula(rng, question != "prove" and rng.random() < 0.5)
        if not (wants_unsatisfiable and formulas.is_satisfiable(clauses)):
            break
    case = _job_on(rng, clauses, question, xors)
    case["options"] |= {"structure_ticks": OPTIONS["structure_ticks"].default}
    case["options"] |= drawing.structure_options(rng)
    if rng.random() < 0.8:
        case["options"] |= {"lucky": "off", "preprocess_conflicts": 0, "preprocess_ticks": 100}
    return case | {"xors": xors, "head_start": rng.random() < 0.85}


def _job_on(rng, clauses, question, xors=()):
    named = [*clauses, *xors]
    case = {"seed": rng.randrange(1000), "cores": rng.choice((1, 2, 3, 3, 4, 4, 5, 6, 8, 12))}
    case |= {"options": drawing.job_options(rng), "clauses": clauses, "queries": []}
    steps = rng.choice((150, 600, 2000))
    case["mishaps"] = sorted(rng.randrange(steps) for _ in range(rng.choice((0, 0, 0, 5, 20))))
    settings = {"deterministic": True} if rng.random() < 0.15 else {}
    if rng.random() < 0.1:
        settings[rng.choice(("conflict_limit", "decision_limit"))] = rng.choice((0, 5, 100))
    if question != "queries" and rng.random() < 0.25:
        settings["assume"] = drawing.literals(rng, named, 6)
    if question == "prove":
        settings["proof"] = rng.choice(PROOF_FORMATS)
    if question == "models":
        settings["models"] = rng.choice((ALL_MODELS, 1, 7))
        if settings["models"] == ALL_MODELS or rng.random() < 0.5:
            settings["project"] = list(map(abs, drawing.literals(rng, named, 5)))
    if question == "queries":
        for _ in range(rng.randint(1, 8)):
            left_out = rng.choice((0, 0, 1, 5, 30))  # So many of the last clauses come after it.
            case["queries"].append(
                {"left_out": left_out, "assume": drawing.literals(rng, named, 3)}
            )
    return case | {"settings": settings}


def _queries_of(case):
    """For each, the clauses before it and its assumptions, in the file's order."""
    clauses = case["clauses"]
    queries = sorted(case["queries"], key=lambda query: -query.get("left_out", 0))
    ends = [max(len(clauses) - query.get("left_out", 0), 0) for query in queries]
    return [(clauses[:end], q.get("assume", [])) for end, q in zip(ends, queries, strict=True)]


def _text_of(case):
    xors = case.get("xors", [])
    if not case["queries"]:
        return to_dimacs(case["clauses"], xors)
    lines, written = [["p", "inccnf"], *(["x", *xor, 0] for xor in xors)], 0
    for clauses, assumed in _queries_of(case):
        lines += [*([*clause, 0] for clause in clauses[written:]), ["a", *assumed, 0]]
        written = len(clauses)
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _is_stuck(cluster):
    job = cluster.job
    has_all_cores = len(job.working) == cluster.share and job.width and not job.is_stopped
    is_moving = (
        link.down or link.arrived or link.up or link.actor.is_working for link in cluster.links
    )
    return has_all_cores and not any(is_moving)


def _finish_analysis(cluster):
    """Let the actor that has been told to analyse do so at once, and the daemon hear of it."""
    for core, link in enumerate(cluster.links):
        if link.down and isinstance(link.down[-1], tasks.Analyse):
            cluster.run_alone(core)


def run_job(case, text, settings, kept):
    """Gives the cluster and the report. `kept` gets the clauses that actors move with."""
    rng, steps, take_clauses = Random(case["seed"]), count(), Carryover.take_clauses
    cluster = (Stepping if settings.get("deterministic") else Cluster)(case["cores"], rng)

    def watch():
        assert not _is_stuck(cluster), "no actor has work, and the job has not ended"
        if (step := next(steps)) in case["mishaps"] and not settings.get("deterministic"):
            cluster.suffer(rng)
        elif case.get("head_start") and not settings.get("deterministic"):
            _finish_analysis(cluster)
        return (
            step > case.get("most_steps", _MOST_STEPS)
            or cluster.job.statistics.sums["ticks"] > _MOST_TICKS
        )

    def keeping(carryover):
        kept.append(take_clauses(carryover))
        return kept[-1]

    # With reports after every slice, no clock decides what auto does, and so a case repeats.
    with patch.object(Carryover, "take_clauses", keeping), patch.object(meter, "_REPORT_EVERY", 0):
        report = cluster.run(tempfile.mkdtemp(), text, case["options"], watch=watch, **settings)
    return cluster, report


def _units(literals):
    return [[literal] for literal in literals]


def _check_reply(clauses, assumed, answer, model, core):
    whole = clauses + _units(assumed)
    assert answer == ("SAT" if formulas.is_satisfiable(whole) else "UNSAT"), "a wrong answer"
    if answer == "SAT":
        assert formulas.satisfies(model, whole), "a wrong model"
    else:
        assert set(core) <= set(assumed), "a core with a literal that is not assumed"
        assert not formulas.is_satisfiable(clauses + _units(core)), "a wrong core"


def _check_models(clauses, settings, info):
    whole, wanted = clauses + _units(settings.get("assume", [])), settings["models"]
    assert len(set(map(tuple, info.models))) == len(info.models), "a model came twice"
    for model in info.models:
        assert formulas.is_satisfiable(whole + _units(model)), "a wrong model"
    if info.complete:
        blocked = [[-literal for literal in model] for model in info.models]
        assert not formulas.is_satisfiable(whole + blocked), "a model is missing"
    elif not info.reason and info.state == "done":
        assert len(info.models) == wanted, "it stopped early"


def _check_proof(clauses, report, form):
    judge(clauses, report, form)
    if form in LRAT_FORMATS:
        assert proofs.verifies(clauses, Path(report.proof).read_bytes()), "satd rejects its LRAT"


def _has_one_base(cluster):
    """So that a node's id and a variable's number mean the same throughout."""
    return len(cluster.sent(tasks.Read)) == 1 and cluster.log.count((None, "start")) == 1


def _settings_of(case):
    """None for a job that the daemon would refuse."""
    settings = case["settings"] | {"cores": case["cores"], "takes_queries": True}
    if "project" in settings and "models" not in settings:
        return None
    if settings.get("models") == ALL_MODELS and "project" not in settings:
        settings["models"] = _MOST_MODELS
    try:
        check_options(Submit("f", options=case["options"], **settings))
    except OptionError:
        return None
    return settings


def check(case):
    """The outcome, and the techniques that have acted. An analysis counts if the job reports it."""
    if not (settings := _settings_of(case)):
        return "refused"
    kept = []
    with noting_techniques() as acting:
        cluster, report = run_job(case, _text_of(case), settings, kept)
    assert report.state != "failed", report.reason
    if not any(report.stats[name] for name in STATISTICS):
        acting -= TECHNIQUES.keys()
    return _outcome(case, settings, cluster, report, kept), *sorted(acting)


def _outcome(case, settings, cluster, report, kept):
    of_xors = structured.WithXors([], case.get("xors", [])).spelt()
    clauses, assumed = of_xors + case["clauses"], settings.get("assume", [])
    info = info_of(report, list(AnswerFile(cluster.folder).read_on()))
    is_limited = bool(settings.keys() & {"conflict_limit", "decision_limit"})
    assert info.answer != "UNKNOWN" or is_limited or case["options"].get("mode") == "walk"
    if "models" in settings:
        _check_models(clauses, settings, info)
        return "models"
    if case["queries"]:
        for (given, asked), query in zip(
            _queries_of(case), info.queries or (), strict=not is_limited and bool(info.answer)
        ):
            if query.answer != "UNKNOWN":
                _check_reply(of_xors + given, asked, query.answer, query.model, query.core)
        return "queries"
    if not assumed and _has_one_base(cluster) and all(clauses):
        as_numbered_inside = clauses_in(Base(cluster.folder).clauses().tobytes())
        check_claims(list(as_numbered_inside), cluster.log, kept)
    if info.answer not in ("SAT", "UNSAT"):
        is_walk = case["options"].get("mode") == "walk"
        return "no answer, as may be" if is_walk or info.answer else "cut off by the fuzzer"
    _check_reply(clauses, assumed, info.answer, info.model, info.core)
    if info.answer == "UNSAT" and "proof" in settings:
        _check_proof(clauses + _units(assumed), report, settings["proof"])
        return "UNSAT with a proof"
    return info.answer
