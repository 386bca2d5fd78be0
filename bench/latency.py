"""How long a user waits for an easy answer: with a warm daemon, without one, and the first time."""

import os
import subprocess
import tempfile
import time
import venv
from pathlib import Path
from statistics import median

from satd.protocol.machine import usable_cores

from .peers import BenchError
from .product import SATCTL, warm_daemon

_SUBMIT = [SATCTL, "submit", str(Path(__file__).parents[1] / "examples" / "queens8.cnf")]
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
        pairs = [(_seconds(bare, env, 0), _seconds(_SUBMIT, env, 10)) for _ in range(_REPEATS)]
    python, submit = map(median, zip(*pairs, strict=True))
    print(f"python -c pass: {1000 * python:.1f} ms")
    print(f"warm daemon: {1000 * submit:.1f} ms, {submit / python:.1f} times that")
    with tempfile.TemporaryDirectory() as folder:
        env = {**os.environ, "SATD_HOME": folder, "SATD_CACHE": folder}
        for case in ("no daemon, nothing compiled", "no daemon"):
            try:
                print(f"{case}: {_seconds(_SUBMIT, env, 10):.2f} s")
            finally:
                _seconds([SATCTL, "daemon", "stop"], env, 0)
