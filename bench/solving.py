"""Runs satd and its peers in turn on each file, and checks every answer."""

import json
import re
import signal
import subprocess
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from satd.protocol.text import printable

from . import runs
from .peers import PEERS, BenchError
from .product import SATCTL, unpacked, warm_daemon
from .report import write_report

_ANSWERS = {10: "SAT", 20: "UNSAT"}
_GRACE = 5.0  # After Ctrl-C, for a peer to print its statistics.


@dataclass(frozen=True)
class Plan:
    peers: list[str]
    cores: int
    limit: float
    seeds: int
    settings: list[str]

    def solvers(self) -> dict[str, str | None]:
        """By their names in the results, satd's first: None for satd, or else the peer."""
        cores = [f"{self.cores} cores"] if self.cores > 1 else []
        named: dict[str, str | None] = {" ".join(["satd", *cores, *self.settings]): None}
        for peer in self.peers:
            named[" ".join([peer, *cores]) if "{cores}" in PEERS[peer].arguments else peer] = peer
        return named


def _timed(
    command: list[str], output: Path, limit: float, env: dict[str, str]
) -> tuple[int, float]:
    """The exit code and the wall time. At the limit, the process gets Ctrl-C."""
    with output.open("wb") as file:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, env=env)
    timers = (
        threading.Timer(limit, process.send_signal, [signal.SIGINT]),
        threading.Timer(limit + _GRACE, process.kill),
    )
    for timer in timers:
        timer.start()
    try:
        return process.wait(), time.perf_counter() - start
    finally:
        for timer in timers:
            timer.cancel()
        process.kill()


def _propagation_rate(output: str) -> float:
    """Per second of CPU time, reading included."""
    if output.startswith("{"):
        stats = json.loads(output)["stats"]
        return round(stats["propagations"] / stats["cpu_s"]) if stats["cpu_s"] else 0
    found = re.search(r"propagations\s*: \d+\s+\((\d+) /sec", output)
    return int(found[1]) if found else 0


def _command(peer: str | None, plain: Path, answer: Path, seed: int, plan: Plan) -> list[str]:
    if peer:
        values = {"file": plain, "answer": answer, "seed": seed, "cores": plan.cores}
        words = PEERS[peer].arguments.split()
        return [PEERS[peer].locate(), *(word.format(**values) for word in words)]
    flags = [f"--seed={seed}", *(f"--set={setting}" for setting in plan.settings)]
    return [SATCTL, "submit", str(plain), "--json", "--quiet", *flags]


def _measure(
    peer: str | None, plain: Path, seed: int, plan: Plan, env: dict[str, str]
) -> tuple[str, float, float]:
    output, answer_file = plain.with_name("output"), plain.with_name("answer")
    answer_file.unlink(missing_ok=True)
    code, wall = _timed(_command(peer, plain, answer_file, seed, plan), output, plan.limit, env)
    answer = _ANSWERS.get(code, "UNKNOWN" if code == 0 or wall >= plan.limit else "ERROR")
    if answer == "SAT":
        model = answer_file if answer_file.exists() else output
        if subprocess.run([SATCTL, "verify", plain, model], stdout=subprocess.DEVNULL).returncode:
            answer = "BAD-MODEL"
    return answer, round(wall, 3), _propagation_rate(output.read_text(errors="replace"))


def compare(folder: Path, plan: Plan, out: Path) -> int:
    """Exits 1 if any answer is wrong."""
    files = sorted(path for path in folder.iterdir() if ".cnf" in path.suffixes)
    if not files:
        raise BenchError(f"{folder} holds no .cnf files")
    for peer in plan.peers:
        PEERS[peer].locate()
    out.mkdir(parents=True, exist_ok=True)
    record = out / "runs.csv"
    done = {(r.file, r.solver, r.seed): r for r in runs.load(record) if r.limit == plan.limit}
    wanted = []
    with warm_daemon(plan.cores) as env:
        for path in files:
            with unpacked(path) as plain:
                for solver, peer in plan.solvers().items():
                    for seed in range(plan.seeds if not peer or PEERS[peer].takes_seed else 1):
                        if not (run := done.get(key := (path.name, solver, seed))):
                            run = runs.Run(
                                *key, plan.limit, *_measure(peer, plain, seed, plan, env)
                            )
                            runs.append(record, run)
                            line = f"{path.name}, {solver}: {run.answer} in {run.wall_s} s"
                            print(printable(line), flush=True)
                        wanted.append(run)
    return write_report(wanted, out)
