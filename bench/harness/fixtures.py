"""What experiments need of satd: a warm daemon of their own, and plain copies of files."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satd.engine.io.dimacs import InputError, text_chunks
from satd.protocol.presets import Settings

from .peers import BenchError

# For studies of the search, on formulas that their structure might decide without one.
SEARCH_ALONE: Settings = {"structure_ticks": 0, "gauss_effort": 0}

SATCTL = str(Path(sys.executable).with_name("satctl"))
EXAMPLES = Path(__file__).parents[2] / "examples"


def environment(home: str) -> dict[str, str]:
    return {**os.environ, "SATD_HOME": home}


def timed_run(command: list[str], env: dict[str, str], exit_code: int = 0) -> float:
    """Runs a command that must end with this code, and returns its wall time."""
    start = time.perf_counter()
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    if result.returncode != exit_code:
        raise BenchError(f"{' '.join(command)} exited with {result.returncode}: {result.stderr}")
    return time.perf_counter() - start


@contextmanager
def warm_daemon(cores: int) -> Iterator[str]:
    """Starts a daemon with all kernels compiled, and gives its temporary home."""
    with tempfile.TemporaryDirectory() as home:
        env = environment(home)
        try:
            timed_run([SATCTL, "warm"], env)
            timed_run([SATCTL, "daemon", "start", f"--cores={cores}"], env)
            yield home
        finally:
            subprocess.run([SATCTL, "daemon", "stop"], env=env, stdout=subprocess.DEVNULL)


@contextmanager
def unpacked(path: Path, suffix: str = ".cnf") -> Iterator[Path]:
    """A plain copy in a scratch folder, so that every solver reads the same text."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, f"formula{suffix}")
        with path.open("rb") as packed, plain.open("wb") as copy:
            try:
                copy.writelines(text_chunks(packed))
            except InputError as error:
                raise BenchError(error.describe(str(path))) from None
        yield plain
