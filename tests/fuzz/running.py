"""Runs each case in a process of its own, so that a crash or a hang is a finding like any other.

A case is a dictionary that JSON can hold. It stays valid if any item of its lists or dictionaries
is left out. A kind draws one, and checks one: that raises an exception or names the outcome,
perhaps followed by the techniques that have acted.
"""

import faulthandler
import json
import os
import signal
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from itertools import count
from pathlib import Path
from random import Random
from typing import NamedTuple

from tests.fuzz import analyses, calls, files, jobs, labelled, optima, sessions, subsets

_STDERR = 2
_PATIENCE = 60  # Seconds of CPU for one case.
_MOST_SECONDS = 600  # For one that sleeps.


class Kind(NamedTuple):
    draw: Callable
    check: Callable
    weight: float


KINDS = {
    "job": Kind(jobs.draw, jobs.check, 6),
    "structured-job": Kind(jobs.draw_structured, jobs.check, 6),
    "structure": Kind(analyses.draw, analyses.check, 12),
    "calls": Kind(calls.draw, calls.check, 3),
    "optimum": Kind(optima.draw, optima.check, 4),
    "subset": Kind(subsets.draw, subsets.check, 3),
    "session": Kind(sessions.draw, sessions.check, 0.2),
    "dimacs": Kind(files.draw_dimacs, files.check_dimacs, 2),
    "labelled": Kind(labelled.draw, labelled.check, 2),
    "drat": Kind(files.draw_drat, files.check_drat, 2),
    "lrat": Kind(files.draw_lrat, files.check_lrat, 2),
}


class Failure(NamedTuple):
    place: str  # Where it was raised, or the signal.
    text: str

    def is_like(self, other):
        return other is not None and other.place == self.place


class Tally:
    """The cases that have passed: by kind, by outcome, and by each technique that has acted."""

    def __init__(self):
        self.cases, self._outcomes, self._acting = Counter(), Counter(), Counter()

    def add(self, kind, outcome, *techniques):
        self.cases[kind] += 1
        self._outcomes[kind, outcome] += 1
        self._acting.update((kind, technique) for technique in techniques)

    def lines(self):
        for (kind, outcome), cases in sorted(self._outcomes.items()):
            yield f"{cases:8,}  {kind}: {outcome}"
        for (kind, technique), cases in sorted(self._acting.items()):
            yield f"{cases / self.cases[kind]:8.0%}  of {kind}: {technique} acts"


def _attempt(work):
    try:
        return {"value": work()}
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
        return {"place": place, "text": traceback.format_exc()}


def _isolated(work):
    """What `work` returns in a child process, and None; or None and its failure."""
    with tempfile.TemporaryDirectory(prefix="fuzz-") as folder:
        (reading, writing), errors = os.pipe(), Path(folder, "stderr")
        if not (child := os.fork()):
            try:
                tempfile.tempdir = folder
                os.dup2(os.open(errors, os.O_WRONLY | os.O_CREAT), _STDERR)
                faulthandler.enable(_STDERR)
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(_MOST_SECONDS)
                signal.setitimer(signal.ITIMER_PROF, _PATIENCE)
                with open(writing, "w") as pipe:
                    json.dump(_attempt(work), pipe)
            finally:
                os._exit(0)
        os.close(writing)
        with open(reading) as pipe:
            text = pipe.read()
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        said = errors.read_text(errors="replace")
    if code or not text:
        cause = "hung" if -code in (signal.SIGPROF, signal.SIGALRM) else f"died with status {code}"
        return None, Failure(cause, f"{said}the case {cause}")
    reply = json.loads(text)
    if "value" in reply:
        return reply["value"], None
    return None, Failure(reply["place"], said + reply["text"])


def _run(case):
    return _isolated(lambda: KINDS[case["kind"]].check(case))


def failure_of(case):
    return _run(case)[1]


def case_of(seed, number, kinds):
    rng = Random(f"{seed} {number}")
    (kind,) = rng.choices(kinds, [KINDS[name].weight for name in kinds])
    return json.loads(json.dumps({"kind": kind} | KINDS[kind].draw(rng)))


def search(seed, seconds, kinds):
    """The tally so far, and the first case that fails with its failure, if any."""
    tally, end = Tally(), time.monotonic() + seconds
    for number in count():
        if time.monotonic() >= end:
            return tally, None, None
        case = case_of(seed, number, kinds)
        outcome, failure = _run(case)
        if failure:
            return tally, case, failure
        tally.add(case["kind"], *([outcome] if isinstance(outcome, str) else outcome))
