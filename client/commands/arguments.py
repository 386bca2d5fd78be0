"""The command line of `satctl`, and the flags of a job, which `satd-solve` has too.

A flag that is named after a field of a request sets that field.
"""

import sys
from argparse import ArgumentParser, HelpFormatter, Namespace
from collections.abc import Callable
from functools import partial
from os.path import abspath, realpath

from ...protocol.messages.jobs import PROOF_FORMATS, STATES, Submit
from ...protocol.messages.wire import Any, Message
from ...protocol.options import OPTIONS
from ...protocol.presets import PRESETS
from ...protocol.requests import check_fields
from ...protocol.text import tell
from . import values

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

_SHELLS = ("bash", "zsh", "fish")
_EXIT_CODES = """Exits 10 if satisfiable, 20 if not, 30 at an optimum, 0 if unknown, 1 on an error,
and 130 if Ctrl-C leaves no answer."""
_ABOUT_EXPLAINING = """It names clauses that cannot all hold, of which none can be left out. At a
limit or on Ctrl-C it names the fewest so far. Exits 20 with a subset, and 10 with a model."""


class CommandParser(ArgumentParser):
    """A parser whose errors are one line, with exit code 1."""

    def __init__(self, **settings: Any) -> None:
        # To ask the terminal for its width is slow.
        formatter = partial(HelpFormatter, max_help_position=26, width=80)
        # An abbreviation that works today would break when a flag is added.
        super().__init__(formatter_class=formatter, allow_abbrev=False, **settings)
        self.switches: list[str] = []

    def switch(self, flag: str, meaning: str) -> None:
        """Add a flag that takes no value."""
        self.add_argument(flag, action="store_true", help=meaning)
        self.switches.append(flag.removeprefix("--"))

    def value(
        self, name: str, shown: str, meaning: str, read: Callable[[str], object] = str, **more: Any
    ) -> None:
        """Add a flag with a value, or a positional argument."""
        self.add_argument(name, metavar=shown, help=meaning, type=read, **more)

    def error(self, message: str) -> "NoReturn":
        tell(f"{message}. See `{self.prog} --help`.")
        sys.exit(1)


def _add_running(parser: CommandParser) -> None:
    parser.value("--label", "TEXT", "a note for `satctl list`")
    meaning = "a job with a higher one gets cores first (default: 0)"
    parser.value("--priority", "N", meaning, values.whole("priority"))
    parser.value("--cores", "N", "the most cores to use (default: all)", values.whole("cores"))
    _add_limits(parser, "")

    meaning = "another seed takes another course (default: 0)"
    parser.value("--seed", "N", meaning, values.whole("seed"))
    meaning = "take the same course whenever file, options, seed and --cores are the same"
    parser.switch("--deterministic", meaning)


def add_job_flags(parser: CommandParser) -> None:
    """Add the flags that `submit` and `satd-solve` have in common."""
    _add_running(parser)
    meaning = "portfolio, tree, cube, walk (never refutes), or auto to choose (default)"
    parser.value("--mode", "MODE", meaning, choices=OPTIONS["mode"].choices)
    _add_settings(parser)

    meaning = 'take these as true, as in "1 -3"; UNSAT then names those to blame'
    parser.value("--assume", "LITERALS", meaning, values.numbers, action="extend")
    parser.switch("--minimal-core", "name only so many of those that none can be left out")
    parser.value("--models", "N|all", "print up to so many models", values.models)
    meaning = 'tell models apart by these alone, as in "2 4"'
    parser.value("--project", "VARS", meaning, values.numbers, action="extend")

    parser.value("--proof", "PATH", "write a proof of UNSAT there; .gz, .xz, .zst compress it")
    meaning = f"{', '.join(PROOF_FORMATS)} (default: drat, as text)"
    parser.value("--proof-format", "FORMAT", meaning, choices=PROOF_FORMATS)
    parser.switch("--certify", "answer UNSAT only once a proof is checked")

    _add_reading(parser)
    _add_output(parser)


def _add_limits(parser: CommandParser, more: str) -> None:
    meaning = f"stop after so much {more}running time; also as 30m, 12h or 7d"
    parser.value("--time-limit", "SECONDS", meaning, values.seconds)
    meaning = "give up actors near this size, such as 4G, and then stop"
    parser.value("--memory-limit", "SIZE", meaning, values.size)
    meaning = f"stop after so many {more}conflicts of all cores together"
    parser.value("--conflict-limit", "N", meaning, values.whole("conflict_limit"))


def _add_settings(parser: CommandParser) -> None:
    meaning = f"a paper's settings: {', '.join(PRESETS)}"
    parser.value("--preset", "NAME", meaning, choices=list(PRESETS))
    meaning = "change one of `satctl options`; may be repeated"
    parser.value("--set", "NAME=VALUE", meaning, values.setting, action="append")


def _add_reading(parser: CommandParser) -> None:
    parser.switch("--strict", "refuse a missing header or wrong counts")
    _add_relaxed(parser)


def _add_relaxed(parser: CommandParser) -> None:
    parser.switch("--relaxed", "read a file that has fewer clauses than its header declares")


