"""What `satctl top` costs a job that has all the cores: open, and frozen."""

import signal
import time
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from satd.client import Client
from satd.protocol.system.machine import usable_cores

from ..harness.peers import BenchError
from ..harness.product import SATCTL, warm_daemon
from ..harness.tables import mean_ratio
from ..harness.terminal import Terminal

_CASES = ("alone", "watched", "frozen")
_SIZE = (160, 50)
_TURN = 3.0
_TOO_EASY = "the job ended too soon. Take a harder file."


def _freeze(screen: Terminal) -> None:
    deadline = time.monotonic() + 30
    while b"Cores:" not in screen.output:
        if time.monotonic() > deadline:
            raise BenchError("satctl top drew nothing")
        time.sleep(0.05)
    screen.process.send_signal(signal.SIGSTOP)


def _cpu_seconds(env: dict[str, str], path: Path, case: str, settings: dict[str, Any]) -> float:
    """The actors', in a whole run. A screen that watches starts with it, so that start counts."""
    client = Client(env["SATD_HOME"])
    with ExitStack() as stack:
        if case != "alone":
            screen = stack.enter_context(Terminal([SATCTL, "top"], env, _SIZE))
            if case == "frozen":
                _freeze(screen)
        info = client.solve(path, **settings)
    client.remove(info.job)
    if info.answer != "UNKNOWN":
        raise BenchError(_TOO_EASY)
    return info.stats["cpu_s"]


def _ratios_in_turns(env: dict[str, str], path: Path, mode: str, pairs: int) -> list[float]:
    """Ticks per second with the screen running, over those with it frozen just before or after.

    Whole runs differ by more than the screen costs, as the search and the machine's speed drift.
    """
    client, ratios = Client(env["SATD_HOME"]), []
    job = client.submit(path, mode=mode)

    def pace(screen: Terminal, number: signal.Signals) -> float:
        screen.process.send_signal(number)
        before = client.status(job).stats
        time.sleep(_TURN)
        if (info := client.status(job)).ended:
            raise BenchError(_TOO_EASY)
        return (info.stats["ticks"] - before["ticks"]) / (info.stats["wall_s"] - before["wall_s"])

    with Terminal([SATCTL, "top"], env, _SIZE) as screen:
        _freeze(screen)
        for pair in range(pairs):
            order = Random(pair).sample((signal.SIGCONT, signal.SIGSTOP), 2)
            paces = {number: pace(screen, number) for number in order}
            ratios.append(paces[signal.SIGCONT] / paces[signal.SIGSTOP])
    client.cancel(job)
    return ratios


def compare(path: Path, seconds: float, rounds: int, pairs: int, mode: str) -> None:
    runs: dict[str, list[float]] = {case: [] for case in _CASES}
    with warm_daemon(usable_cores()) as env:
        for seed in range(rounds):
            settings = {"time_limit": seconds, "mode": mode, "seed": seed}
            for case in Random(seed).sample(_CASES, len(_CASES)):
                runs[case].append(_cpu_seconds(env, path, case, settings))
        for case in _CASES[1:]:
            ratios = [a / b for a, b in zip(runs[case], runs["alone"], strict=True)]
            spread = f"{min(ratios):.3f} to {max(ratios):.3f}"
            print(f"Actors' CPU time, {case} over alone: {median(ratios):.3f} ({spread})")
        speeds = list(_ratios_in_turns(env, path, mode, pairs))
    print(f"Ticks per second, watched over frozen: {mean_ratio(speeds, places=3)}")
