"""How soon `satctl top` answers a key, with 10,000 jobs and a live tree of 10,000 nodes."""

import time
from pathlib import Path
from statistics import median

from satd.client import Client
from satd.protocol.system.machine import usable_cores

from ..harness.peers import BenchError
from ..harness.product import SATCTL, warm_daemon
from ..harness.tables import print_headings, print_row
from ..harness.terminal import Terminal

_HARD = Path(__file__).parents[2] / "examples/pigeons13.cnf"
_BUSHY = {"node_conflicts": 2000, "fanout": 32, "split_by": "vsids", "split_conflicts": 0}
_PRESSES = 40
_UP, _DOWN, _HOME, _END = "\x1b[A", "\x1b[B", "\x1b[H", "\x1b[F"


def _seconds_until(screen: Terminal, keys: str, text: str) -> float:
    start, seen = time.perf_counter(), len(screen.output)
    screen.press(keys)
    while text.encode() not in screen.output[seen:]:
        if time.perf_counter() - start > 60:
            raise BenchError(f"satctl top never showed {text!r}")
        time.sleep(0.001)
    return time.perf_counter() - start


def _time_keys(screen: Terminal, title: str, effects: dict[str, str]) -> None:
    """The keys take turns, and each makes its text appear."""
    times = []
    for keys, text in list(effects.items()) * (_PRESSES // len(effects)):
        time.sleep(0.31)
        times.append(_seconds_until(screen, keys, text))
    print_row(title, round(1000 * median(times)), round(1000 * max(times)))


def run(size: int) -> None:
    with warm_daemon(usable_cores()) as env:
        client = Client(env["SATD_HOME"])
        for _ in range(size):
            client.solve([[1]])
        job = client.submit(_HARD, mode="tree", options=dict(_BUSHY))
        while (info := client.status(job)).stats["nodes"] < size:
            if info.ended:
                raise BenchError(f"the job ended too soon: {info.answer or info.reason}")
            time.sleep(0.05)
        with Terminal([SATCTL, "top"], env, (160, 50)) as screen:
            print(f"{_seconds_until(screen, '', 'Tree: '):.1f} s until the first whole screen\n")
            print_headings("Key", "Median (ms)", "Worst (ms)")
            _time_keys(screen, "Another view", {"3": "Node 0", "6": "SUBMITTED"})
            _seconds_until(screen, "3", "Node 0")
            _time_keys(screen, "Another node", {_DOWN: "level 1", _UP: "level 0"})
            _time_keys(screen, "Fold or unfold the root", {"h": "▸", "l": "▾"})
            _seconds_until(screen, "6", "SUBMITTED")
            _time_keys(screen, "The oldest job", {_END: "Job 1:", _HOME: f"Job {job}:"})
        print(f"\nThe tree grew to {client.cancel(job).stats['nodes']:,} nodes.")
