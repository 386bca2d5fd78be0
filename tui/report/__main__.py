"""`satctl report`: `python -m satd.tui.report JOB OUTPUT`, where OUTPUT may be empty."""

import sys

from ...client.control import announce_start
from ...client.link import ClientError
from ...client.output import INTERRUPTED
from ...client.program import run_program
from ...protocol import jobs
from ...protocol.machine import Home
from ...protocol.text import tell
from . import fetch_story, render, save_page


def _write(job: int, output: str) -> int:
    announce_start(home := Home())
    story = fetch_story(home, job)
    if story.report.state not in jobs.ENDED:
        tell(f"job {job} is {story.report.state}, so this is its report so far")
    if output == "-" or not (output or sys.stdout.isatty()):
        sys.stdout.buffer.writelines(piece.encode() for piece in render(story))
        return 0
    try:
        save_page(story, path := output or f"job-{job}.html")
    except OSError as error:
        raise ClientError(str(error)) from None
    tell(f"the report of job {job} is in {path}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(run_program(lambda: _write(int(sys.argv[1]), sys.argv[2])))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