def _add_output(parser: CommandParser) -> None:
    parser.switch("--json", "print JSON")
    parser.switch("--quiet", "print no progress and no statistics")


def _submit(parser: CommandParser) -> None:
    parser.epilog = _EXIT_CODES
    parser.value("files", "FILE", "CNF, iCNF or WCNF, plain or packed; - is stdin", nargs="+")
    parser.switch("--detach", "print a job id for each file, and do not wait")
    parser.switch("--watch", "open `satctl top` on the new job")
    add_job_flags(parser)


def _explain(parser: CommandParser) -> None:
    parser.epilog = _ABOUT_EXPLAINING
    parser.value("files", "FILE", "CNF, GCNF, or WCNF for its hard clauses; - is stdin", nargs=1)
    parser.add_argument("-o", "--output", metavar="FILE", help="write the subset there as CNF")
    parser.switch("--detach", "print the job's id, and do not wait")
    parser.switch("--watch", "open `satctl top` on the new job")
    _add_running(parser)
    _add_settings(parser)
    _add_reading(parser)
    _add_output(parser)
    parser.set_defaults(explain=True, mode=None, proof=None)


def _one_job(parser: CommandParser) -> None:
    parser.value("job", "ID", "the job's number", values.job_id)


def _jobs(parser: CommandParser) -> None:
    parser.value("jobs", "ID", "job numbers", values.job_id, nargs="+")


def _top(parser: CommandParser) -> None:
    parser.epilog = "In it, ? shows the keys and q quits. Quitting stops no job."
    meaning = "the job to show first (default: one that runs)"
    parser.value("job", "ID", meaning, values.job_id, nargs="?")


def _report(parser: CommandParser) -> None:
    _one_job(parser)
    meaning = "where to write it; - is stdout (default: stdout, or on a terminal job-ID.html)"
    parser.add_argument("-o", "--output", metavar="FILE", help=meaning)


def _list(parser: CommandParser) -> None:
    meaning = f"only jobs in this state: {', '.join(STATES)}; may be repeated"
    parser.value("--state", "STATE", meaning, choices=STATES, action="append")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print a JSON array")
    formats.add_argument("--csv", action="store_true", help="print CSV")


def _status(parser: CommandParser) -> None:
    _one_job(parser)
    parser.switch("--json", "print JSON")


def _wait(parser: CommandParser) -> None:
    parser.epilog = f"{_EXIT_CODES} For several jobs: a row each, and 1 if any failed, else 0."
    _jobs(parser)
    _add_output(parser)


def _result(parser: CommandParser) -> None:
    parser.epilog = _EXIT_CODES
    _one_job(parser)
    _add_output(parser)


def _resume(parser: CommandParser) -> None:
    _jobs(parser)
    _add_limits(parser, "more ")


def _priority(parser: CommandParser) -> None:
    _one_job(parser)
    meaning = "a job with a higher one gets cores first"
    parser.value("priority", "N", meaning, values.whole("priority"))


def _prune(parser: CommandParser) -> None:
    meaning = "such as 12h or 7d; 0 for all that have ended (default: 30d)"
    parser.value("--older-than", "TIME", meaning, values.seconds, default="30d")


def _add_daemon_flags(parser: CommandParser) -> None:
    meaning = "how many actors, or 0 for a cluster alone (default: as configured, or one per core)"
    parser.value("--cores", "N", meaning, values.own_cores)
    meaning = "also run actors on the workers of this Dask scheduler, such as tls://head:8786"
    parser.value("--cluster", "ADDRESS", meaning)
    parser.value("--tls-ca-file", "FILE", "the cluster's certificate authority", abspath)
    parser.value("--tls-cert", "FILE", "the daemon's certificate", abspath)
    parser.value("--tls-key", "FILE", "its private key", abspath)
    meaning = "allow a cluster beyond loopback without TLS"
    parser.add_argument("--insecure", action="store_true", default=None, help=meaning)


