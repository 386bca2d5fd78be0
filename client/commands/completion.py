"""`satctl completion`: a shell's script, made from the command line's own description."""

from argparse import ArgumentParser
from typing import Any

import shtab

from .arguments import build

_PATHS = ("files", "file", "answer")


def _mark_paths(parser: ArgumentParser) -> None:
    for action in parser._actions:
        marked: Any = action
        if action.dest in _PATHS:
            marked.complete = shtab.FILE
        if isinstance(action.choices, dict):
            for command in action.choices.values():
                _mark_paths(command)


def script_for(shell: str) -> str:
    parser = build()
    _mark_paths(parser)
    return shtab.complete(parser, shell)
