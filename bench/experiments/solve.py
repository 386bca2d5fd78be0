"""Runs satd and its peers in turn on each file, and exits 1 if any answer is wrong."""

import json
import re
import shlex
import signal
import subprocess
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import product
from pathlib import Path

from satd.protocol.text import printable

from ..harness.fixtures import SATCTL, environment, unpacked, warm_daemon
from ..harness.peers import EXIT_SAT, EXIT_UNSAT, PEERS, BenchError
from ..harness.report import write_report
from ..harness.runs import OUT_HELP, RunLog, TimedRun

_GRACE = 5.0  # After Ctrl-C, for a peer to print its statistics.

# Changes to the plain copy of a file, each under the words that follow a solver's name in tables.
Variants = dict[str, Callable[[Path], None]]
AS_IT_IS: Variants = {"": lambda path: None}


def commands_of(args: Namespace) -> dict[str, list[str]]:
    """Each solver's command, with {file} and {seed} to be filled in. satd's comes first."""
    cores = [f"{args.cores} cores"] if args.cores > 1 else []
    submit = [SATCTL, "submit", "{file}", "--json", "--quiet", "--seed={seed}"]
    submit.append(f"--cores={args.cores}")
    commands = {" ".join(["satd", *cores, *args.set]): submit + [f"--set={s}" for s in args.set]}
    for flags in args.also:
        commands[f"satd {flags}"] = submit + shlex.split(flags)
    for name in args.peers:
        peer = PEERS[name]
        title = " ".join([name, *cores]) if "{cores}" in peer.arguments else name
        arguments = peer.arguments.replace("{cores}", str(args.cores))
        commands[title] = [peer.locate(), *arguments.split()]
    return commands


def actors_needed(args: Namespace) -> int:
    further = re.findall(r"--cores[ =](\d+)", " ".join(args.also))
    return max([args.cores, *map(int, further)])


def _run_limited(command: list[str], output: Path, limit: float, home: str) -> tuple[int, float]:
    """The exit code and the wall time. At the limit, the process gets Ctrl-C."""
    with output.open("wb") as file:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, env=environment(home))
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


def _propagation_rate(output: str) -> int:
    """Propagations per second of CPU time, reading included."""
    if output.startswith("{"):
        stats = json.loads(output)["stats"]
        return round(stats["propagations"] / stats["cpu_s"]) if stats["cpu_s"] else 0
    found = re.search(r"propagations\s*: \d+\s+\((\d+) /sec", output)
    return int(found[1]) if found else 0


def measure(command: list[str], plain: Path, limit: float, home: str) -> tuple[str, float, int]:
    """The last three fields of a TimedRun."""
    output = plain.with_name("output")
    code, wall = _run_limited(command, output, limit, home)
    if code == EXIT_SAT:
        check = subprocess.run([SATCTL, "verify", plain, output], stdout=subprocess.DEVNULL)
        answer = "BAD-MODEL" if check.returncode else "SAT"
    elif code == EXIT_UNSAT:
        answer = "UNSAT"
    else:
        answer = "UNKNOWN" if code == 0 or wall >= limit else "ERROR"
    return answer, round(wall, 3), _propagation_rate(output.read_text(errors="replace"))


def add_settings(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--peers", nargs="*", choices=PEERS, default=["kissat"])
    add("--cores", type=int, default=1, help="for satd and the parallel peers")
    add("--limit", type=float, default=60, help="seconds for each run")
    add("--seeds", type=int, default=1, help="runs of each solver that takes a seed")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="for satd")
    add("--also", action="append", default=[], metavar="FLAGS", help="run satd under these too")
    add("--out", type=Path, default="bench-results", help=OUT_HELP)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    add_settings(parser)


def _turns_of(args: Namespace, suffix: str) -> list[tuple[str, list[str], int]]:
    """The name, the command and the seed of each run on a file."""
    turns = []
    for name, template in commands_of(args).items():
        seeds = args.seeds if "{seed}" in "".join(template) else 1
        turns += [(name + suffix, template, seed) for seed in range(seeds)]
    return turns


def run_on_folder(args: Namespace, variants: Variants) -> list[TimedRun]:
    files = sorted(path for path in args.folder.iterdir() if ".cnf" in path.suffixes)
    if not files:
        raise BenchError(f"{args.folder} holds no .cnf files")
    turns = {suffix: _turns_of(args, suffix) for suffix in variants}
    log, runs = RunLog(args.out / "runs.csv", args.limit), []
    with warm_daemon(actors_needed(args)) as home:
        for path, (suffix, change) in product(files, variants.items()):
            with unpacked(path) as plain:
                change(plain)
                for name, template, seed in turns[suffix]:
                    if (path.name, name, seed) not in log.runs:
                        command = [word.format(file=plain, seed=seed) for word in template]
                        answer, wall, rate = measure(command, plain, args.limit, home)
                        log.add(TimedRun(path.name, name, seed, args.limit, answer, wall, rate))
                        print(printable(f"{path.name}, {name}: {answer} in {wall} s"), flush=True)
                    runs.append(log.runs[path.name, name, seed])
    return runs


def run(args: Namespace) -> None:
    write_report(run_on_folder(args, AS_IT_IS), args.out)
