"""Many small jobs from many clients at once, starting with no daemon."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from random import Random

from satd.client import Client
from satd.daemon.workers.health import resident_bytes

from ..harness.peers import BenchError
from ..harness.product import actor_pids, daemon_pid, own_home
from ..harness.tables import print_headings, print_row

_VARIABLES, _CLAUSES = 8, 40


def _is_model(model: set[int], clauses: list[list[int]]) -> bool:
    return all(map(model.intersection, clauses))


def _be_a_client(home: str, seed: int, jobs: int) -> tuple[int, set[int]]:
    """The right answers, by brute force, and the daemons that it met."""
    client, rng, right, daemons = Client(home), Random(seed), 0, set()
    names = range(1, _VARIABLES + 1)
    assignments = [set(signs) for signs in product(*((v, -v) for v in names))]
    for number in range(jobs):
        clauses = [[rng.choice((v, -v)) for v in rng.sample(names, 3)] for _ in range(_CLAUSES)]
        info = client.solve(clauses) if number % 2 else client.wait(client.submit(clauses))
        if any(_is_model(assignment, clauses) for assignment in assignments):
            right += info.answer == "SAT" and _is_model(set(info.model or ()), clauses)
        else:
            right += info.answer == "UNSAT"
        daemons.add(daemon_pid(home))
    return right, daemons


def _footprint(pid: int) -> list[object]:
    sizes = [resident_bytes(pid), max(map(resident_bytes, actor_pids(pid)))]
    descriptors = len(os.listdir(f"/proc/{pid}/fd"))
    return [f"{sizes[0] / 2**20:.1f}", descriptors, f"{sizes[1] / 2**20:.1f}"]


def run(clients: int, jobs: int, rounds: int) -> None:
    footprint = "Daemon (MiB)", "Descriptors", "Largest actor (MiB)"
    print_headings("Jobs", "Right", "Daemons", "Seconds", *footprint)
    each, right, daemons = jobs // clients, 0, set()
    with own_home() as env, ProcessPoolExecutor(clients, get_context("spawn")) as pool:
        home = env["SATD_HOME"]
        for done in range(1, rounds + 1):
            start, seeds = time.perf_counter(), range(done * clients, (done + 1) * clients)
            for count, met in pool.map(_be_a_client, [home] * clients, seeds, [each] * clients):
                right, daemons = right + count, daemons | met
            seconds, total = time.perf_counter() - start, done * each * clients
            time.sleep(0.5)
            print_row(total, right, len(daemons), f"{seconds:.1f}", *_footprint(daemon_pid(home)))
            if right != total:
                raise BenchError("an answer was wrong")
