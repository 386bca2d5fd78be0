"""The rules of requests, and the options that a job gets."""

import sys

import pytest

from satd.protocol.messages.jobs import AskStatus, Follow, Prune, Resume, SetPriority, Submit
from satd.protocol.options import OptionError
from satd.protocol.requests import check_fields, check_request, job_options

SELECTORS = {"mode": "tree", "tagging": "assumption"}


@pytest.mark.parametrize(
    "message",
    [
        AskStatus(),
        Resume(1, time_limit=0.5),
        Submit("f", cores=1024, priority=-1000, seed=2**63 - 1, label="x" * 1000, proof="/p"),
        Submit("f", assume=[-100_000_000], models=0, project=[]),
        Submit("f", options=SELECTORS, deterministic=True),
    ],
)
def test_a_request_at_the_limits_passes(message):
    check_request(message)


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (Follow(0), "job must be from 1"),
        (Prune(float("nan")), "older_than must be"),
        (SetPriority(1, 1001), "priority must be from -1000 to 1000, not 1001"),
        (Resume(1, conflict_limit=-1), "conflict_limit must be from 0"),
        (Submit("f", models=10**19), "models must be"),
        (Submit("f" * 4097), "name must have at most 4096"),
        (Submit("f", assume=[1] * 100_001), "assume takes at most 100,000"),
        (Submit("f", assume=[-100_000_001]), "which is no literal"),
        (Submit("f", models=1, project=[-1]), "which is no variable"),
        (Submit("f", project=[]), "project needs models"),
        (Submit("f", models=0, certify=True), "models goes with neither"),
        (Submit("f", strict=True, relaxed=True), "strict does not go with relaxed"),
        (Submit("f", proof="p"), "absolute path"),
        (Submit("f", proof=""), "absolute path"),
        (Submit("f", proof="/p\0"), "absolute path"),
        (Submit("f", proof_format="frat"), "proof_format must be one of"),
        (Submit("f", preset="picasso"), "no preset"),
        (Submit("f", options={"mode": 1}), "option mode"),
        (Submit("f", preset="probsat", decision_limit=1), "makes no conflicts"),
        (Submit("f", options=SELECTORS, deterministic=True, certify=True), "be deterministic"),
    ],
)
def test_a_broken_rule_is_named(message, words):
    with pytest.raises(ValueError, match=words):
        check_request(message)


def test_an_error_uses_the_callers_names_for_fields():
    with pytest.raises(ValueError, match="PROJECT needs MODELS"):
        check_fields({"project": [1]}, str.upper)


@pytest.mark.parametrize(("cores", "halves"), [(1, "off"), (2, "index")])
def test_swpsat_solves_halves_first_only_on_several_cores(cores, halves):
    assert job_options(Submit("f", preset="swpsat"), cores)["walk_halves"] == halves


def test_the_partitioner_is_asked_for_before_the_upload(monkeypatch):
    request = Submit("f", options={"mode": "walk", "walk_halves": "graph"})
    check_request(request)
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(OptionError, match="extra `partition`"):
        check_request(request)
