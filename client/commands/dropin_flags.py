"""The command line of `satd-solve`: the flags of `satctl submit`, and Kissat's."""

import os
import re
import shlex
from argparse import SUPPRESS, Namespace
from contextlib import suppress
from functools import partial

from ...protocol import limits
from ...protocol.messages.jobs import Submit
from ...protocol.options import Value
from ...protocol.text import WARNING, tell
from ..transport.link import ClientError
from . import values
from .arguments import CommandParser, add_job_flags, check_job_flags, with_literals_joined
from .submit import request_of

STDOUT_PATHS = ("-", "/dev/stdout")

_DESCRIPTION = """Solves a DIMACS CNF formula or optimises WCNF, from stdin if there is no FILE. It
uses the daemon if one is running, and otherwise leaves nothing behind. If the formula is
unsatisfiable, a proof goes to PROOF as binary DRAT, or for - to stdout as text."""
_EPILOG = """Flags in SATD_FLAGS come before those here. The tuning flags of Kissat, CaDiCaL,
MiniSat and Glucose are ignored with a warning. Exits 10 if satisfiable, 20 if not, 30 at an
optimum, 0 if unknown, and 1 on an error."""

_KISSAT_NUMBERS = ("--time", "--conflicts", "--decisions", "--seed")
_LONG_WITH_ONE_DASH = re.compile(r"-[a-zA-Z].")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_ABOUT = ("--version", "--id", "--banner", "--build", "--compiler", "--copyright", "--range")
_ONLY_FOR_SUBMIT = ("--detach", "--watch")
_NO_FRESH_VARIABLES: dict[str, Value] = {"mode": "portfolio", "factor_effort": 0}  # For Lean.


def _seconds(text: str) -> float:
    """Read `--time`. Kissat's longest time is past satd's, and both are decades."""
    with suppress(ValueError):
        if (seconds := values.parse_whole(text)) >= 0:
            return min(seconds, limits.MAX_SECONDS)
    return values.seconds(text)


def _add_kissat_flags(parser: CommandParser) -> None:
    add = parser.add_argument_group("flags of Kissat and CaDiCaL").add_argument
    add("-q", dest="quiet", action="store_true", help="the same as --quiet")
    add("-n", dest="witness", action="store_false", help="print no model")
    add("--time", dest="time_limit", type=_seconds, metavar="N", help="the same as --time-limit")
    for flag, field, meaning in (
        ("--conflicts", "conflict_limit", "the same as --conflict-limit"),
        ("--decisions", "decision_limit", "answer UNKNOWN after so many decisions"),
    ):
        add(flag, dest=field, type=values.whole(field), metavar="N", help=meaning)
    choose = partial(add, dest="restarts", action="store_const")
    choose("--sat", const="luby", help="search as for a formula that has a model")
    choose("--unsat", const="focused", help="search as for a formula that has none")
    choose("--default", "--no-sat", "--no-unsat", const=None, help=SUPPRESS)
    meaning = "write PROOF as text; also as --binary=false"
    add("--no-binary", dest="binary", action="store_false", default=None, help=meaning)
    add("--lrat", action="store_true", help="write it as LRAT, with the formula's variables alone")
    for flag in _ABOUT:
        meaning = "print satd's version" if flag in ("--version", "--id") else SUPPRESS
        add(flag, dest="about", action="store_const", const=flag, help=meaning)


def _parser() -> CommandParser:
    usage = "%(prog)s [flags] [FILE [PROOF]]"
    parser = CommandParser(prog="satd-solve", usage=usage, description=_DESCRIPTION, epilog=_EPILOG)
    add_job_flags(parser)
    _add_kissat_flags(parser)
    for name in ("binary", "witness"):
        parser.add_argument(f"--{name}", action="store_true", default=None, help=SUPPRESS)
    parser.switches += ["lrat", "witness"]
    for name in parser.switches:
        field = name.replace("-", "_")
        parser.add_argument(f"--no-{name}", dest=field, action="store_false", help=SUPPRESS)
    parser.switches += ["binary", "sat", "unsat"]  # These have their --no-NAME already.
    parser.set_defaults(label="satd-solve", witness=True)
    return parser


