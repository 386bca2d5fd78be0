"""Time and memory to load a formula, beside the time that Kissat takes to parse it."""

import json
import re
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from satd.engine.cdcl import Cdcl
from satd.engine.io.base import Base, write_input, write_raw
from satd.engine.io.dimacs import Parser
from satd.engine.warm import warm
from satd.protocol.text import printable

from ..harness.peers import PEERS, BenchError
from ..harness.product import resident_mb, unpacked
from ..harness.tables import decimals, print_headings, print_row

_ROUNDS = 9  # Each visits every file, so that a slow spell of the machine falls on all alike.


def _load(plain: Path) -> list[float]:
    """What an actor does: seconds to the base formula, seconds to a loaded solver, and memory."""
    warm()
    idle, start = resident_mb("VmRSS"), time.perf_counter()
    for _ in write_input(plain, plain.parent, Parser()):
        pass
    write_raw(plain.parent)
    parsed = time.perf_counter() - start
    solver = Cdcl()
    solver.add_clauses(Base(plain.parent).clauses())
    while solver.is_loading and not solver.state.refuted:
        solver.run(ticks=100_000)
    return [parsed, time.perf_counter() - start, resident_mb("VmHWM") - idle]


def _sample(plain: Path) -> list[float]:
    only_parse = ["--conflicts=0", "--preprocess=false", "--lucky=false", "-n"]
    command = [PEERS["kissat"].locate(), *only_parse, plain]
    output = subprocess.run(command, capture_output=True, text=True).stdout
    if not (found := re.search(r"finished parsing after ([\d.]+)", output)):
        raise BenchError("Kissat cannot parse the file")
    (plain.parent / "original").unlink(missing_ok=True)
    own = subprocess.check_output([sys.executable, "-m", "bench.reading", plain])
    return [float(found[1]), *json.loads(own)]


def compare(files: list[Path]) -> None:
    subprocess.run([sys.executable, "-c", "from satd.engine.warm import warm; warm()"], check=True)
    with ExitStack() as copies:
        plains = [copies.enter_context(unpacked(path)) for path in files]
        rounds = [[_sample(plain) for plain in plains] for _ in range(_ROUNDS)]
    print_headings(
        "File", "Kissat (s)", "Parsed (s)", "Loaded (s)", "Loaded / Kissat", "Memory (MB)"
    )
    for path, *samples in zip(files, *rounds, strict=True):
        peer, parsed, loaded, memory = map(median, zip(*samples, strict=True))
        ratio = f"{loaded / peer:.2f}" if peer else "-"
        times = decimals(peer, parsed, loaded, places=3)
        print_row(printable(path.name), *times, ratio, f"{memory:.0f}")


if __name__ == "__main__":
    print(json.dumps(_load(Path(sys.argv[1]))))
