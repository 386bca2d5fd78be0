"""The daemon's rotating log."""

import logging
from logging.handlers import RotatingFileHandler

from ...protocol.text import printable
from ..config import Config


class _Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        """A user's text cannot forge a line, or drive the terminal that shows the log."""
        return printable(super().formatMessage(record))


def start_logging(path: str, config: Config, also_to_stderr: bool) -> None:
    file = RotatingFileHandler(path, "a", config.log_size, config.log_backups, "utf-8")
    handlers = [file, logging.StreamHandler()] if also_to_stderr else [file]
    for handler in handlers:
        handler.setFormatter(_Formatter("%(asctime)s %(message)s"))
    logging.raiseExceptions = False  # A full disk costs lines of the log, and no more.
    logging.basicConfig(level=logging.INFO, handlers=handlers)
