"""What each technique is worth: the score on one core, in ticks, with that technique switched off.

Ticks do not depend on the machine's load, so every core runs a job of its own.
"""

from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from satd.client import Client
from satd.protocol.presets import Settings
from satd.protocol.system.machine import usable_cores
from satd.protocol.text import printable

from ..harness.fixtures import SEARCH_ALONE, unpacked, warm_daemon
from ..harness.peers import BenchError
from ..harness.tables import mean_ratio, print_headings, print_row

SWITCHES: dict[str, Settings] = {
    "simplifying": {"preprocess": "off", "simplify_interval": 0},
    "preprocessing": {"preprocess": "off"},
    "simplifying in search": {"simplify_interval": 0},
    "elimination": {"eliminate_effort": 0},
    "gates": {"gates": "off"},
    "subsumption": {"subsume_effort": 0},
    "equivalent literals": {"substitute": "off"},
    "variable addition": {"factor_effort": 0},
    "congruence": {"congruence_effort": 0},
    "circuit sweeping": {"circuit_effort": 0},
    "sweeping": {"sweep_effort": 0},
    "vivification": {"vivify_effort": 0, "vivify_given_effort": 0},
    "stable mode": {"restarts": "focused"},
    "focused mode": {"restarts": "luby"},
    "queue": {"queue": "off"},
    "CHB": {"stable_scores": "vsids"},
    "target phases": {"target_phases": "off"},
    "rephasing": {"rephase_interval": 0},
    "walk": {"walk_effort": 0},
    "tiers": {"keep_lbd": 0, "protect_lbd": 0},
    "minimising and shrinking": {"minimize": "off", "shrink": "off"},
    "shrinking": {"shrink": "off"},
    "bumping reasons": {"bump_reasons": "off"},
    "trail reuse": {"reuse_trail": "off"},
    "chronological backtracking": {"chrono_levels": 0},
    "lucky phases": {"lucky": "off"},
    "eager subsumption": {"eager_subsume": 0},
}

# A run counts as at least so many ticks, or files that take no time would sway the means.
_FEWEST_TICKS = 30 * 10**6


class TickScore(NamedTuple):
    """One run. Past the limit, it has twice the limit's ticks and no answer."""

    path: Path
    ticks: int
    answer: str | None


def _score(
    client: Client, path: Path, plain: Path, seed: int, options: Settings, limit: int
) -> TickScore:
    unsolved = TickScore(path, 2 * limit, None)
    job = client.submit(plain, cores=1, seed=seed, options=SEARCH_ALONE | options)
    for event in client.events(job):
        if event.stats and event.stats["ticks"] > limit:
            client.cancel(job)
            return unsolved
    info = client.wait(job)
    if info.answer not in ("SAT", "UNSAT"):
        raise BenchError(f"{path} got no answer under {options}: {info.reason}")
    ticks = int(info.stats["ticks"])
    return TickScore(path, ticks, info.answer) if ticks <= limit else unsolved


def row(scores: list[TickScore], defaults: list[TickScore], answers: dict[Path, str]) -> list[str]:
    ratios: dict[Path, list[float]] = {}
    for off, on in zip(scores, defaults, strict=True):
        ratio = max(off.ticks, _FEWEST_TICKS) / max(on.ticks, _FEWEST_TICKS)
        ratios.setdefault(off.path, []).append(ratio)
    par2 = sum(score.ticks for score in scores) / sum(score.ticks for score in defaults)
    cells = [str(sum(score.answer is not None for score in scores)), f"{par2:.2f}"]
    by_file = {path: geometric_mean(of_seeds) for path, of_seeds in ratios.items()}
    for answer in ("UNSAT", "SAT"):
        cells.append(mean_ratio([by_file[path] for path in ratios if answers.get(path) == answer]))
    worst = max(by_file, key=by_file.__getitem__)
    loss = by_file[worst]
    cells.append(f"{printable(worst.name)} ({loss:.1f})" if round(loss, 1) > 1 else "-")
    return cells


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--limit", type=int, default=1000, help="million ticks for each run")
    parser.add_argument("--only", nargs="+", choices=SWITCHES, default=list(SWITCHES))


def run(args: Namespace) -> None:
    settings = {"nothing": {}} | {name: SWITCHES[name] for name in args.only}
    limit = args.limit * 10**6
    with ExitStack() as stack:
        copies = {path: stack.enter_context(unpacked(path)) for path in args.files}
        cases = [(path, copies[path], seed) for path in copies for seed in range(args.seeds)]
        client = Client(stack.enter_context(warm_daemon(usable_cores())))
        pool = stack.enter_context(ThreadPoolExecutor(usable_cores()))
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        pending = {
            name: [pool.submit(_score, client, *case, options, limit) for case in cases]
            for name, options in settings.items()
        }
        scores = {name: [future.result() for future in pending[name]] for name in settings}
    answers = {s.path: s.answer for listed in scores.values() for s in listed if s.answer}
    solved = f"Solved of {len(cases)}"
    print_headings("Without", solved, "PAR-2 ratio", "UNSAT", "SAT", "Greatest loss")
    for name, listed in scores.items():
        print_row(name, *row(listed, scores["nothing"], answers))
