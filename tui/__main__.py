"""Runs the screen: `python -m satd.tui JOB SUBMITTER`, where 0 stands for none."""

import asyncio
import gc
import os
import select
import signal
import sys
import threading

from ..client.output.printer import INTERRUPTED
from ..protocol.system.machine import Home


def _end_with_the_terminal() -> None:
    """Exit when the terminal is lost. Without a SIGHUP, Textual would read it for ever."""
    terminal = select.poll()
    terminal.register(sys.stdin, select.POLLHUP)
    if any(events & select.POLLHUP for _, events in terminal.poll()):
        os._exit(128 + signal.SIGHUP)


async def _show(job: int, submitter: int) -> None:
    gc.disable()  # Loading makes little garbage, and collecting it would take the solver's time.
    from .app import Top

    gc.freeze()
    gc.enable()
    app = Top(Home(), job or None, submitter or None)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # So the terminal is put back.
        asyncio.get_running_loop().add_signal_handler(number, app.exit, None, 128 + number)
    threading.Thread(target=_end_with_the_terminal, daemon=True).start()
    await app.run_async()
    sys.stderr.flush()
    os._exit(app.return_code or 0)  # A thread may still wait for a daemon that hangs.


if __name__ == "__main__":
    try:
        asyncio.run(_show(*map(int, sys.argv[1:])))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
