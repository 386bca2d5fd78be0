"""Runs the screen: `python -m satd.tui JOB HOLDER`, where 0 stands for none."""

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
    """If no SIGHUP tells of its loss, Textual would read the dead terminal for ever."""
    terminal = select.poll()
    terminal.register(sys.stdin, select.POLLHUP)
    if any(events & select.POLLHUP for _, events in terminal.poll()):
        os._exit(128 + signal.SIGHUP)


async def _show(job: int, holder: int) -> None:
    gc.disable()  # Loading makes little garbage, and collecting it would take the solver's time.
    from .app import Top

    gc.freeze()
    gc.enable()
    app, loop = Top(Home(), job or None, holder or None), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # So the terminal is put back.
        loop.add_signal_handler(number, app.exit, None, 128 + number)
    threading.Thread(target=_end_with_the_terminal, daemon=True).start()
    await app.run_async()
    sys.stderr.flush()
    os._exit(app.return_code or 0)  # A thread may still wait for a daemon that hangs.


if __name__ == "__main__":
    try:
        asyncio.run(_show(*map(int, sys.argv[1:])))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
