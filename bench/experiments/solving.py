"""Runs satd and its peers in turn on each file, and checks every answer."""

import json
import re
import shlex
import signal
import subprocess
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from satd.protocol.text import printable

from ..harness import runs
from ..harness.peers import PEERS, BenchError, Peer
from ..harness.product import SATCTL, unpacked, warm_daemon
from ..harness.report import write_report

_ANSWERS = {10: "SAT", 20: "UNSAT"}
_GRACE = 5.0  # After Ctrl-C, for a peer to print its statistics.

Solver = Peer | list[str]  # A peer, or satd's flags.


@dataclass(frozen=True)
class Plan:
    peers: list[str]
    cores: int
    limit: float
    seeds: int
    settings: list[str]
    also: list[str]  # The flags of further runs of satd.

    def solvers(self) -> dict[str, Solver]:
        """By their names in the results, satd's first."""
        cores = [f"{self.cores} cores"] if self.cores > 1 else []
        own = [f"--cores={self.cores}", *(f"--set={setting}" for setting in self.settings)]
        named: dict[str, Solver] = {" ".join(["satd", *cores, *self.settings]): own}
        for flags in self.also:
            named[f"satd {flags}"] = [f"--cores={self.cores}", *shlex.split(flags)]
        for name in self.peers:
            peer = PEERS[name]
            named[" ".join([name, *cores]) if "{cores}" in peer.arguments else name] = peer
        return named

    def actors(self) -> int:
        return max([self.cores, *map(int, re.findall(r"--cores[ =](\d+)", " ".join(self.also)))])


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


def _figures(output: str) -> list[float]:
    """The last fields of a Run. Propagations are per second of CPU time, reading included."""
    if output.startswith("{"):
        stats = json.loads(output)["stats"]
        rate = round(stats["propagations"] / stats["cpu_s"]) if stats["cpu_s"] else 0
        return [rate, stats["cpu_s"], stats["split_s"], stats["supervisor_s"]]
    found = re.search(r"propagations\s*: \d+\s+\((\d+) /sec", output)
    return [int(found[1]) if found else 0]


def _command(solver: Solver, plain: Path, answer: Path, seed: int, plan: Plan) -> list[str]:
    if isinstance(solver, Peer):
        values = {"file": plain, "answer": answer, "seed": seed, "cores": plan.cores}
        return [solver.locate(), *(word.format(**values) for word in solver.arguments.split())]
    return [SATCTL, "submit", str(plain), "--json", "--quiet", f"--seed={seed}", *solver]


def _measure(
    solver: Solver, plain: Path, seed: int, plan: Plan, env: dict[str, str]
) -> tuple[str, list[float]]:
    output, answer_file = plain.with_name("output"), plain.with_name("answer")
    answer_file.unlink(missing_ok=True)
    code, wall = _timed(_command(solver, plain, answer_file, seed, plan), output, plan.limit, env)
    answer = _ANSWERS.get(code, "UNKNOWN" if code == 0 or wall >= plan.limit else "ERROR")
    if answer == "SAT":
        model = answer_file if answer_file.exists() else output
        if subprocess.run([SATCTL, "verify", plain, model], stdout=subprocess.DEVNULL).returncode:
            answer = "BAD-MODEL"
    return answer, [round(wall, 3), *_figures(output.read_text(errors="replace"))]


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
    with warm_daemon(plan.actors()) as env:
        for path in files:
            with unpacked(path) as plain:
                for name, solver in plan.solvers().items():
                    takes_seed = not isinstance(solver, Peer) or solver.takes_seed
                    for seed in range(plan.seeds if takes_seed else 1):
                        if not (run := done.get(key := (path.name, name, seed))):
                            answer, figures = _measure(solver, plain, seed, plan, env)
                            runs.append(record, run := runs.Run(*key, plan.limit, answer, *figures))
                            line = f"{path.name}, {name}: {run.answer} in {run.wall_s} s"
                            print(printable(line), flush=True)
                        wanted.append(run)
    return write_report(wanted, out)
