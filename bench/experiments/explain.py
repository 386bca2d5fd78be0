"""`satctl explain` against PySAT's MUSX. CaDiCaL shows each subset to be minimal."""

import json
import subprocess
import sys
import time
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from pathlib import Path
from statistics import median

from pysat.solvers import Cadical195

from ..harness.fixtures import SATCTL, environment, unpacked, warm_daemon
from ..harness.peers import BenchError
from ..harness.tables import decimals, print_headings, print_row

Groups = dict[int, list[list[int]]]


def groups_in(text: str) -> Groups:
    """The clauses by their group, or in CNF by their number. Each has a line of its own."""
    groups: Groups = defaultdict(list)
    rows = [line.split() for line in text.splitlines() if line.strip()[:1] not in "cp"]
    for number, words in enumerate(rows, 1):
        group = int(words.pop(0).strip("{}")) if words[0].startswith("{") else number
        groups[group].append(list(map(int, words[:-1])))
    return groups


def is_minimal(groups: Groups, subset: list[int]) -> bool:
    """Whether these groups and group 0 have no model, but have one without any of the first."""
    last = max(abs(x) for clauses in groups.values() for clause in clauses for x in [0, *clause])
    selectors = {last + place: group for place, group in enumerate(subset, 1)}
    with Cadical195(bootstrap_with=groups.get(0, [])) as solver:
        for selector, group in selectors.items():
            solver.append_formula([[*clause, -selector] for clause in groups[group]])
        smaller = (list(selectors.keys() - {selector}) for selector in selectors)
        return not solver.solve(list(selectors)) and all(map(solver.solve, smaller))


def _timed(command: list[str], home: str, args: Namespace) -> tuple[float, str]:
    """The median time of some runs, and the output. A run that takes a second is not repeated."""
    times, output = [], ""
    while len(times) < args.runs and max(times, default=0) < 1:
        start = time.perf_counter()
        with subprocess.Popen(
            command, env=environment(home), stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                output = process.communicate(timeout=args.limit)[0]
            except subprocess.TimeoutExpired:
                process.kill()
        times.append(time.perf_counter() - start)
    return median(times), output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="with unsatisfiable CNF and GCNF files")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--runs", type=int, default=5)


def run(args: Namespace) -> None:
    print_headings("File", "Subset", "satd (s)", "MUSX (s)", "Ratio")
    own_total = peer_total = 0.0
    with warm_daemon(args.cores) as home:
        for path in sorted(args.folder.glob("*cnf*")):
            with unpacked(path) as plain:
                own, output = _timed(
                    [SATCTL, "explain", "--json", "--quiet", str(plain)], home, args
                )
                groups, subset = (
                    groups_in(plain.read_text()),
                    json.loads(output or "{}").get("subset"),
                )
                if subset is not None and not is_minimal(groups, subset):
                    raise BenchError(f"{path}: the subset is not minimal")
                cells = [path.name, "-" if subset is None else len(subset)]
                if ".gcnf" in path.name:
                    print_row(*cells, f"{own:.2f}", "", "")
                    continue
                musx = [sys.executable, "-m", "bench.harness.optimisers", "musx", "1", str(plain)]
                peer, _ = _timed(musx, home, args)
            own_total, peer_total = own_total + own, peer_total + peer
            print_row(*cells, *decimals(own, peer, own / peer))
    if peer_total:
        print_row("All CNF files", "", *decimals(own_total, peer_total, own_total / peer_total))
