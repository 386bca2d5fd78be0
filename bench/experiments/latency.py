"""How long a user waits for an easy answer: with a warm daemon, without one, and the first time."""

import tempfile
import venv
from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import median
from timeit import timeit

from satd.client import Client
from satd.protocol.system.machine import usable_cores

from ..harness.fixtures import EXAMPLES, SATCTL, environment, timed_run, warm_daemon
from ..harness.peers import EXIT_SAT

_EASY = str(EXAMPLES / "queens8.cnf")
_SUBMIT = [SATCTL, "submit", _EASY]
_DROP_IN = [str(Path(SATCTL).with_name("satd-solve")), _EASY]
_TINY = [[1, 2], [-1, 2], [-2, 3]]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--rounds", type=int, default=50, help="with the warm daemon")


def run(args: Namespace) -> None:
    with warm_daemon(usable_cores()) as home, tempfile.TemporaryDirectory() as empty:
        # Installed packages can slow an interpreter's start, which would flatter the ratio.
        venv.create(empty, symlinks=True)
        client = Client(home)
        env = environment(home)
        cases = {
            "python -c pass": lambda: timed_run([f"{empty}/bin/python", "-c", "pass"], env),
            "satctl submit": lambda: timed_run(_SUBMIT, env, EXIT_SAT),
            "satd-solve": lambda: timed_run(_DROP_IN, env, EXIT_SAT),
            "Client.solve": lambda: client.solve(_TINY),
            "Client.submit and wait": lambda: client.wait(client.submit(_TINY)),
        }
        rounds = [[timeit(case, number=1) for case in cases.values()] for _ in range(args.rounds)]
    medians = list(map(median, zip(*rounds, strict=True)))
    for case, seconds in zip(cases, medians, strict=True):
        print(f"{case}: {1000 * seconds:.1f} ms, {seconds / medians[0]:.2f} times the first")
    with tempfile.TemporaryDirectory() as folder:
        env = environment(folder) | {"SATD_CACHE": folder}
        for case in ("no daemon, nothing compiled", "no daemon"):
            try:
                print(f"{case}: {timed_run(_SUBMIT, env, EXIT_SAT):.2f} s")
            finally:
                timed_run([SATCTL, "daemon", "stop"], env)
        print(f"satd-solve, no daemon: {timed_run(_DROP_IN, env, EXIT_SAT):.2f} s")
