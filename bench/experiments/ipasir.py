"""Many small queries from C: satd's IPASIR library against CaDiCaL's, from libcadical-dev."""

import subprocess
import time
from argparse import ArgumentParser, Namespace
from array import array
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from .. import formulas
from ..harness.fixtures import SATCTL, environment, timed_run, warm_daemon
from ..harness.peers import BenchError
from ..harness.tables import decimals, print_headings, print_row
from .queries import WORKLOADS, Workload, steps_of

_REPLAY = Path(formulas.__file__).with_name("replay.c")
_CLAUSE, _QUERY = 1, 2  # As there.


def _script(load: Workload, queries: int) -> bytes:
    words = array("i", [max(abs(literal) for clause in load.clauses for literal in clause)])
    for clause in load.clauses:
        words.extend([_CLAUSE, *clause, 0])
    for assumptions, clause in steps_of(load, queries):
        words.extend([_QUERY, *assumptions, 0])
        if clause:
            words.extend([_CLAUSE, *clause, 0])
    return words.tobytes()


def _build(folder: Path, env: dict[str, str]) -> list[Path]:
    """The program with satd, and with CaDiCaL."""
    timed_run([SATCTL, "ipasir", str(folder)], env)
    libraries = {"satd": [f"{folder}/libipasirsatd.a"], "cadical": ["-lcadical", "-lstdc++", "-lm"]}
    for name, flags in libraries.items():
        timed_run(["cc", "-O2", str(_REPLAY), f"-I{folder}", *flags, "-o", f"{folder}/{name}"], env)
    return [folder / name for name in libraries]


def _replay(program: Path, script: bytes, env: dict[str, str]) -> tuple[float, float, bytes]:
    """The seconds in all, those from the first answer on, and the answers."""
    start = time.perf_counter()
    output = subprocess.run(
        program, input=script, env=env, stdout=subprocess.PIPE, check=True
    ).stdout
    answers, seconds = output.split()
    return time.perf_counter() - start, float(seconds), answers


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--queries", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=3)


def run(args: Namespace) -> None:
    with warm_daemon(cores=2) as home, TemporaryDirectory() as folder:
        env = environment(home)
        programs = _build(Path(folder), env)
        print_headings("Formula", "satd (s)", "CaDiCaL (s)", "Ratio", "From the first answer on")
        for name, load in WORKLOADS.items():
            script = _script(load, args.queries)
            runs = [_replay(program, script, env) for program in programs * args.rounds]
            whole, later, answers = zip(*runs, strict=True)
            if len(set(answers)) > 1:
                raise BenchError(f"{name}: the solvers disagree")
            own, peer = median(whole[::2]), median(whole[1::2])
            warm_ratio = median(later[::2]) / median(later[1::2])
            print_row(name, *decimals(own, peer, own / peer, warm_ratio))
