"""A batch of jobs under SIGKILLs and commands at random. `pytest --kills 100` runs it in full."""

import os
import re
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from random import Random

from satd.client import ClientError
from tests import formulas
from tests.conftest import have_ended, processes_with, wait_until

BACKLOG = 5
REFUTABLE = formulas.clashes(70)


def some_job(rng):
    """From milliseconds to seconds. A lost node would hide the few models of the hard ones."""
    variables = rng.randint(220, 240)
    clauses = rng.choice(
        (
            lambda: formulas.any_formula(rng),
            lambda: formulas.three_sat(rng, rng.randint(150, 180)),
            lambda: formulas.three_sat(rng, variables)[: int(4.15 * variables)],
            lambda: formulas.three_sat(rng, variables)[: int(4.15 * variables)],
            lambda: REFUTABLE,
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
            assert clauses is REFUTABLE or not formulas.is_satisfiable(clauses), info
        else:
            assert info.answer == "SAT" and formulas.satisfies(info.model, clauses), info
        assert not info.warnings
        seen[info.answer] += 1
        seen.update({name: info.stats[name] > 0 for name in ("restored", "lost_actors", "splits")})
    print(dict(seen))
    assert all(seen[name] for name in ("daemons", "actors", "SAT", "UNSAT", "restored"))
    assert "Traceback" not in (satctl.home / "satd.log").read_text()
    for info in client.jobs():  # Also those whose daemon died before it could give their id.
        client.wait(info.job, timeout=120)
    satctl("daemon", "stop")
    assert not processes_with(f"SATD_HOME={satctl.home}")
    assert not satctl.job_folders()


def meddle(client, rng, known):
    """Gives the errors that it met."""
    errors = []
    for _ in range(120):
        job, limit = rng.choice(list(known)[-6:]), rng.choice((0, 0.01, 0.1, 100))
        clauses = rng.choice((REFUTABLE, formulas.three_sat(rng, 120)))
        try:
            match rng.randrange(12):
                case 0 | 1:
                    settings = {"time_limit": limit, "mode": rng.choice(("tree", "auto"))}
                    known[client.submit(clauses, **settings)] = clauses
                case 2 | 3:
                    client.pause(job)
                case 4 | 5 | 6 | 7:
                    client.resume(job, time_limit=limit)
                case 8 | 9:
                    client.set_priority(job, rng.randrange(3))
                case 10:
                    client.cancel(job)
                case _:
                    client.remove(job)
        except ClientError as error:
            errors.append(str(error))
        time.sleep(rng.uniform(0, 0.03))
    return errors


def test_commands_that_cross_each_other_leave_every_job_whole(satctl, request):
    seed, client = request.config.getoption("fault_seed"), satctl.start(3, checkpoint_seconds=0.1)
    known = {client.submit(REFUTABLE): REFUTABLE}
    with ThreadPoolExecutor(4) as pool:
        errors = pool.map(lambda n: meddle(client, Random(4 * seed + n), known), range(4))
        refusals = "has ended|is not paused|cannot be resumed|has not ended|there is no job"
        assert [text for texts in errors for text in texts if not re.search(refusals, text)] == []
    for info in client.jobs():
        if info.state == "paused":
            client.resume(info.job, time_limit=0.1)
    infos = [client.wait(info.job, timeout=120) for info in client.jobs()]
    for info in infos:
        assert info.state in ("done", "cancelled") and not info.warnings, info
        if info.answer in ("SAT", "UNSAT"):
            clauses = known[info.job]
            assert (info.answer == "SAT") == (
                clauses != REFUTABLE and formulas.is_satisfiable(clauses)
            )
    satctl("daemon", "stop")
    assert len(satctl.job_folders()) == sum(info.resumable for info in infos)
    assert "Traceback" not in (satctl.home / "satd.log").read_text()
