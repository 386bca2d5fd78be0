"""Jobs that start while the later kernels are still being compiled."""

from collections import deque
from itertools import islice

import pytest

from tests.conftest import EASY, HARD, QUEENS, wait_until

# They count as being compiled for as long as the file COMPILING is there.
STILL_COMPILING = """
import os, sys

if "satd.actors" in sys.orig_argv:
    from satd.engine import warm

    warm.do_without_later_kernels(lambda: os.path.exists(os.environ["COMPILING"]))
"""
SLOW_COMPILER = """
import os, sys, time

if "satd.actors" in sys.orig_argv:
    from satd.engine import warm
    from satd.engine.native import cache, functions

    def compile_slowly(kernel, read=cache.read):
        while os.path.exists(os.environ["COMPILING"]):
            time.sleep(0.02)
        return read(kernel.name)

    def fetch_only_some(kernels=None, fetch=warm.fetch):
        if kernels:
            fetch(kernels)
        else:
            cache.read = lambda name: None

    warm.fetch, functions.Kernel._compile = fetch_only_some, compile_slowly
"""


@pytest.fixture
def compiling(tmp_path):
    (path := tmp_path / "compiling").touch()
    return path


@pytest.mark.parametrize(
    ("script", "cores", "settings"),
    [
        (STILL_COMPILING, 2, {"deterministic": True}),
        (STILL_COMPILING, 1, {"mode": "cube", "options": {"preprocess": "off"}}),
        (SLOW_COMPILER, 1, {"certify": True}),
    ],
    ids=["deterministic", "cubes", "proof"],
)
def test_a_time_limit_does_not_count_a_wait_for_kernels(satctl, compiling, script, cores, settings):
    satctl.patch(script, COMPILING=str(compiling))
    job = (client := satctl.start(cores, hang_seconds=1)).submit(EASY, time_limit=600, **settings)
    progress = (event for event in client.events(job) if event.kind == "progress")
    seen = deque(maxlen=12)  # They are 0.2 s apart, so they span the time of a hang.
    for event in islice(progress, 300):
        seen.append((event.phase, event.stats["wall_s"]))
        if seen.count(("compiling", event.stats["wall_s"])) == seen.maxlen:
            break
    else:
        pytest.fail("the job's clock never stood")
    compiling.unlink()
    info = client.wait(job)
    assert (info.answer, info.stats["lost_actors"]) == ("UNSAT", 0)


@pytest.mark.parametrize("is_stopped_between", [False, True])
def test_a_job_is_simplified_once_the_kernels_are_there(satctl, compiling, is_stopped_between):
    satctl.patch(STILL_COMPILING, COMPILING=str(compiling))
    job = (client := satctl.start(2)).submit(HARD, certify=True)
    satctl.wait_for_conflicts(job)
    assert client.solve(QUEENS).answer == "SAT"
    if is_stopped_between:
        satctl("daemon", "stop")
    compiling.unlink()
    satctl("daemon", "start")
    wait_until(lambda: list(satctl.home.glob("satd-spool/*/simplified")))
    satctl.wait_for_conflicts(job)
    assert client.status(job).warnings == []
