"""How soon a cancel, Ctrl-C and a time limit act, at many moments of a large job's life."""

import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from subprocess import DEVNULL

from satd.client import Client
from satd.client.transport.calls import ask
from satd.daemon.workers.health import cpu_seconds
from satd.protocol.messages.jobs import AskStatus, Status
from satd.protocol.system.machine import Home, usable_cores

from ..harness.product import SATCTL, actor_pids, daemon_pid, timed, warm_daemon
from ..harness.tables import decimals, print_headings, print_row

_HARD = Path(__file__).parents[2] / "examples" / "pigeons13.cnf"
_POLL = 0.03
_STILL_POLLS = 5


class _Bench:
    def __init__(self, env: dict[str, str], path: Path, mode: str) -> None:
        self._env, self._path, self._mode = env, path, mode
        self._client = Client(env["SATD_HOME"])
        self._daemon = daemon_pid(env["SATD_HOME"])

    def cancel(self, moment: float) -> tuple[float, float]:
        job = self._client.submit(self._path, mode=self._mode)
        time.sleep(moment)
        return self._timed(time.perf_counter(), lambda: self._client.cancel(job))

    def interrupt(self, moment: float) -> tuple[float, float]:
        command = [SATCTL, "submit", "--quiet", "--mode", self._mode, str(self._path)]
        process = subprocess.Popen(command, env=self._env, stdout=DEVNULL, stderr=DEVNULL)
        time.sleep(moment + 0.1)
        process.send_signal(signal.SIGINT)
        return self._timed(time.perf_counter(), process.wait)

    def limit(self, moment: float) -> tuple[float, float]:
        job = self._client.submit(self._path, mode=self._mode, time_limit=moment)
        due = time.perf_counter() + moment
        time.sleep(max(moment - _POLL, 0))
        return self._timed(due, lambda: self._client.wait(job))

    def _timed(self, start: float, wait: Callable[[], object]) -> tuple[float, float]:
        """The seconds until the user has a reply, and until no actor of the job computes."""
        actors = actor_pids(self._daemon)
        wait()
        replied = stilled = time.perf_counter()
        readings = list(map(cpu_seconds, actors))
        while time.perf_counter() - stilled < _STILL_POLLS * _POLL:
            time.sleep(_POLL)
            if readings != (readings := list(map(cpu_seconds, actors))):
                stilled = time.perf_counter()
        while (
            status := ask(Home(self._env["SATD_HOME"]), AskStatus(), Status)
        ).ready < status.cores:
            time.sleep(_POLL)
        self._client.prune(0)
        return replied - start, stilled - start


def _status_under_load(actors: int) -> None:
    with warm_daemon(actors) as env:
        client = Client(env["SATD_HOME"])
        job, *_ = [client.submit(_HARD) for _ in range(100)]
        command = [SATCTL, "status", str(job)]
        for name, call in (
            ("Client.status", lambda: client.status(job)),
            ("satctl status", lambda: subprocess.run(command, env=env, capture_output=True)),
        ):
            times = []
            for _ in range(50):
                times.append(1000 * timed(call))
                time.sleep(0.05)
            figures = f"median {median(times):.1f} ms, worst {max(times):.0f} ms"
            print(f"{name}, 100 hard jobs on {actors} actors: {figures}", flush=True)


def compare(path: Path, until: float, moments: int, mode: str) -> None:
    print_headings("Worst case", "Reply (s)", "Actors still (s)")
    with warm_daemon(usable_cores()) as env:
        bench = _Bench(env, path, mode)
        for act in (bench.cancel, bench.interrupt, bench.limit):
            runs = [act(until * step / moments) for step in range(moments)]
            print_row(act.__name__, *decimals(*map(max, zip(*runs, strict=True))))
    for actors in (usable_cores(), 4 * usable_cores()):
        _status_under_load(actors)
