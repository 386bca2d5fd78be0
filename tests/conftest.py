import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
SATCTL = str(Path(sys.executable).with_name("satctl"))

needs_corpus = pytest.mark.skipif(not (SHARED / "corpus").is_dir(), reason="no corpus here")


class Satctl:
    """Runs the real command, with a home of its own."""

    def __init__(self, home):
        self.home = home
        self.env = {**os.environ, "SATD_HOME": str(home)}

    def __call__(self, *arguments, **settings):
        command = [SATCTL, *map(str, arguments)]
        settings = {"capture_output": True, "text": True, "timeout": 120} | settings
        return subprocess.run(command, env=self.env, **settings)

    def spawn(self, *arguments, **settings):
        command = [SATCTL, *map(str, arguments)]
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        return subprocess.Popen(command, env=self.env, **settings)

    def report(self, *arguments, **settings):
        return json.loads(self("submit", "--json", *arguments, **settings).stdout)

    def wait_for_jobs(self, running, queued=0):
        wanted = f"{running} running, {queued} queued"
        wait_until(lambda: wanted in self("daemon", "status").stdout)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


@pytest.fixture
def satctl(tmp_path):
    """With no daemon yet."""
    command = Satctl(tmp_path / "home")
    yield command
    command("daemon", "stop")


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """With a daemon of 8 actors, shared by all tests that leave it as it was."""
    command = Satctl(tmp_path_factory.mktemp("home"))
    assert command("daemon", "start", "--cores", 8).returncode == 0
    yield command
    command("daemon", "stop")
