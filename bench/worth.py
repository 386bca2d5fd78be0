"""What each technique is worth: the score on one core, in ticks, with that technique switched off.

Ticks do not depend on the machine's load, so every core runs a job of its own.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

from satd.client import Client
from satd.protocol.machine import usable_cores
from satd.protocol.presets import Settings

from .peers import BenchError
from .product import unpacked, warm_daemon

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


class Score(NamedTuple):
    ticks: int  # Twice the limit, for a run that went past it.
    is_solved: bool


def _score(home: str, options: Settings, limit: int, run: tuple[Path, int]) -> Score:
    client = Client(home)
    job = client.submit(run[0], cores=1, seed=run[1], options=options)
    for event in client.events(job):
        if event.stats and event.stats["ticks"] > limit:
            client.cancel(job)
            return Score(2 * limit, False)
    if (info := client.wait(job)).answer not in ("SAT", "UNSAT"):
        raise BenchError(f"{run[0]} got no answer under {options}: {info.reason}")
    ticks = max(int(info.stats["ticks"]), 1)
    return Score(ticks, True) if ticks <= limit else Score(2 * limit, False)


def row(name: str, scores: list[Score], defaults: list[Score]) -> str:
    logs = [math.log(off.ticks / on.ticks) for off, on in zip(scores, defaults, strict=True)]
    error = stdev(logs) / math.sqrt(len(logs)) if len(logs) > 1 else 0
    par2 = sum(score.ticks for score in scores) / sum(score.ticks for score in defaults)
    solved = sum(score.is_solved for score in scores)
    return f"| {name} | {solved} | {par2:.2f} | {math.exp(fmean(logs)):.2f} ± {error:.0%} |"


def compare(files: list[Path], names: list[str], seeds: int, limit: int) -> None:
    with ExitStack() as stack:
        runs = list(product([stack.enter_context(unpacked(path)) for path in files], range(seeds)))
        home = stack.enter_context(warm_daemon(usable_cores()))["SATD_HOME"]
        pool = stack.enter_context(ThreadPoolExecutor(usable_cores()))
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        settings = {"nothing": {}} | {name: SWITCHES[name] for name in names}
        pending = {
            name: pool.map(partial(_score, home, options, limit), runs)
            for name, options in settings.items()
        }
        print(f"| Without | Solved of {len(runs)} | PAR-2 ratio | Tick ratio |\n|---|---|---|---|")
        defaults: list[Score] = []
        for name, results in pending.items():
            scores = list(results)
            defaults = defaults or scores
            print(row(name, scores, defaults), flush=True)
