"""The daemon's rotating log, which a thread writes."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from queue import SimpleQueue

from ...protocol.text import printable
from ..config import Config

_GATHERING = 0.05  # Seconds. To wake the thread for each line would slow tiny jobs.


class _PrintableFormatter(logging.Formatter):
    """Keeps a user's text from forging a line, or driving the terminal that shows the log."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


class _GatheringQueue(SimpleQueue[logging.LogRecord]):
    """A queue of log lines, which lets more gather once its reader has had to wait."""

    def get(self, block: bool = True, timeout: float | None = None) -> logging.LogRecord:
        was_empty = self.empty()
        record = super().get(block, timeout)
        if was_empty:
            time.sleep(_GATHERING)
        return record


@contextmanager
def logging_to(path: str, config: Config, also_to_stderr: bool) -> Iterator[None]:
    """Keep the log while the block runs. At its end, every line is written."""
    file = RotatingFileHandler(path, "a", config.log_size, config.log_backups, "utf-8")
    outputs = [file, logging.StreamHandler()] if also_to_stderr else [file]
    handler = QueueHandler(_GatheringQueue())
    handler.setFormatter(_PrintableFormatter("%(asctime)s %(message)s"))
    logging.raiseExceptions = False  # A full disk costs lines of the log, and no more.
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    writer = QueueListener(handler.queue, *outputs)
    writer.start()
    try:
        yield
    finally:
        writer.stop()
