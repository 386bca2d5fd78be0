"""The command line of `satctl`."""

import argparse
import sys
from collections.abc import Callable

from ..protocol import limits
from ..protocol.options import OPTIONS, OptionError, Value, resolve
from ..protocol.presets import PRESETS
from ..protocol.text import tell

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn


class _Formatter(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=26, width=80)  # Asking the terminal is slow.


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: object) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(formatter_class=_Formatter, allow_abbrev=False, **settings)  # type: ignore

    def error(self, message: str) -> "NoReturn":
        tell(f"{message}. See `{self.prog} --help`.")
        sys.exit(1)


def _number(kind: type[int] | type[float], low: int, high: int) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            if low <= (value := kind(text)) <= high:
                return value
        except ValueError:
            pass
        noun = "a whole number" if kind is int else "a number"
        raise argparse.ArgumentTypeError(f"expected {noun} from {low} to {high}, not '{text}'")

    return convert


def _setting(text: str) -> tuple[str, Value]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not '{text}'")
    try:
        return name, resolve({name: value})[name]
    except OptionError as error:
        raise argparse.ArgumentTypeError(str(error).removesuffix(".")) from None


_CORES = _number(int, 1, limits.MAX_CORES)


def _describe_submit(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exits 10 if satisfiable, 20 if not, 0 if unknown, 1 on an error, 130 on Ctrl-C."
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="DIMACS CNF, plain or packed; - is stdin")
    add("--cores", type=_CORES, metavar="N", help="the most cores to use (default: all)")
    add(
        "--time-limit",
        type=_number(float, 0, limits.MAX_SECONDS),
        metavar="SECONDS",
        help="answer UNKNOWN after so much running time",
    )
    add(
        "--seed",
        type=_number(int, 0, limits.MAX_SEED),
        default=0,
        metavar="N",
        help="another seed takes another course (default: 0)",
    )
    add(
        "--mode",
        choices=OPTIONS["mode"].choices,
        metavar="MODE",
        help="tree splits the formula, portfolio varies the search (default: auto)",
    )
    add(
        "--preset",
        choices=PRESETS,
        metavar="NAME",
        help=f"a paper's settings: {', '.join(PRESETS)}",
    )
    add(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change one of `satctl options`; may be repeated",
    )
    add("--strict", action="store_true", help="refuse a missing header or wrong counts")
    add("--json", action="store_true", help="print one JSON object")
    add("--quiet", action="store_true", help="print no progress and no statistics")


def _describe_daemon(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, meaning in (("start", "in the background"), ("run", "in the foreground")):
        actions.add_parser(name, help=f"start it {meaning}").add_argument(
            "--cores", type=_CORES, metavar="N", help="how many actors (default: one per core)"
        )
    actions.add_parser("stop", help="cancel all jobs and stop it")
    actions.add_parser("status", help="say what it is doing; exits 1 if it is not running")


def _describe_verify(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exits 0 only if the model satisfies the formula."
    parser.add_argument("file", metavar="FILE", help="the formula")
    parser.add_argument("answer", metavar="ANSWER", help="a solver's output; - is stdin")


_COMMANDS = (
    ("submit", "solve a formula, starting the daemon if need be", _describe_submit),
    ("verify", "check a solver's model against a formula", _describe_verify),
    ("options", "list the options and presets of submit", None),
    ("daemon", "start, run, stop or ask after the daemon", _describe_daemon),
    ("warm", "compile every kernel now", None),
)


def parse(words: list[str]) -> argparse.Namespace:
    parser = _Parser(prog="satctl", description="Solve SAT formulas on all your cores.")
    parser.add_argument("--version", action="store_true", help="print satd's version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, meaning, describe in _COMMANDS:
        command = commands.add_parser(name, help=meaning, description=f"{name}: {meaning}.")
        if describe and name in words:
            describe(command)
    arguments = parser.parse_args(words)
    if not arguments.command and not arguments.version:
        parser.print_help(sys.stderr)
        sys.exit(1)
    return arguments
