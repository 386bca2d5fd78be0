"""SIGKILL at random moments, under a batch of jobs. `pytest --kills 100` runs it in full."""

import os
import signal
import threading
import time
from collections import Counter
from contextlib import suppress
from random import Random

from satd.client import ClientError
from tests import formulas
from tests.conftest import have_ended, processes_with, wait_until

BACKLOG = 5
PIGEONS = formulas.pigeons(9, 8)


def some_job(rng):
    """From milliseconds to seconds. A lost node would hide the few models of the hard ones."""
    variables = rng.randint(220, 240)
    clauses = rng.choice(
        (
            lambda: formulas.any_formula(rng),
            lambda: formulas.three_sat(rng, rng.randint(150, 180)),
            lambda: formulas.three_sat(rng, variables)[: int(4.15 * variables)],
            lambda: formulas.three_sat(rng, variables)[: int(4.15 * variables)],
            lambda: PIGEONS,
        )
    )()
    options = {"mode": rng.choice(("tree", "portfolio")), "node_conflicts": rng.choice((0, 3000))}
    options |= {"lookahead_ticks": 100_000}
    return clauses, {"options": options, "seed": rng.randrange(1000)}


class Feeder(threading.Thread):
    """It keeps jobs in the queue, and so also starts each next daemon."""

    def __init__(self, client, rng):
        super().__init__()
        self.client, self.rng, self.accepted, self.is_done = client, rng, [], False

    def run(self):
        while not self.is_done:
            with suppress(ClientError):
                if sum(job.ended is None for job in self.client.jobs()) < BACKLOG:
                    clauses, settings = some_job(self.rng)
                    self.accepted.append((self.client.submit(clauses, **settings), clauses))
            time.sleep(0.02)


def kill_something(satctl, rng, seen):
    try:
        daemon, *actors = satctl.family()
    except TypeError:  # The next daemon does not listen yet.
        return
    if rng.random() < 0.3:
        os.kill(daemon, signal.SIGKILL)
        wait_until(lambda: have_ended([daemon, *actors]))
        seen["daemons"] += 1
    elif actors:
        with suppress(ProcessLookupError):
            os.kill(rng.choice(actors), signal.SIGKILL)
            seen["actors"] += 1


def test_no_job_is_lost_no_answer_is_wrong_and_no_process_outlives_its_daemon(satctl, request):
    kills, seed = request.config.getoption("kills"), request.config.getoption("fault_seed")
    rng, seen = Random(seed), Counter()
    client = satctl.start(3, checkpoint_seconds=0.1)
    feeder = Feeder(client, Random(-seed - 1000))
    feeder.start()
    try:
        while seen.total() < kills:
            time.sleep(rng.uniform(0, 1.5))
            kill_something(satctl, rng, seen)
    finally:
        feeder.is_done = True
        feeder.join()
    assert len({job for job, _ in feeder.accepted}) == len(feeder.accepted)
    for job, clauses in feeder.accepted:
        info = client.wait(job, timeout=120)
        if info.answer == "UNSAT":
            assert clauses is PIGEONS or not formulas.is_satisfiable(clauses), info
        else:
            assert info.answer == "SAT" and formulas.satisfies(info.model, clauses), info
        assert not info.warnings
        seen[info.answer] += 1
        seen.update({name: info.stats[name] > 0 for name in ("restored", "lost_actors", "splits")})
    print(dict(seen))
    assert all(seen[name] for name in ("daemons", "actors", "SAT", "UNSAT", "restored"))
    for info in client.jobs():  # Also those whose daemon died before it could give their id.
        client.wait(info.job, timeout=120)
    satctl("daemon", "stop")
    assert not processes_with(f"SATD_HOME={satctl.home}")
    assert not satctl.job_folders()
