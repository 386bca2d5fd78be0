"""What all benchmarks need of satd: a warm daemon of their own, and plain copies of files."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satd.engine.dimacs import InputError, text_chunks

from .peers import BenchError

SATCTL = str(Path(sys.executable).with_name("satctl"))


@contextmanager
def warm_daemon(cores: int) -> Iterator[dict[str, str]]:
    """Gives the environment in which `satctl` reaches it."""
    with tempfile.TemporaryDirectory() as home:
        env = {**os.environ, "SATD_HOME": home}
        start = [SATCTL, "daemon", "start", "--cores", str(cores)]
        try:
            if subprocess.run(start, env=env, stdout=subprocess.DEVNULL).returncode:
                raise BenchError("the daemon did not start")
            yield env
        finally:
            subprocess.run([SATCTL, "daemon", "stop"], env=env, stdout=subprocess.DEVNULL)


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
