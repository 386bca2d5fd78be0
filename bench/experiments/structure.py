"""Formulas that symmetry, parity or counting decides. It exits 1 if any answer is wrong.

Without a folder, satd refutes shuffled formulas of well-known families, and smaller ones with a
proof that `satctl verify` and dratify check. With a folder, each solver gets each file as it is
and shuffled.
"""

import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import NamedTuple

from ..formulas import Clauses, from_dimacs, largest_in, structured, to_dimacs
from ..harness.fixtures import SATCTL, environment, timed_run, warm_daemon
from ..harness.peers import BenchError
from ..harness.report import write_report
from ..harness.tables import decimals, print_headings, print_row
from . import solve


class StructuredFamily(NamedTuple):
    """Unsatisfiable formulas, with the sizes to refute without a proof and with one."""

    title: str
    make: Callable[..., Clauses]
    plain: tuple[int, ...]
    proved: tuple[int, ...]


FAMILIES = (
    StructuredFamily("Pigeonhole, {} in {}", structured.pigeonhole, (51, 50), (21, 20)),
    StructuredFamily(
        "Tseitin, {} vertices of degree {}",
        lambda vertices, degree: structured.tseitin(vertices, degree, Random(1)),
        (1000, 4),
        (120, 4),
    ),
    StructuredFamily(
        "Clique colouring {}/{}/{}", structured.clique_colouring, (20, 10, 9), (11, 7, 6)
    ),
    StructuredFamily("Parity principle on {}", structured.parity_principle, (51,), (21,)),
    StructuredFamily(
        "Subset cardinality on {}",
        lambda side: structured.subset_cardinality(side, Random(1)),
        (100,),
        (20,),
    ),
    StructuredFamily("Mutilated chessboard of {}", structured.chessboard, (30,), (16,)),
)


def shuffle_file(path: Path, seed: int) -> None:
    """Gives a plain file other variables and signs, and another order."""
    rng = Random(seed)
    clauses, xors = from_dimacs(path.read_text(errors="replace"))
    renaming = structured.random_renaming(largest_in(clauses + xors), rng)
    clauses, xors = (structured.shuffled(part, rng, renaming) for part in (clauses, xors))
    path.write_text(to_dimacs(clauses, xors))


def _written(family: StructuredFamily, sizes: tuple[int, ...], folder: str, seed: int) -> Path:
    path = Path(folder, "formula.cnf")
    path.write_text(to_dimacs(structured.shuffled(family.make(*sizes), Random(seed))))
    return path


def _refute(template: list[str], path: Path, args: Namespace, home: str) -> float | None:
    """The seconds that a solver takes, unless that is more than the limit."""
    command = [word.format(file=path, seed=0) for word in template]
    answer, seconds, _ = solve.measure(command, path, args.limit, home)
    if answer not in ("UNSAT", "UNKNOWN"):
        raise BenchError(f"{command[0]} gave {answer} on an unsatisfiable formula")
    return seconds if answer == "UNSAT" else None


def _cell(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.2f}"


def _check_by_dratify(path: Path, proof: Path) -> float:
    import cdclkit_native
    import dratify

    dratify.register_native(cdclkit_native)
    start = time.perf_counter()
    formula = dratify.parse_dimacs(path.read_text())
    if not dratify.check_proof(formula, proof.read_text(), engine="native").ok:
        raise BenchError("dratify rejects the proof")
    return time.perf_counter() - start


def _print_refutations(args: Namespace, home: str, folder: str) -> None:
    commands = solve.commands_of(args)
    print_headings("Formula", *(f"{name} (s)" for name in commands))
    for family in FAMILIES:
        path = _written(family, family.plain, folder, args.shuffle_seed)
        times = [_refute(template, path, args, home) for template in commands.values()]
        print_row(family.title.format(*family.plain), *map(_cell, times))


def _print_proofs(args: Namespace, home: str, folder: str) -> None:
    submit, *_ = solve.commands_of(args).values()
    proof = Path(folder, "proof.drat")
    print_headings("Formula", "With a proof (s)", "Proof (MB)", "satctl verify (s)", "dratify (s)")
    for family in FAMILIES:
        title = family.title.format(*family.proved)
        path = _written(family, family.proved, folder, args.shuffle_seed)
        proof.unlink(missing_ok=True)
        seconds = _refute([*submit, f"--proof={proof}"], path, args, home)
        if seconds is None:
            print_row(title, "-", "-", "-", "-")
            continue
        verify = [SATCTL, "verify", "--quiet", str(path), str(proof)]
        checks = timed_run(verify, environment(home)), _check_by_dratify(path, proof)
        print_row(title, *decimals(seconds, proof.stat().st_size / 1e6, *checks))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, nargs="?")
    solve.add_settings(parser)
    parser.add_argument("--shuffle-seed", type=int, default=1)
    parser.set_defaults(peers=[], cores=2, limit=20)


def run(args: Namespace) -> None:
    if args.folder:
        shuffling = {f", shuffle {args.shuffle_seed}": lambda p: shuffle_file(p, args.shuffle_seed)}
        write_report(solve.run_on_folder(args, solve.AS_IT_IS | shuffling), args.out)
        return
    with warm_daemon(solve.actors_needed(args)) as home, tempfile.TemporaryDirectory() as folder:
        _print_refutations(args, home, folder)
        print()
        _print_proofs(args, home, folder)
