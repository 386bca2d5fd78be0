"""What `satctl top` costs a job that has all the cores: open, and frozen."""

import signal
import time
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from satd.client import Client
from satd.protocol.machine import usable_cores

from .peers import BenchError
from .product import SATCTL, warm_daemon
from .terminal import Terminal

_CASES = ("alone", "watched", "frozen")
_SIZE = (160, 50)


def _freeze(screen: Terminal) -> None:
    deadline = time.monotonic() + 30
    while b"Cores:" not in screen.output:
        if time.monotonic() > deadline:
            raise BenchError("satctl top drew nothing")
        time.sleep(0.05)
    screen.process.send_signal(signal.SIGSTOP)


def _run(env: dict[str, str], path: Path, case: str, settings: dict[str, Any]) -> dict[str, Any]:
    """A screen that watches starts with the job, so its own start counts."""
    client = Client(env["SATD_HOME"])
    with ExitStack() as stack:
        if case != "alone":
            screen = stack.enter_context(Terminal([SATCTL, "top"], env, _SIZE))
            if case == "frozen":
                _freeze(screen)
        info = client.solve(path, **settings)
    client.remove(info.job)
    if info.answer != "UNKNOWN":
        raise BenchError(f"{path} ended before its time was up. Take a harder file.")
    return info.stats


def compare(path: Path, seconds: float, rounds: int, mode: str) -> None:
    runs: dict[str, list[dict[str, Any]]] = {case: [] for case in _CASES}
    with warm_daemon(usable_cores()) as env:
        for seed in range(rounds):
            settings = {"time_limit": seconds, "mode": mode, "seed": seed}
            for case in Random(seed).sample(_CASES, len(_CASES)):
                runs[case].append(_run(env, path, case, settings))
    print("| The screen | Actors' CPU time | Ticks of search |\n|---|---|---|")
    for case in _CASES[1:]:
        cells = []
        for name in ("cpu_s", "ticks"):
            ratios = [a[name] / b[name] for a, b in zip(runs[case], runs["alone"], strict=True)]
            cells.append(f"{median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})")
        print(f"| {case} | {' | '.join(cells)} |")
