"""The real commands, on a real terminal."""

import re
import signal
import subprocess

import pytest

from tests.conftest import HARD, QUEENS, SATCTL, processes_with, wait_until
from tests.tui.screens import SMALL
from tests.tui.terminal import Terminal
from tests.tui.test_keys import NASTY

COLOUR = re.compile(rb"\x1b\[(?:\d+;)*(?:[34][0-8]|9[0-7]|10[0-7])(?:;\d+)*m")
LEAVE_SCREEN = b"\x1b[?1049l"


def on_terminal(satctl, *arguments, no_color="", **streams):
    env = satctl.env | {"NO_COLOR": no_color}
    return Terminal([SATCTL, *map(str, arguments)], env, SMALL, **streams)


def with_paused_jobs(satctl, jobs):
    client = satctl.start(1)
    for _ in range(jobs):
        client.pause(client.submit(HARD))
    return client


def sees(terminal, text):
    wait_until(lambda: text.encode() in terminal.output)


@pytest.mark.parametrize("no_color", ["", "1"])
def test_colour_follows_no_color_and_a_label_sends_no_codes(served, no_color):
    job = served.client.solve(QUEENS, label=NASTY + "\x1b]0;title").job
    with on_terminal(served, "top", job, no_color=no_color) as terminal:
        sees(terminal, "\\x1b[31m")
        for keys, text in {"3": "Node 0", "5": "Figures", "?": "Moving", "?m": "Save the"}.items():
            terminal.press(keys)
            sees(terminal, text)
        terminal.press("\x03")
        assert terminal.wait() == 130
    assert bool(COLOUR.search(terminal.output)) == (not no_color)
    assert b"\x1b]0;title" not in terminal.output and "\u202e".encode() not in terminal.output


def test_keys_typed_ahead_keep_their_order(satctl):
    client = with_paused_jobs(satctl, 3)
    with on_terminal(satctl, "top") as terminal:
        sees(terminal, "3 jobs")
        terminal.press(f"26jcy+s{QUEENS}\tlabel\r")
        wait_until(lambda: len(client.jobs()) == 4)
    assert [info.state for info in client.jobs()[:3]] == ["paused", "cancelled", "paused"]
    assert client.status(4).label == "label"


def test_a_key_right_after_a_change_of_view_acts_on_what_that_view_will_show(satctl):
    client = with_paused_jobs(satctl, 5)
    with on_terminal(satctl, "top") as terminal:
        sees(terminal, "5 jobs")
        terminal.press("3")
        sees(terminal, "Tree")
        terminal.press("]]]6j+")
        wait_until(lambda: any(info.priority for info in client.jobs()))
    assert client.status(5).priority == 1


def test_it_ends_with_its_terminal_even_without_a_signal(served):
    with on_terminal(served, "top") as terminal:
        sees(terminal, "Cores:")
        terminal.unplug()
        terminal.process.send_signal(signal.SIGWINCH)  # So that it draws, and ends the last read.
        assert terminal.wait() == 129


def test_under_watch_a_file_gets_the_answer_while_the_screen_is_open(served, tmp_path):
    with (
        (path := tmp_path / "answer").open("w") as file,
        on_terminal(served, "submit", "--watch", QUEENS, stdout=file) as terminal,
    ):
        sees(terminal, "the model was checked")
        wait_until(lambda: path.read_text().endswith(" 0\n"))
        terminal.press("q")
        assert terminal.wait() == 10
    assert path.read_text().count("s SATISFIABLE") == 1


@pytest.mark.parametrize("stop", ["q", "\x03", signal.SIGTERM, signal.SIGHUP])
def test_leaving_never_stops_a_detached_job(served, stop):
    with on_terminal(served, "submit", "--detach", "--watch", HARD, "--cores", 1) as terminal:
        sees(terminal, "on 1 core")
        (terminal.press if isinstance(stop, str) else terminal.process.send_signal)(stop)
        terminal.wait()
    job = int(terminal.output.split()[0])
    assert LEAVE_SCREEN in terminal.output and served.client.status(job).state == "running"
    served.client.cancel(job)


def test_watch_shows_the_answer_and_then_prints_it_as_submit_does(served):
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with on_terminal(served, "submit", "--watch", "-", **streams) as terminal:
        with terminal.process.stdin as stdin:
            stdin.write(b"1 0\n-1 2 0\n")
        sees(terminal, "the model was checked")
        terminal.press("q")
        assert terminal.wait() == 10
        with terminal.process.stdout as stdout:
            assert stdout.read().endswith(b"s SATISFIABLE\nv 1 2 0\n")
    assert b"warning: stdin" in terminal.output.rpartition(LEAVE_SCREEN)[2]


def test_under_watch_quitting_waits_on_and_ctrl_c_cancels(satctl):
    client = satctl.start(1)
    with on_terminal(satctl, "submit", "--watch", HARD) as terminal:
        sees(terminal, "on 1 core")
        terminal.press("q")
        sees(terminal, "searching on 1 core")
        assert client.status(1).state == "running"
    with on_terminal(satctl, "submit", "--watch", HARD) as terminal:
        sees(terminal, "on 1 core")
        terminal.press("\x03")
        assert terminal.wait() == 130
    assert client.wait(2).state == "cancelled"


def test_the_screen_goes_when_its_submit_is_killed(satctl):
    satctl.start(1)
    with on_terminal(satctl, "submit", "--watch", HARD) as terminal:
        sees(terminal, "on 1 core")
        terminal.process.kill()
        wait_until(lambda: LEAVE_SCREEN in terminal.output)
    wait_until(lambda: set(processes_with(f"SATD_HOME={satctl.home}")) == set(satctl.family()))


def test_a_frozen_screen_holds_nothing_up_and_catches_up(satctl):
    client = satctl.start(1)
    with on_terminal(satctl, "top") as terminal:
        sees(terminal, "No jobs yet")
        terminal.process.send_signal(signal.SIGSTOP)
        assert {client.solve([[1]]).answer for _ in range(300)} == {"SAT"}
        terminal.process.send_signal(signal.SIGCONT)
        sees(terminal, "300 jobs")


def test_no_terminal_or_no_such_job_is_a_plain_error(served, satctl):
    for arguments in (["top"], ["submit", "--watch", QUEENS]):
        result = satctl(*arguments)
        assert (result.returncode, result.stdout) == (1, "")
        assert "needs a full terminal" in result.stderr and not satctl.home.exists()
    with on_terminal(served, "top", 10**9) as terminal:
        assert terminal.wait() == 1
    assert terminal.output.startswith(b"satctl: there is no job 1000000000.")
