"""Peak memory of a search on one core, beside Kissat's."""

import re
import subprocess
from pathlib import Path

from satd.client import Client, JobInfo
from satd.protocol.text import printable

from ..harness.peers import PEERS, BenchError
from ..harness.product import actor_pids, daemon_pid, resident_mb, unpacked, warm_daemon
from ..harness.tables import decimals, print_headings, print_row


def own_memory(plain: Path, limit: int, mode: str = "auto") -> tuple[float, float, JobInfo]:
    """What the daemon and its actor hold when idle, and how far their peaks lie above that."""
    with warm_daemon(1) as env:
        daemon = daemon_pid(env["SATD_HOME"])
        pids = [daemon, *actor_pids(daemon)]
        idle = sum(resident_mb("VmRSS", pid) for pid in pids)
        info = Client(env["SATD_HOME"]).solve(plain, time_limit=limit, mode=mode)
        if info.state != "done" or actor_pids(daemon) != pids[1:]:
            raise BenchError(f"satd did not get through: {info.reason}")
        return idle, sum(resident_mb("VmHWM", pid) for pid in pids) - idle, info


def _kissat(plain: Path, limit: int) -> float:
    command = [PEERS["kissat"].locate(), "-n", f"--time={limit}", plain]
    output = subprocess.run(command, capture_output=True, text=True).stdout
    if not (found := re.search(r"maximum-resident-set-size:\s*(\d+)", output)):
        raise BenchError("Kissat did not report its memory")
    return int(found[1]) / 2**20


def compare(files: list[Path], limit: int) -> None:
    print_headings("File", "Kissat (MB)", "satd, idle (MB)", "satd, above idle (MB)", "Ratio")
    for path in files:
        with unpacked(path) as plain:
            peer, (idle, own, _) = _kissat(plain, limit), own_memory(plain, limit)
        print_row(printable(path.name), *decimals(peer, idle, own, places=0), f"{own / peer:.2f}")
