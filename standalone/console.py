"""What `satctl verify` and `satctl cubes` share: their file arguments, warnings and progress."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from ..engine.io.dimacs import Parser
from ..protocol.status_line import StatusLine
from ..protocol.text import WARNING, tell

T = TypeVar("T")

_REDRAW_EVERY = 0.2


def path_of(argument: str) -> str:
    return "/dev/stdin" if argument == "-" else argument


def tell_warnings(file: str, parser: Parser) -> None:
    for warning in parser.warnings:
        tell(f"{WARNING}{file}: {warning}")


def follow(
    steps: Iterable[T], describe: Callable[[T, float], str], line: StatusLine | None
) -> None:
    """Go through all steps. `describe` gets one now and then, with the seconds so far."""
    due = _REDRAW_EVERY
    for step in steps:
        if line and line.seconds >= due:
            due = line.seconds + _REDRAW_EVERY
            line.show(describe(step, line.seconds))
