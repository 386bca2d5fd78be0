"""What all benchmarks need of satd: a warm daemon of their own, and plain copies of files."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from satd.client.transport.link import connect
from satd.engine.io.dimacs import InputError, text_chunks
from satd.protocol.system.machine import Home

from .peers import BenchError

SATCTL = str(Path(sys.executable).with_name("satctl"))


@contextmanager
def own_home() -> Iterator[dict[str, str]]:
    """Gives the environment in which `satctl` uses it, and at the end stops its daemon."""
    with tempfile.TemporaryDirectory() as home:
        env = {**os.environ, "SATD_HOME": home}
        try:
            yield env
        finally:
            subprocess.run([SATCTL, "daemon", "stop"], env=env, stdout=subprocess.DEVNULL)


@contextmanager
def warm_daemon(cores: int) -> Iterator[dict[str, str]]:
    with own_home() as env:
        subprocess.run([SATCTL, "warm"], env=env, stdout=subprocess.DEVNULL)
        start = [SATCTL, "daemon", "start", "--cores", str(cores)]
        if subprocess.run(start, env=env, stdout=subprocess.DEVNULL).returncode:
            raise BenchError("the daemon did not start")
        yield env


def daemon_pid(home: str) -> int:
    if not (link := connect(Home(home))):
        raise BenchError("the daemon is gone")
    with link:
        return link.welcome.pid


def actor_pids(daemon: int) -> list[int]:
    return list(map(int, Path(f"/proc/{daemon}/task/{daemon}/children").read_text().split()))


def resident_mb(field: str, pid: int | str = "self") -> float:
    """`field` is VmRSS, or VmHWM for the peak."""
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found
    return int(found[1]) / 1024


def timed(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A plain copy in a scratch folder, so that every solver reads the same text."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "formula.cnf")
        with path.open("rb") as packed, plain.open("wb") as copy:
            try:
                copy.writelines(text_chunks(packed))
            except InputError as error:
                raise BenchError(error.describe(str(path))) from None
        yield plain
