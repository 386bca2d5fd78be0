"""Random calls of a session on a real daemon, while that and its actors are killed.

So small a formula would be answered before any helper had begun. So in most calls the session's own
search stands still until one answers.
"""

import os
import signal
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from random import Random

from satd.client import ClientError
from satd.engine.incremental.companion import Companion
from tests import formulas
from tests.conftest import Satctl
from tests.fuzz import calls

_ROUNDS = 6  # Sessions in one case, since its daemon takes a second to start.
_PATIENCE = 5
_MISHAPS = {None: 150, "kill_actor": 8, "kill_daemon": 1, "pause": 4, "other_job": 4}


def draw(rng):
    rounds = [calls.draw(rng) for _ in range(_ROUNDS)]
    for each in rounds:
        each["options"] |= {"session_ticks": 0, "slice_ticks": rng.choice((30, 300))}
        each["options"] |= {"share_lbd": rng.choice((2, 30)), "flow_interval": 5}
    return {"cores": rng.choice((2, 3, 4)), "fate": rng.randrange(1000), "rounds": rounds}


class _Fate(Companion):
    """Holds a session's search back, and strikes in the middle of its calls."""

    def __init__(self, satctl, rng, seen):
        self._satctl, self._rng, self._seen = satctl, rng, seen

    def follow(self, session):
        session._backend.companions.append(self)
        return session

    def begin_call(self, backend, assumptions):
        self._slices = self._rng.choice((0, 0, 1, 5, 30, 10**9))

    def after_slice(self, backend):
        self._slices -= 1
        if self._slices != -1:
            return None
        helpers = backend.companions[0]
        (mishap,) = self._rng.choices(list(_MISHAPS), list(_MISHAPS.values()))
        if mishap and (link := helpers.connector.live_link()):
            time.sleep(self._rng.choice((0, 0.002, 0.01)))
            with suppress(ClientError, ProcessLookupError):  # An earlier one may be under way.
                self._strike(mishap, link.job)
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline and not helpers.connector.has_given_up:
            if verdict := helpers.after_slice(backend):
                self._seen.add("a helper's core" if verdict.model is None else "a helper's model")
                return verdict
            time.sleep(0.001)
        return None

    def _strike(self, mishap, job):
        client = self._satctl.client
        self._seen.add(mishap)
        if mishap == "pause":
            client.pause(job)
            client.resume(job)
        elif mishap == "other_job":
            assert client.solve(formulas.pigeons(4, 3), priority=1).answer == "UNSAT"
        else:
            client.status(job)  # So that there is a daemon.
            daemon, *actors = self._satctl.family()
            victims = [daemon] if mishap == "kill_daemon" else actors[: self._rng.randint(1, 4)]
            for victim in victims:
                os.kill(victim, signal.SIGKILL)


def check(case):
    satctl, seen = Satctl(Path(tempfile.mkdtemp(), "home")), set()
    client = satctl.start(max(case["cores"], 2))
    fate = _Fate(satctl, Random(case["fate"]), seen)
    try:
        for each in case["rounds"]:
            calls.outcome(each, client.session, fate.follow)
        assert "internal error" not in (log := (satctl.home / "satd.log").read_text()), log
        assert "Traceback" not in log and "ended by signal" not in log, log
    finally:
        satctl("daemon", "stop")
    return "right", *sorted(seen)
