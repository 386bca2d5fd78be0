"""Compiles and runs probsat.c, the plain C loop that satd's walk is measured against."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..formulas.uniform import Block, Model, write
from .peers import BenchError

_SOURCE = Path(__file__).with_name("probsat.c")


class Outcome(NamedTuple):
    flips: int
    seconds: float
    model: Model | None


class Baseline:
    """`folder` is for scratch files."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._program = folder, folder / "probsat"
        if not (compiler := shutil.which("cc")):
            raise BenchError("the baseline needs a C compiler, and there is no cc on PATH")
        command = [compiler, "-O3", "-march=native", "-o", self._program, _SOURCE, "-lm"]
        if subprocess.run(command).returncode:
            raise BenchError("the baseline did not compile")

    def run(self, path: Path, seed: int, most_flips: int) -> Outcome:
        command = [self._program, path, str(seed), str(most_flips)]
        if not (output := subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout):
            raise BenchError("the baseline failed")
        figures, _, *values = output.splitlines()
        _, _, flips, _, seconds = figures.split()
        model = np.array([0, *values[0].split()[1:-1]], np.int32) > 0 if values else None
        return Outcome(int(flips), float(seconds), model)

    def model_of(self, clauses: Block, seed: int, most_flips: int) -> Model | None:
        return self.run(write(self.folder / "part.cnf", [clauses]), seed, most_flips).model


@contextmanager
def compiled() -> Iterator[Baseline]:
    with tempfile.TemporaryDirectory() as folder:
        yield Baseline(Path(folder))