def _daemon(parser: CommandParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    _add_daemon_flags(actions.add_parser("start", help="start it in the background"))
    _add_daemon_flags(actions.add_parser("run", help="start it in the foreground"))
    actions.add_parser("stop", help="checkpoint all jobs and stop it")
    actions.add_parser("status", help="say what it is doing; exits 1 if it is not running")


def _verify(parser: CommandParser) -> None:
    parser.epilog = "Exits 0 only if the model or the proof holds."
    parser.value("file", "FILE", "the formula")
    parser.value("answer", "ANSWER", "a solver's output, or a DRAT or LRAT proof; - is stdin")
    _add_relaxed(parser)
    meaning = "take these literals as further unit clauses"
    parser.value("--assume", "LITERALS", meaning, values.numbers, action="extend")
    parser.value("--lrat", "PATH", "trim a DRAT proof, and write it there as LRAT")
    parser.switch("--binary", "write that in binary")
    parser.value("--core", "PATH", "write the clauses that the proof needs there, as CNF")
    parser.switch("--every-step", "check even the lemmas that are not needed")
    parser.switch("--quiet", "print no progress and no statistics")


def _cubes(parser: CommandParser) -> None:
    parser.epilog = "`satctl options` has the cutoffs, under Cubes."
    parser.value("file", "FILE", "DIMACS CNF, plain or packed; - is stdin")
    _add_settings(parser)
    _add_reading(parser)
    parser.switch("--quiet", "print no progress")


def _ipasir(parser: CommandParser) -> None:
    parser.epilog = "It needs a C compiler, and follows CC, CFLAGS and AR."
    parser.value("folder", "DIR", "where to write libipasirsatd.so, libipasirsatd.a and ipasir.h")


def _completion(parser: CommandParser) -> None:
    parser.value("shell", "SHELL", ", ".join(_SHELLS), choices=_SHELLS)


_COMMANDS = {
    "submit": ("solve a formula, starting the daemon if need be", _submit),
    "explain": ("say which clauses of an unsatisfiable formula clash", _explain),
    "top": ("watch the cores and jobs, live", _top),
    "list": ("list the jobs", _list),
    "status": ("say how a job stands", _status),
    "wait": ("wait for jobs, and print their answers", _wait),
    "result": ("print the answer of a job that has ended", _result),
    "report": ("write a job's tree, timeline and plots as one HTML page", _report),
    "cancel": ("end jobs for good", _jobs),
    "pause": ("checkpoint jobs, and free their cores", _jobs),
    "resume": ("carry on jobs that were paused or met a limit", _resume),
    "priority": ("change the priority of a job", _priority),
    "remove": ("delete jobs that have ended, with their answers", _jobs),
    "prune": ("delete the jobs that ended long ago", _prune),
    "verify": ("check a model, its cost or a proof against a formula", _verify),
    "cubes": ("split a formula into cubes, and print it as iCNF", _cubes),
    "ipasir": ("build satd as a C library for incremental solving", _ipasir),
    "options": ("list the options and presets of submit", None),
    "daemon": ("start, run, stop or ask after the daemon", _daemon),
    "warm": ("compile every kernel now", None),
    "completion": ("print a script that completes commands in a shell", _completion),
}


def build(only: str = "") -> CommandParser:
    """The parser of `satctl`. If `only` names a command, the others are left out to save time."""
    parser = CommandParser(prog="satctl", description="Solve SAT formulas on all your cores.")
    parser.switch("--version", "print satd's version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in [only] if only in _COMMANDS else _COMMANDS:
        meaning, add_arguments = _COMMANDS[name]
        sentence = f"{meaning[0].upper()}{meaning[1:]}."
        command = commands.add_parser(name, help=meaning, description=sentence)
        if add_arguments:
            add_arguments(command)
    return parser


def flags_of(given: Namespace) -> dict[str, Any]:
    """A command's own arguments, by their names."""
    common = ("version", "command", "action")
    return {name: value for name, value in vars(given).items() if name not in common}


def daemon_settings(given: Namespace) -> dict[str, Any]:
    """The flags of `satctl daemon` that were given. They are named as in the config file."""
    return {name: value for name, value in flags_of(given).items() if value is not None}


def fields_for(kind: type[Message], given: Namespace) -> dict[str, Any]:
    """The fields of such a request that the flags set."""
    flags = vars(given)
    return {name: flags[name] for name in kind.fields if flags.get(name) is not None}


def check_job_flags(parser: CommandParser, given: Namespace) -> None:
    """Exit with an error that names the flags, if they break a rule of requests."""
    fields = fields_for(Submit, given)
    try:
        check_fields(fields, lambda field: "--" + field.replace("_", "-"))
    except ValueError as error:
        parser.error(str(error))
    if "proof_format" in fields and "proof" not in fields:
        parser.error("--proof-format needs --proof")


def _check_together(parser: CommandParser, given: Namespace) -> None:
    if given.command == "daemon":
        if daemon_settings(given).keys() - {"cores"} and given.cluster is None:
            parser.error("--insecure and the --tls flags need --cluster")
        return  # Its --cores is not a job's.
    if given.command == "submit" and len(given.files) > 1:
        if not given.detach:
            parser.error("submit waits for one file; several need --detach")
        if given.proof is not None:
            parser.error("--proof is for one file")
    if given.command == "explain" and given.detach and given.output is not None:
        parser.error("--output does not go with --detach")
    if given.command == "verify":
        if given.every_step and (given.lrat or given.core):
            parser.error("--every-step trims nothing, so it has no --lrat and no --core")
        if given.binary and not given.lrat:
            parser.error("--binary needs --lrat. A proof's own form is told by its content")
        if given.lrat and given.core and realpath(given.lrat) == realpath(given.core):
            parser.error("--lrat and --core need two paths")
    check_job_flags(parser, given)


def with_literals_joined(words: list[str]) -> list[str]:
    """The words, with `--assume -1,2` as one, since argparse would take its value for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--assume"] and word[:1] == "-" and word[1:2].isdecimal():
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def parse(words: list[str]) -> Namespace:
    parser = build(words[0] if words else "")
    given = parser.parse_args(with_literals_joined(words))
    if not given.command and not given.version:
        parser.print_help(sys.stderr)
        sys.exit(1)
    _check_together(parser, given)
    return given