def _plain_form(word: str, switches: list[str]) -> str:
    """A flag with Kissat's truth values, such as --NAME=true or --NAME=0, as argparse knows it."""
    flag, has_value, value = word.partition("=")
    if flag in _KISSAT_NUMBERS and value in _TRUTHS:
        return f"{flag}={int(_TRUTHS[value])}"
    name = flag.removeprefix("--").removeprefix("no-")
    if not has_value or not flag.startswith("--") or name not in switches:
        return word
    if value not in _TRUTHS:
        raise ClientError(f"{flag}: expected true or false, not '{value}'")
    is_on = _TRUTHS[value] != flag.startswith("--no-")
    return f"--{name}" if is_on else f"--no-{name}"


def _pass_over(flag: str, parser: CommandParser) -> None:
    """Deal with a flag that satd does not have. To ignore just any could change the answer."""
    from .foreign_flags import is_tuning

    if flag in _ONLY_FOR_SUBMIT:
        parser.error(f"{flag} is for `satctl submit`, since satd-solve prints the answer")
    if not is_tuning(flag):
        parser.error(f"{flag} is neither a flag of satd nor another solver's tuning")
    tell(f"{WARNING}{flag} is not a flag of satd, and is ignored")


def _read(words: list[str], parser: CommandParser, given: Namespace) -> list[str]:
    """Put the flags into `given`. Returns the other words."""
    end = words.index("--") if "--" in words else len(words)
    flags = []
    for word in with_literals_joined(words[:end]):
        if _LONG_WITH_ONE_DASH.match(word):  # argparse would read -no-pre as -n and more.
            _pass_over(word, parser)
        else:
            flags.append(_plain_form(word, parser.switches))
    files = []
    for word in parser.parse_known_args(flags, given)[1]:
        if word == "-" or not word.startswith("-"):
            files.append(word)
        else:
            _pass_over(word, parser)
    return files + words[end + 1 :]


def _from_environment() -> list[str]:
    try:
        return shlex.split(os.environ.get("SATD_FLAGS", ""))
    except ValueError as error:
        raise ClientError(f"SATD_FLAGS: {error}") from None


def _format_of(given: Namespace, binary_by_default: bool) -> str:
    is_binary = binary_by_default if given.binary is None else given.binary
    if given.lrat:
        return "binary-lrat" if is_binary else "lrat"
    return "binary" if is_binary else "drat"


def parse(words: list[str]) -> Namespace:
    """The flags, with the formula in `file`. Raises ClientError, or exits with an error."""
    parser = _parser()
    given = Namespace()
    if strays := _read(_from_environment(), parser, given):
        raise ClientError(f"SATD_FLAGS may hold only flags, not '{strays[0]}'")
    given.file, *proofs = _read(words, parser, given) or ["-"]
    is_as_in_kissat = bool(proofs) and proofs[0] not in STDOUT_PATHS
    if given.proof is not None:
        proofs.append(given.proof)
    if len(proofs) > 1:
        files = ", ".join(filter(None, (given.file, *proofs)))
        parser.error(f"expected a formula and perhaps a proof, not {files}")
    given.proof = proofs[0] if proofs else None
    if given.proof_format and (given.lrat or given.binary is not None):
        parser.error("--proof-format goes with neither --lrat nor --binary")
    if given.json and (given.proof in STDOUT_PATHS or not given.witness):
        parser.error("--json goes with neither -n nor a proof to stdout")
    check_job_flags(parser, given)
    given.proof_format = given.proof_format or _format_of(given, binary_by_default=is_as_in_kissat)
    return given


def request_for(given: Namespace) -> Submit:
    """What the flags ask for. `--mode` and `--set` go on top of Kissat's flags."""
    request = request_of(given, given.file)
    implied = {"restarts": given.restarts} if given.restarts else {}
    if given.lrat and given.proof is not None:
        implied |= _NO_FRESH_VARIABLES
    request.options = implied | (request.options or {})
    request.keep_files = False
    return request
