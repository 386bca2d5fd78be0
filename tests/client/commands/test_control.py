"""The job commands of `satctl`, as a user runs them."""

import csv
import json
import shutil
import signal
import subprocess

import pytest

from tests.conftest import EASY, HARD, QUEENS, ROOT, SATCTL, wait_until

NASTY = "=cmd|'/c x'!A1\x1b[2J\n\"; DROP TABLE jobs; -- \u6f22\udcff"


def test_detached_jobs_are_listed_and_answer_as_submit_does(satctl):
    assert (satctl("list", "--json").stdout, satctl.home.exists()) == ("[]\n", False)
    result = satctl("submit", "--detach", QUEENS, EASY, ROOT / "LICENSE", "--label", "batch")
    assert (result.returncode, result.stdout) == (0, "1\n2\n3\n")
    waited = satctl("wait", 1, 2, 3)
    assert waited.returncode == 1
    rows = [line.split()[:3] for line in waited.stdout.splitlines()]
    assert rows == [["1", "done", "SAT"], ["2", "done", "UNSAT"], ["3", "failed", "-"]]
    assert "job 3 failed" in waited.stderr
    assert satctl("wait", 1, 2).returncode == 0
    assert [satctl("result", job).returncode for job in (1, 2, 3)] == [10, 20, 1]
    assert satctl("wait", 1).stdout == satctl("result", 1).stdout
    assert satctl("verify", QUEENS, "-", input=satctl("result", 1).stdout).returncode == 0
    heading, *lines = satctl("list").stdout.splitlines()
    assert {line.index("batch") for line in lines} == {heading.index("LABEL")}
    (failed,) = json.loads(satctl("list", "--json", "--state", "failed").stdout)
    assert (failed["job"], "model" in failed) == (3, False)


def test_a_label_stays_text_everywhere(served):
    job = served.detach(QUEENS, f"--label={NASTY}")
    assert json.loads(served("wait", job, "--json").stdout)["label"] == NASTY
    shown = "=cmd|'/c x'!A1\\x1b[2J\\n\"; DROP TABLE jobs; -- \u6f22\\udcff"
    assert f"label      {shown}\n" in served("status", job).stdout
    assert shown[:30] in served("list").stdout.splitlines()[-1]
    *_, row = csv.DictReader(served("list", "--csv").stdout.splitlines())
    assert (row["job"], row["answer"], row["label"]) == (str(job), "SAT", f"'{shown}")


def test_a_job_goes_through_pause_resume_priority_cancel_and_remove(served):
    job = served.detach(HARD, "--cores", 1)
    served.wait_for_conflicts(job)
    assert "is running" in served("result", job).stderr
    assert "Cancel it first" in served("remove", job).stderr
    assert "is not paused" in served("resume", job, "--time-limit", 5).stderr
    assert served("pause", job).stdout == f"job {job} is paused\n"
    paused = served.client.status(job).stats
    assert served("priority", job, -5).stdout == f"job {job} has priority -5\n"
    assert served.client.status(job).stats == paused
    assert served("resume", job).returncode == 0
    served.wait_for_conflicts(job)
    cancelled = served("cancel", 10**9, job)
    assert (cancelled.returncode, cancelled.stdout) == (1, f"job {job} is cancelled\n")
    assert served("wait", job).stderr == f"satctl: job {job} was cancelled\n"
    assert "cannot be resumed" in served("resume", job).stderr
    assert "has ended" in served("pause", job).stderr
    assert served("remove", job).returncode == 0
    assert "there is no job" in served("status", job).stderr


def test_resume_gives_that_much_more_time(served):
    first = served.report(HARD, "--cores", 1, "--time-limit", 0.4)
    assert first["resumable"]
    assert "--time-limit" in served("resume", first["job"]).stderr
    served("resume", first["job"], "--time-limit", 0.3)
    second = json.loads(served("wait", first["job"], "--json").stdout)
    assert second["reason"] == "the time limit of 0.7 s was reached"
    assert second["stats"]["wall_s"] >= 0.7


def test_ctrl_c_in_wait_leaves_the_job(served):
    served.client.pause(job := served.detach(HARD, "--cores", 1))
    waiting = served.spawn("wait", job)
    assert "is paused" in waiting.stderr.readline()
    waiting.send_signal(signal.SIGINT)
    assert (waiting.wait(), served.client.status(job).state) == (130, "paused")
    served.client.cancel(job)


def test_a_waiting_submit_hears_of_a_cancel(served):
    client = served.spawn("submit", HARD, "--cores", 1, "--quiet")
    wait_until(lambda: any(info.cores for info in served.client.jobs()))
    served.client.cancel(served.client.jobs()[-1].job)
    assert (client.wait(), client.stdout.read()) == (1, "")


def test_prune_takes_only_jobs_that_ended_long_enough_ago(satctl):
    client = satctl.start(1)
    client.solve(QUEENS)
    client.pause(client.submit(HARD))
    assert satctl("prune").stdout == "removed 0 jobs, and freed 0 B\n"
    assert satctl("prune", "--older-than", 0).stdout.startswith("removed 1 job")
    assert [info.state for info in client.jobs()] == ["paused"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("re", "remove report result resume"),
        ("submit --me", "--memory-limit"),
        ("submit LICE", "LICENSE"),
    ],
)
def test_bash_completes_commands_flags_and_files(words, expected):
    script = f"""
        eval "$({SATCTL} completion bash)"
        COMP_WORDS=(satctl {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        $(complete -p satctl | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "${{COMPREPLY[@]}}"
    """
    result = subprocess.run(["bash", "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert sorted(result.stdout.split()) == expected.split()


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_the_other_shells_get_a_script(satctl, shell):
    script = satctl("completion", shell).stdout
    assert "memory-limit" in script
    if shutil.which(shell):
        assert subprocess.run([shell, "-n"], input=script, text=True).returncode == 0
