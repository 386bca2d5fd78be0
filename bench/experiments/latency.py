"""How long a user waits for an easy answer: with a warm daemon, without one, and the first time."""

import os
import subprocess
import tempfile
import time
import venv
from pathlib import Path
from statistics import median

from satd.client import Client
from satd.protocol.system.machine import usable_cores

from ..harness.peers import BenchError
from ..harness.product import SATCTL, timed, warm_daemon

_EASY = str(Path(__file__).parents[2] / "examples" / "queens8.cnf")
_SUBMIT = [SATCTL, "submit", _EASY]
_DROP_IN = [str(Path(SATCTL).with_name("satd-solve")), _EASY]
_TINY = [[1, 2], [-1, 2], [-2, 3]]
_REPEATS = 50


def _seconds(command: list[str], env: dict[str, str], expected_code: int) -> float:
    start = time.perf_counter()
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    if result.returncode != expected_code:
        raise BenchError(f"{command[0]} exited with {result.returncode}: {result.stderr}")
    return time.perf_counter() - start


def compare() -> None:
    with warm_daemon(usable_cores()) as env, tempfile.TemporaryDirectory() as empty:
        # Installed packages can slow an interpreter's start, which would flatter the ratio.
        venv.create(empty, symlinks=True)
        bare = [os.path.join(empty, "bin", "python"), "-c", "pass"]
        client = Client(env["SATD_HOME"])
        cases = {
            "python -c pass": lambda: _seconds(bare, env, 0),
            "satctl submit": lambda: _seconds(_SUBMIT, env, 10),
            "satd-solve": lambda: _seconds(_DROP_IN, env, 10),
            "Client.solve": lambda: client.solve(_TINY),
            "Client.submit and wait": lambda: client.wait(client.submit(_TINY)),
        }
        rounds = [list(map(timed, cases.values())) for _ in range(_REPEATS)]
    medians = list(map(median, zip(*rounds, strict=True)))
    for case, seconds in zip(cases, medians, strict=True):
        print(f"{case}: {1000 * seconds:.1f} ms, {seconds / medians[0]:.2f} times the first")
    with tempfile.TemporaryDirectory() as folder:
        env = {**os.environ, "SATD_HOME": folder, "SATD_CACHE": folder}
        for case in ("no daemon, nothing compiled", "no daemon"):
            try:
                print(f"{case}: {_seconds(_SUBMIT, env, 10):.2f} s")
            finally:
                _seconds([SATCTL, "daemon", "stop"], env, 0)
        print(f"satd-solve, no daemon: {_seconds(_DROP_IN, env, 10):.2f} s")
