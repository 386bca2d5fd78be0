"""One walker on uniform formulas: its flips against a C loop's, and its reach against Kissat's."""

import math
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from satd.client import Client

from ..formulas.uniform import Shape, uniform, write
from ..harness import baseline
from ..harness.peers import PEERS, BenchError
from ..harness.product import SATCTL, warm_daemon
from ..harness.tables import decimals, print_headings, print_row
from .memory import own_memory

# From the nearest cache to far beyond the last, and too tight to be solved within seconds.
_SHAPES = (
    *(Shape(3, 500, 4.6), Shape(3, 10_000, 4.3), Shape(3, 100_000, 4.25), Shape(3, 10**6, 4.2)),
    *(Shape(5, 300, 23), Shape(5, 5000, 21), Shape(5, 200_000, 20)),
    *(Shape(7, 120, 92), Shape(7, 2000, 85), Shape(7, 50_000, 75)),
)
_LOOK_EVERY = 0.02
_LARGE, _LARGER = Shape(3, 100_000, 4.1), Shape(3, 10**6, 4.1)
_KISSATS_SHARE = 10


def _own_flips(
    client: Client, path: Path, preset: str, seed: int, seconds: float
) -> tuple[int, float]:
    """All that the job made, and how many per second of CPU time once the formula was loaded."""
    job = client.submit(path, preset=preset, cores=1, seed=seed)
    while not (first := client.status(job)).stats["flips"] and not first.ended:
        time.sleep(_LOOK_EVERY)
    time.sleep(seconds)
    if (last := client.status(job)).ended:
        raise BenchError(f"the walk on {path.name} ended too soon")
    client.cancel(job)
    flips, spent = (last.stats[name] - first.stats[name] for name in ("flips", "cpu_s"))
    return last.stats["flips"], flips / spent


def compare_flips(rounds: int, seconds: float) -> None:
    print_headings("Length", "Variables", "C (million/s)", "`probsat`", "Ratio", "`swpsat`")
    with baseline.compiled() as peer, warm_daemon(1) as env:
        client = Client(env["SATD_HOME"])
        for shape in _SHAPES:
            path, rows = write(peer.folder / "formula.cnf", [uniform(shape, 1)]), []
            for seed in range(rounds):
                flips, own = _own_flips(client, path, "probsat", seed, seconds)
                made, spent, _ = peer.run(path, seed, flips)
                _, swpsat = _own_flips(client, path, "swpsat", seed, seconds)
                rows.append((made / spent / 1e6, own / 1e6, own * spent / made, swpsat / 1e6))
            medians = decimals(*map(median, zip(*rows, strict=True)))
            print_row(shape.length, f"{shape.variables:,}", *medians)


def _race(path: Path, seed: int, env: dict[str, str]) -> str:
    start = time.perf_counter()
    command = [SATCTL, "submit", path, "--mode=walk", f"--seed={seed}", "--quiet"]
    if subprocess.run(command, env=env, stdout=subprocess.DEVNULL).returncode != 10:
        raise BenchError("the walk found no model")
    limit = math.ceil(_KISSATS_SHARE * (seconds := time.perf_counter() - start))
    command = [PEERS["kissat"].locate(), "-q", "-n", f"--time={limit}", path]
    is_solved = subprocess.run(command, stdout=subprocess.DEVNULL).returncode == 10
    return f"satd takes {seconds:.1f} s; Kissat {'solves' if is_solved else 'fails'} in {limit} s"


def compare_reach(formulas: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "formula.cnf")
        with warm_daemon(1) as env:
            for seed in range(formulas):
                write(path, [uniform(_LARGE, seed)])
                print(f"formula {seed}: {_race(path, seed, env)}", flush=True)
        for shape in (_LARGE, _LARGER):
            idle, above, info = own_memory(write(path, [uniform(shape, 0)]), 600, mode="walk")
            memory = f"{above:.0f} MB above the idle {idle:.0f} MB"
            ending = f"{info.answer} after {info.stats['wall_s']:.1f} s"
            print(f"{shape.variables:,} variables: {ending}, with {memory}", flush=True)
