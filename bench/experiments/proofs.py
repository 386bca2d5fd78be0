"""What a text DRAT proof costs to write and to check. Files that are not refuted are left out."""

import json
import subprocess
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import geometric_mean

from satd.protocol.text import printable

from ..harness.fixtures import SATCTL, environment, timed_run, unpacked, warm_daemon
from ..harness.peers import EXIT_UNSAT, BenchError
from ..harness.tables import decimals, print_headings, print_row

_COLUMNS = ("Solving (s)", "Proof (MB)", "With a proof over without", "Checking over solving's CPU")


def _measure(plain: Path, seed: int, limit: float, env: dict[str, str]) -> list[float] | None:
    """The _COLUMNS of one seed, if it refutes the formula within the limit."""
    proof = plain.with_name("proof")
    submit = [SATCTL, "submit", str(plain), "--json", "--quiet", f"--seed={seed}"]
    start = time.perf_counter()
    result = subprocess.run([*submit, f"--time-limit={limit}"], env=env, capture_output=True)
    solving = time.perf_counter() - start
    if result.returncode != EXIT_UNSAT:
        return None
    cpu_s = json.loads(result.stdout)["stats"]["cpu_s"]
    proof.unlink(missing_ok=True)
    proving = timed_run([*submit, f"--proof={proof}"], env, EXIT_UNSAT)
    checking = timed_run([SATCTL, "verify", "--quiet", str(plain), str(proof)], env)
    return [solving, proof.stat().st_size / 1e6, proving / solving, checking / cpu_s]


def _means(rows: list[list[float]]) -> list[float]:
    return [geometric_mean(column) for column in zip(*rows, strict=True)]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--limit", type=float, default=60, help="seconds to refute each file")


def run(args: Namespace) -> None:
    by_file = []
    print_headings("File", *_COLUMNS)
    with warm_daemon(args.cores) as home:
        for path in args.files:
            rows = []
            with unpacked(path) as plain:
                for seed in range(args.seeds):
                    try:
                        row = _measure(plain, seed, args.limit, environment(home))
                    except BenchError as error:
                        raise BenchError(f"{path}: {error}") from None
                    if not row:
                        break
                    rows.append(row)
            if rows:
                by_file.append(_means(rows))
                print_row(printable(path.name), *decimals(*by_file[-1]))
    if not by_file:
        raise BenchError("no file was refuted")
    print_row(f"geometric mean of {len(by_file)}", *decimals(*_means(by_file)))
