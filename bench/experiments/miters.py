"""Checks circuits against their optimised selves: satd on one core, ABC's `cec`, and Kissat.

satd and Kissat get the miter as CNF, and `cec` the two circuits. satd then runs again with a proof,
which must verify.
"""

import shutil
import subprocess
import tempfile
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from satd.protocol.text import printable

from ..harness.fixtures import SATCTL, environment, timed_run, warm_daemon
from ..harness.peers import EXIT_UNSAT, PEERS, BenchError, Peer
from ..harness.tables import print_headings, print_row
from .solve import measure

_ABC = Peer("berkeley-abc", "", debian="berkeley-abc")
_COLUMNS = (
    "Circuit",
    "Script",
    "satd (s)",
    "`cec` (s)",
    "Kissat (s)",
    "Proof (MB)",
    "`verify` (s)",
)
_OVER = "over {:g}"


def _abc(commands: str, folder: Path, limit: float | None = None) -> str:
    """What ABC prints. It exits with 0 even if a command fails."""
    command = [_ABC.locate(), "-q", commands]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=limit).stdout


def _write_miter(circuit: Path, script: str, folder: Path) -> Path:
    shutil.copyfile(circuit, folder / "before.aig")
    printed = _abc(f"read before.aig; {script}; strash; write after.aig", folder)
    printed += _abc("miter -n before.aig after.aig; write_cnf miter.cnf", folder)
    if not (folder / "miter.cnf").exists():
        raise BenchError(printable(f"ABC made no miter of {circuit}: {' '.join(printed.split())}"))
    return folder / "miter.cnf"


def _time_cec(folder: Path, limit: float) -> str:
    start = time.perf_counter()
    try:
        printed = _abc("cec -n before.aig after.aig", folder, limit)
    except subprocess.TimeoutExpired:
        return _OVER.format(limit)
    return f"{time.perf_counter() - start:.1f}" if "are equivalent" in printed else "gave up"


def _time_refutation(command: list[str], miter: Path, limit: float, home: str) -> float | None:
    answer, seconds, _ = measure(command, miter, limit, home)
    if answer not in ("UNSAT", "UNKNOWN"):
        raise BenchError(f"{command[0]} gave {answer} on a miter of equivalent circuits")
    return seconds if answer == "UNSAT" else None


def _check_proof(submit: list[str], miter: Path, home: str) -> list[str]:
    proof, env = miter.with_name("proof"), environment(home)
    timed_run([*submit, f"--proof={proof}"], env, EXIT_UNSAT)
    seconds = timed_run([SATCTL, "verify", "--quiet", str(miter), str(proof)], env)
    return [f"{proof.stat().st_size / 1e6:.1f}", f"{seconds:.1f}"]


def _compare(miter: Path, args: Namespace, home: str) -> list[str]:
    """The figures of one row."""
    submit = [SATCTL, "submit", str(miter), "--quiet", f"--seed={args.seed}"]
    kissat = [PEERS["kissat"].locate(), "-q", f"--seed={args.seed}", str(miter)]
    own, peer = (_time_refutation(each, miter, args.limit, home) for each in (submit, kissat))
    times = [_OVER.format(args.limit) if each is None else f"{each:.1f}" for each in (own, peer)]
    times.insert(1, _time_cec(miter.parent, args.limit))
    return times + (["-", "-"] if own is None else _check_proof(submit, miter, home))


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("circuits", type=Path, nargs="+", help="combinational, as binary AIGER")
    add("--script", default="dc2", help="ABC's commands that optimise them (default: dc2)")
    add("--limit", type=float, default=100, help="seconds for each run")
    add("--seed", type=int, default=0)


def run(args: Namespace) -> None:
    print_headings(*_COLUMNS)
    with warm_daemon(cores=1) as home:
        for circuit in args.circuits:
            with tempfile.TemporaryDirectory() as folder:
                miter = _write_miter(circuit, args.script, Path(folder))
                figures = _compare(miter, args, home)
            print_row(printable(circuit.name), f"`{printable(args.script)}`", *figures)
