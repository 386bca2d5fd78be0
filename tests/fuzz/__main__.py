"""`python -m tests.fuzz` tries random cases for a given time, and shrinks the first that fails."""

import argparse
import json
import os
import sys
from pathlib import Path

# The kernels are compiled for one setting, which must be made before they are imported.
os.environ.setdefault("SATD_CHECK_BOUNDS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy.ma  # Or each case would import these two anew.
import numpy.random  # noqa: F401

from satd.engine import warm
from satd.protocol.units import parse_span
from tests.fuzz.running import KINDS, failure_of, search
from tests.fuzz.shrinking import shrink


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    add = parser.add_argument
    add("--time", type=parse_span, default="1m", help="such as 30 or 20m (default: 1m)")
    add("--seed", type=int, default=int.from_bytes(os.urandom(4)), help="(default: a new one)")
    add("--kind", choices=KINDS, action="append", help="only such cases; may be repeated")
    add("--shrink-time", type=parse_span, default="5m", metavar="TIME", help="(default: 5m)")
    add("--output", type=Path, default=Path(), metavar="FOLDER", help="for a case that fails")
    add("--replay", type=Path, metavar="FILE", help="run one such case, in this process")
    return parser.parse_args()


def main():
    given = arguments()
    warm.warm()
    if given.replay:
        case = json.loads(given.replay.read_text())
        print(KINDS[case["kind"]].check(case))
        return 0
    print(f"seed {given.seed}", flush=True)
    tally, case, failure = search(given.seed, given.time, given.kind or list(KINDS))
    for line in tally.lines():
        print(line)
    if not failure:
        print(f"no finding in {tally.cases.total():,} cases")
        return 0
    print(f"case {tally.cases.total() + 1} fails, and is being shrunk", flush=True)
    case = shrink(case, lambda smaller: failure.is_like(failure_of(smaller)), given.shrink_time)
    path = given.output / f"fuzz-{given.seed}.json"
    path.write_text(json.dumps(case) + "\n")
    print((failure_of(case) or failure).text, json.dumps(case), sep="\n")
    print(f"Repeat it with: python -m tests.fuzz --replay {path}")
    return 1


if __name__ == "__main__":
    sys.exit(main())
