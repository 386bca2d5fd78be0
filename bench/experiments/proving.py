"""What a proof costs to write and to check, and whether the checker takes Kissat's too."""

import json
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from satd.protocol.text import printable

from ..harness.peers import PEERS, BenchError
from ..harness.product import SATCTL, unpacked, warm_daemon
from ..harness.tables import decimals, print_headings, print_row

_UNSAT = 20
_FORMATS = ("drat", "binary")
_RATIOS = ("Text", "Binary", "Checking", "Checking Kissat's")

Row = tuple[float, ...]  # The seconds without a proof, the text's megabytes, and then _RATIOS.


@dataclass(frozen=True)
class _Trial:
    formula: Path
    env: dict[str, str]
    limit: float

    @property
    def _proof(self) -> Path:
        return self.formula.with_name("proof")

    def _run(self, *command: str | Path) -> tuple[float, subprocess.CompletedProcess[str]]:
        start = time.perf_counter()
        result = subprocess.run(command, env=self.env, capture_output=True, text=True)
        return time.perf_counter() - start, result

    def solve(self, seed: int, proof_format: str | None = None) -> tuple[float, float] | None:
        """The wall time and the CPU time, if the formula is refuted."""
        flags = ["--json", "--quiet", f"--seed={seed}"]
        if proof_format:
            self._proof.unlink(missing_ok=True)
            flags += [f"--proof={self._proof}", f"--proof-format={proof_format}"]
        else:
            flags += [f"--time-limit={self.limit}"]
        wall, result = self._run(SATCTL, "submit", self.formula, *flags)
        if result.returncode == _UNSAT:
            return wall, json.loads(result.stdout)["stats"]["cpu_s"]
        if proof_format:
            raise BenchError(f"no proof was written: {result.stderr.strip()}")
        return None

    def check(self) -> float:
        wall, result = self._run(SATCTL, "verify", "--quiet", self.formula, self._proof)
        if result.returncode:
            raise BenchError(f"a proof was rejected: {result.stderr.strip()}")
        return wall

    def measure(self, seed: int, kissat: str) -> Row | None:
        if not (plain := self.solve(seed)):
            return None
        (wall, cpu), costs, checks, sizes = plain, [], [], []
        for proof_format in _FORMATS:
            proved = self.solve(seed, proof_format)
            assert proved
            costs.append(proved[0] / wall)
            sizes.append(self._proof.stat().st_size / 1e6)
            checks.append(self.check() / cpu)
        peer_wall, _ = self._run(kissat, "-q", "-f", f"--seed={seed}", self.formula, self._proof)
        return wall, sizes[0], *costs, max(checks), self.check() / peer_wall


def _rows(trial: _Trial, seeds: int, kissat: str) -> Iterator[Row]:
    for seed in range(seeds):
        if not (row := trial.measure(seed, kissat)):
            return
        yield row


def _means(rows: list[Row]) -> Row:
    return tuple(map(geometric_mean, zip(*rows, strict=True)))


def _print(name: str, row: Row) -> None:
    print_row(printable(name), *decimals(*row))


def compare(files: list[Path], cores: int, seeds: int, limit: float) -> None:
    """Files that are not refuted within the limit are left out."""
    kissat, means = PEERS["kissat"].locate(), []
    print_headings("File", "Solving (s)", "Text (MB)", *_RATIOS)
    with warm_daemon(cores) as env:
        for path in files:
            with unpacked(path) as plain:
                try:
                    rows = list(_rows(_Trial(plain, env, limit), seeds, kissat))
                except BenchError as error:
                    raise BenchError(f"{path}: {error}") from None
            if rows:
                means.append(_means(rows))
                _print(path.name, means[-1])
    if not means:
        raise BenchError("no file was refuted")
    _print(f"geometric mean of {len(means)}", _means(means))
