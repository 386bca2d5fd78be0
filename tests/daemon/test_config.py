import subprocess

import pytest

from satd.daemon.config import Config, ConfigError, load_config
from tests import formulas
from tests.conftest import HARD, QUEENS, SOLVE, wait_until

TEXT = '# caf\xe9\ncores = 3\nspool_quota = "1.5G"\nlog_size = 4096\ncheckpoint_seconds = 0.5\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (path := tmp_path / "config.toml").write_text(TEXT, encoding, newline=newline)
    expected = Config(cores=3, spool_quota=3 << 29, log_size=4096, checkpoint_seconds=0.5)
    assert load_config(path) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\ncore = 2", ":2: core: there is no such setting. Did you mean cores?"),
        ("[daemon]\ncores = 2", ":1: daemon: there is no such setting"),
        ("cores = -1", ":1: cores: expected a whole number from 0"),
        ("cores = true", "expected a whole number"),
        ("keep_days = nan", "expected a number"),
        ('spool_quota = "much"', "expected a size"),
        ("spool_quota = 4G", "line 1"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, text, words):
    (path := tmp_path / "config.toml").write_text(text)
    with pytest.raises(ConfigError) as caught:
        load_config(path)
    assert str(caught.value).startswith(str(path))
    assert words in str(caught.value)


def test_the_user_sees_a_mistake_at_once(satctl):
    satctl.home.mkdir()
    (satctl.home / "config.toml").write_text("cores = -1")
    result = satctl("submit", QUEENS)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "config.toml:1: cores" in result.stderr


def test_the_log_rotates_and_holds_a_name_as_text(satctl, tmp_path):
    client = satctl.start(1, log_size="1K", log_backups=2)
    (path := tmp_path / "a\n\x1b[2J.cnf").write_text("p cnf 0 0")
    for _ in range(30):
        client.solve(path)
    satctl("daemon", "stop")  # All lines are written by then.
    logs = {path.name: path.read_text() for path in satctl.home.glob("satd.log*")}
    assert logs.keys() == {"satd.log", "satd.log.1", "satd.log.2"}
    assert max(map(len, logs.values())) <= 1024
    assert "a\\n\\x1b[2J.cnf" in logs["satd.log.1"]


def test_a_full_spool_refuses_new_jobs_until_old_ones_are_pruned(satctl):
    client = satctl.start(1, spool_quota="30K")
    client.solve(formulas.clashes(55), conflict_limit=1000)
    satctl("daemon", "stop")
    result = satctl("submit", QUEENS)
    assert (result.returncode, "quota of 30 KiB" in result.stderr) == (1, True)
    assert subprocess.run([SOLVE, QUEENS], env=satctl.env, capture_output=True).returncode == 10
    assert satctl("prune", "--older-than", 0).stdout.startswith("removed 2 jobs, and freed ")
    assert "spool  0 B of 30 KiB" in satctl("daemon", "status").stdout
    assert client.solve(QUEENS).answer == "SAT"


def test_old_jobs_go_by_themselves_only_if_the_config_says_so(satctl):
    client = satctl.start(1)
    client.solve(QUEENS)
    client.pause(unfinished := client.submit(HARD))
    satctl("daemon", "stop")
    assert len(client.jobs()) == 2
    satctl("daemon", "stop")
    satctl.start(1, keep_days=1e-12)
    wait_until(lambda: [info.job for info in client.jobs()] == [unfinished])
