"""iCNF down a pipe whose writer waits for each answer."""

import json
import signal
import subprocess
from contextlib import contextmanager
from random import Random

import pytest

from satd.client.session.queries import _QueryReader
from satd.protocol.messages.jobs import Submit
from tests import formulas
from tests.conftest import HARD_CLAUSES

START = "\ufeffc first\r\np inccnf\r\n1 2 0\r\nx 1 3 4 5 6 0\r\na -1 -4 -5 -6 0\r\n"


@contextmanager
def dialogue(satctl, *flags):
    with satctl.spawn("submit", "-", *flags, stdin=subprocess.PIPE) as process:

        def ask(text, lines):
            process.stdin.write(text)
            process.stdin.flush()
            return [process.stdout.readline().strip() for _ in range(lines)]

        yield process, ask


def test_each_query_is_answered_before_the_next_is_sent(served):
    with dialogue(served, "--label", "talk") as (process, ask):
        assert ask(START, 2) == ["s SATISFIABLE", "v -1 2 3 -4 -5 -6 0"]
        assert ask("-2\n7 0 a -7 9 -1 0\n", 2) == ["s UNSATISFIABLE", "c core -7 -1 0"]
        job = served.client.jobs()[-1]
        assert (job.name, job.label, job.state) == ("stdin", "talk", "running")
        rest, errors = process.communicate("a 1 -1 0\n5 0")
    assert process.returncode == 10 and rest.startswith("s UNSATISFIABLE\nc core 1 -1 0\nc ")
    assert "3 of 3 queries" in rest and "no query follows the last 1 clause" in errors


def test_a_fault_comes_after_the_answers_before_it(served):
    with dialogue(served, "--quiet") as (process, ask):
        ask(START, 2)
        rest, errors = process.communicate("a -1 -2 0\n1 two 0\na 1 0\n")
    assert (process.returncode, rest) == (1, "s UNSATISFIABLE\nc core -1 -2 0\n")
    assert errors.startswith("satctl: stdin:7: ") and errors.count("\n") == 1


@pytest.mark.parametrize("limit", ["--time-limit=0.2", "--conflict-limit=500"])
def test_a_limit_is_for_all_queries_and_json_is_whole(served, limit):
    hard = "".join(f"{' '.join(map(str, clause))} -999 0\n" for clause in HARD_CLAUSES)
    with dialogue(served, "--json", limit) as (process, ask):
        ask(f"p inccnf\n{hard}a 1 -1 0\n", 0)
        first = process.stdout.read(len('{"queries": [{"answer": "UNSAT"'))
        ask("a 999 0\na -999 0\n", 0)
        process.stdin.close()
        report = json.loads(first + process.stdout.read())
    assert [query["answer"] for query in report["queries"]] == ["UNSAT", "UNKNOWN", "UNKNOWN"]
    assert (process.returncode, report["answer"]) == (0, "UNKNOWN") and "limit" in report["reason"]


def test_ctrl_c_ends_it(served):
    with dialogue(served) as (process, ask):
        ask(START, 2)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, "")


def test_a_pipe_that_has_ended_is_a_job_whose_answers_are_stored(served):
    report = served.report("-", input=START + "a 2 0\n")
    assert [query.answer for query in served.client.result(report["job"]).queries] == ["SAT"] * 2


@pytest.mark.parametrize("seed", range(2))
def test_the_items_are_the_same_wherever_the_text_is_cut(seed):
    rng = Random(seed)
    for _ in range(30):
        sizes = [rng.choice((0, 1, 3, 3, 90)) for _ in range(20)]
        lines = [(rng.random() < 0.4, formulas.random_literals(rng, 99, size)) for size in sizes]
        text = "p inccnf\n" + "".join(
            f"{'a ' * is_query}{' '.join(map(str, literals))} 0{rng.choice(('', ' c a 1 0'))}\n"
            for is_query, literals in [*lines, (True, [])]
        )
        cuts = sorted(rng.sample(range(len(text)), 12))
        chunks = [text[a:b].encode() for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
        read = []
        for is_query, numbers in _QueryReader(Submit("f")).items(chunks):
            read += ["a", *numbers.tolist(), 0] if is_query else numbers.tolist()
        wanted = [["a"] * is_query + literals + [0] for is_query, literals in [*lines, (True, [])]]
        assert read == [word for line in wanted for word in line]
