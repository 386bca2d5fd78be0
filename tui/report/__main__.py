"""`satctl report`: `python -m satd.tui.report JOB OUTPUT`, where OUTPUT may be empty."""

import sys

from ...client.commands.control import announce_start
from ...client.commands.program import run_program
from ...client.output.printer import INTERRUPTED
from ...client.transport.link import ClientError
from ...protocol.messages import jobs
from ...protocol.system.machine import Home
from ...protocol.text import tell
from . import fetch_job_view, render, save_page


def _write(job: int, output: str) -> int:
    home = Home()
    announce_start(home)
    job_view = fetch_job_view(home, job)
    if job_view.report.state not in jobs.ENDED:
        tell(f"job {job} is {job_view.report.state}, so this is its report so far")
    if output == "-" or not (output or sys.stdout.isatty()):
        sys.stdout.buffer.writelines(piece.encode() for piece in render(job_view))
        return 0
    path = output or f"job-{job}.html"
    try:
        save_page(job_view, path)
    except OSError as error:
        raise ClientError(str(error)) from None
    tell(f"the report of job {job} is in {path}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(run_program(lambda: _write(int(sys.argv[1]), sys.argv[2])))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
