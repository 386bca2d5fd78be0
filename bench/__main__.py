"""Measures satd, and makes formulas. docs/internals/benchmarks.md has the figures."""

import argparse
import sys
from importlib import import_module

from satd.client import ClientError

from .harness.peers import BenchError

# Each command is the module of its name in that folder, with `add_arguments` and `run`.
COMMANDS = {
    "solve": ("experiments", "satd and its peers on a folder of formulas"),
    "structure": ("experiments", "formulas that symmetry, parity or counting decides"),
    "miters": ("experiments", "equivalence checks, against ABC and Kissat"),
    "worth": ("experiments", "the score with each technique switched off"),
    "memory": ("experiments", "peak memory on one core, against Kissat"),
    "scale": ("experiments", "speed-ups on simulated cores"),
    "papers": ("experiments", "the main comparison of each paper on CDCL"),
    "walks": ("experiments", "the comparisons of the thesis on local search"),
    "supervise": ("experiments", "the daemon's own load under many actors"),
    "queries": ("experiments", "easy calls of Solver, of sessions and of python-sat's CaDiCaL"),
    "sessions": ("experiments", "hard calls of the same three"),
    "ipasir": ("experiments", "easy calls from C, against CaDiCaL's library"),
    "soak": ("experiments", "what the daemon holds after many sessions and calls"),
    "maxsat": ("experiments", "optima and early costs, against RC2 and CP-SAT"),
    "explain": ("experiments", "minimal subsets, against MUSX"),
    "proofs": ("experiments", "the time to write proofs, and to check them"),
    "latency": ("experiments", "the wait for an easy answer"),
    "screenshot": ("experiments", "a picture of `satctl top` at work, as SVG"),
    "generate": ("formulas", "write sets of formulas that need no download"),
    "uniform": ("formulas", "print a uniform random formula"),
    "combine": ("formulas", "print two satisfiable ones, loosely joined"),
    "waerden": ("formulas", "print a van der Waerden formula"),
}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (folder, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        if argv[:1] == [name]:  # The other modules would only slow the start.
            module = import_module(f"bench.{folder}.{name}")
            command.description = module.__doc__
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    args = parser.parse_args(argv)
    try:
        args.run(args)
    except (BenchError, ClientError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
