"""A new kind of job needs only a field and a flag: every client then passes it on and prints."""

import json

import pytest

from satd.client import cli, dropin
from satd.client.api.requests import opened
from satd.client.commands import arguments, dropin_flags, submit, values
from satd.client.transport.link import Link
from satd.protocol.messages import jobs
from tests.conftest import QUEENS


class NewSubmit(jobs.Submit):
    soft_limit: int | None = None
    is_least: bool = False


class FakeLink(Link):
    """A daemon that notes the request, and has two models for it."""

    def __init__(self):
        self.sent = []
        self._replies = [
            jobs.Accepted(1),
            jobs.Answers(2, [b"\3", b"\1"]),
            jobs.Report(1, jobs.DONE, jobs.empty_stats(), "SAT"),
        ]

    def send(self, message):
        self.sent.append(message)
        return True

    def receive(self):
        return self._replies.pop(0)

    def close(self):
        pass


@pytest.fixture
def link(monkeypatch):
    """With the field and the flags added."""
    add_job_flags = arguments.add_job_flags

    def with_new_flags(parser):
        add_job_flags(parser)
        parser.value("--soft-limit", "N", "a new number", values.whole("soft_limit"))
        parser.switch("--is-least", "a new switch")

    link = FakeLink()
    monkeypatch.setattr(jobs, "Submit", NewSubmit)
    monkeypatch.setattr(arguments, "add_job_flags", with_new_flags)
    monkeypatch.setattr(dropin_flags, "add_job_flags", with_new_flags)
    monkeypatch.setattr(submit, "reach", lambda home: link)
    monkeypatch.setattr(dropin, "connect", lambda home: link)
    monkeypatch.setattr(dropin, "_FATAL", ())  # The test's own handlers stay.
    return link


def test_satctl(link, capsys):
    words = ["submit", str(QUEENS), "--soft-limit", "1e3", "--is-least", "--json"]
    assert cli._run(arguments.parse(words)) == 10
    assert (link.sent[0].soft_limit, link.sent[0].is_least) == (1000, True)
    assert json.loads(capsys.readouterr().out)["models"] == [[1, 2], [1, -2]]


@pytest.mark.parametrize("is_least", [False, True])
def test_satd_solve(link, capsys, is_least):
    words = [str(QUEENS), "-q", "--soft-limit=5", f"--is-least={int(is_least)}"]
    assert dropin._solve(dropin_flags.parse(words)) == 10
    assert (link.sent[0].soft_limit, link.sent[0].is_least) == (5, is_least)
    assert capsys.readouterr().out == "s SATISFIABLE\nv 1 2 0\nv 1 -2 0\n"


@pytest.mark.usefixtures("link")
def test_the_python_clients():
    with opened([[1]], False, {"soft_limit": 5}) as messages:
        assert next(messages).soft_limit == 5
    for value, kind in (("5", TypeError), (10**30, ValueError)):
        with pytest.raises(kind, match="soft_limit"), opened([], False, {"soft_limit": value}):
            pass
