"""The command line of `satctl`."""

import argparse
import sys
from os.path import abspath, realpath

from ...protocol.messages.jobs import PROOF_FORMATS, STATES
from ...protocol.options import OPTIONS
from ...protocol.presets import PRESETS
from ...protocol.text import tell
from . import values

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

SHELLS = ("bash", "zsh", "fish")
_STRICT_AND_RELAXED = "--strict does not go with --relaxed"
_EXIT_CODES = "Exits 10 if satisfiable, 20 if not, 0 if unknown, 1 on an error, 130 on Ctrl-C."


class _Formatter(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=26, width=80)  # Asking the terminal is slow.


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: object) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(formatter_class=_Formatter, allow_abbrev=False, **settings)  # type: ignore

    def error(self, message: str) -> "NoReturn":
        tell(f"{message}. See `{self.prog} --help`.")
        sys.exit(1)


def _add_limits(parser: argparse.ArgumentParser, more: str) -> None:
    add, stop = parser.add_argument, "answer UNKNOWN"
    help_text = f"{stop} after so much {more}running time; also as 30m, 12h or 7d"
    add("--time-limit", type=values.seconds, metavar="SECONDS", help=help_text)
    help_text = f"give up actors near this size, such as 4G, and then {stop}"
    add("--memory-limit", type=values.size, metavar="SIZE", help=help_text)
    help_text = f"{stop} after so many {more}conflicts of all cores together"
    add("--conflict-limit", type=values.whole("conflict_limit"), metavar="N", help=help_text)


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--quiet", action="store_true", help="print no progress and no statistics")


def _add_relaxed(parser: argparse.ArgumentParser) -> None:
    help_text = "read a file that has fewer clauses than its header declares"
    parser.add_argument("--relaxed", action="store_true", help=help_text)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    help_text = "refuse a missing header or wrong counts"
    parser.add_argument("--strict", action="store_true", help=help_text)
    _add_relaxed(parser)


def _add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    help_text = "another seed takes another course (default: 0)"
    add("--seed", type=values.whole("seed"), default=0, metavar="N", help=help_text)
    help_text = "take the same course whenever file, options, seed and --cores are the same"
    add("--deterministic", action="store_true", help=help_text)
    help_text = "portfolio, tree, cube, walk (never refutes), or auto to choose (default)"
    add("--mode", choices=OPTIONS["mode"].choices, metavar="MODE", help=help_text)
    _add_settings(parser)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    help_text = f"a paper's settings: {', '.join(PRESETS)}"
    add("--preset", choices=list(PRESETS), metavar="NAME", help=help_text)
    help_text = "change one of `satctl options`; may be repeated"
    add("--set", type=values.setting, action="append", metavar="NAME=VALUE", help=help_text)


def _add_numbers(parser: argparse.ArgumentParser, name: str, metavar: str, text: str) -> None:
    convert = values.numbers(name)
    parser.add_argument(f"--{name}", type=convert, action="extend", metavar=metavar, help=text)


def _add_questions(parser: argparse.ArgumentParser) -> None:
    help_text = 'take these as true, as in "1 -3"; UNSAT then names those to blame'
    _add_numbers(parser, "assume", "LITERALS", help_text)
    help_text = "print up to so many models"
    parser.add_argument("--models", type=values.models, metavar="N|all", help=help_text)
    _add_numbers(parser, "project", "VARS", 'tell models apart by these alone, as in "2 4"')


def _add_proof(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--proof", metavar="PATH", help="write a proof of UNSAT there; .gz, .xz, .zst compress it")
    help_text = f"{', '.join(PROOF_FORMATS)} (default: drat, as text)"
    add("--proof-format", choices=PROOF_FORMATS, metavar="FORMAT", help=help_text)
    add("--certify", action="store_true", help="answer UNSAT only once a proof is checked")


def add_job_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `submit` and `satd-solve` have in common."""
    add = parser.add_argument
    add("--label", type=values.label, default="", metavar="TEXT", help="a note for `satctl list`")
    help_text = "a job with a higher one gets cores first (default: 0)"
    add("--priority", type=values.whole("priority"), default=0, metavar="N", help=help_text)
    help_text = "the most cores to use (default: all)"
    add("--cores", type=values.whole("cores"), metavar="N", help=help_text)
    _add_limits(parser, "")
    _add_search(parser)
    _add_questions(parser)
    _add_proof(parser)
    _add_reading(parser)
    _add_output(parser)


def _submit(parser: argparse.ArgumentParser) -> None:
    parser.epilog, add = _EXIT_CODES, parser.add_argument
    add("files", metavar="FILE", nargs="+", help="DIMACS CNF or iCNF, plain or packed; - is stdin")
    add("--detach", action="store_true", help="print a job id for each file, and do not wait")
    add("--watch", action="store_true", help="open `satctl top` on the new job")
    add_job_flags(parser)


def _one_job(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="ID", type=values.job_id, help="the job's number")


def _jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("jobs", metavar="ID", nargs="+", type=values.job_id, help="job numbers")


def _top(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "In it, ? shows the keys and q quits. Quitting stops no job."
    help_text = "the job to show first (default: one that runs)"
    parser.add_argument("job", metavar="ID", nargs="?", type=values.job_id, help=help_text)


def _report(parser: argparse.ArgumentParser) -> None:
    _one_job(parser)
    help_text = "where to write it; - is stdout (default: stdout, or on a terminal job-ID.html)"
    parser.add_argument("-o", "--output", metavar="FILE", help=help_text)


def _list(parser: argparse.ArgumentParser) -> None:
    help_text = f"only jobs in this state: {', '.join(STATES)}; may be repeated"
    parser.add_argument("--state", choices=STATES, action="append", metavar="STATE", help=help_text)
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print a JSON array")
    formats.add_argument("--csv", action="store_true", help="print CSV")


def _status(parser: argparse.ArgumentParser) -> None:
    _one_job(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def _wait(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{_EXIT_CODES} For several jobs: a row each, and 1 if any failed, else 0."
    _jobs(parser)
    _add_output(parser)


def _result(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXIT_CODES
    _one_job(parser)
    _add_output(parser)


def _resume(parser: argparse.ArgumentParser) -> None:
    _jobs(parser)
    _add_limits(parser, "more ")


def _priority(parser: argparse.ArgumentParser) -> None:
    _one_job(parser)
    help_text = "a job with a higher one gets cores first"
    parser.add_argument("priority", metavar="N", type=values.whole("priority"), help=help_text)


def _prune(parser: argparse.ArgumentParser) -> None:
    help_text = "such as 12h or 7d; 0 for all that have ended (default: 30d)"
    add = parser.add_argument
    add("--older-than", type=values.seconds, default="30d", metavar="TIME", help=help_text)


def _add_cluster(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    help_text = "also run actors on the workers of this Dask scheduler, such as tls://head:8786"
    add("--cluster", metavar="ADDRESS", help=help_text)
    add("--tls-ca-file", type=abspath, metavar="FILE", help="the cluster's certificate authority")
    add("--tls-cert", type=abspath, metavar="FILE", help="the daemon's certificate")
    add("--tls-key", type=abspath, metavar="FILE", help="its private key")
    help_text = "allow a cluster beyond loopback without TLS"
    add("--insecure", action="store_true", default=None, help=help_text)


def _daemon(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    help_text = (
        "how many actors, or 0 for a cluster alone (default: as configured, or one per core)"
    )
    for name, meaning in (("start", "in the background"), ("run", "in the foreground")):
        action = actions.add_parser(name, help=f"start it {meaning}")
        action.add_argument("--cores", type=values.own_cores, metavar="N", help=help_text)
        _add_cluster(action)
    actions.add_parser("stop", help="checkpoint all jobs and stop it")
    actions.add_parser("status", help="say what it is doing; exits 1 if it is not running")


def _verify(parser: argparse.ArgumentParser) -> None:
    parser.epilog, add = "Exits 0 only if the model or the proof holds.", parser.add_argument
    add("file", metavar="FILE", help="the formula")
    add("answer", metavar="ANSWER", help="a solver's output, or a DRAT or LRAT proof; - is stdin")
    _add_relaxed(parser)
    _add_numbers(parser, "assume", "LITERALS", "take these literals as further unit clauses")
    add("--lrat", metavar="PATH", help="trim a DRAT proof, and write it there as LRAT")
    add("--binary", action="store_true", help="write that in binary")
    add("--core", metavar="PATH", help="write the clauses that the proof needs there, as CNF")
    add("--every-step", action="store_true", help="check even the lemmas that are not needed")
    add("--quiet", action="store_true", help="print no progress and no statistics")


def _cubes(parser: argparse.ArgumentParser) -> None:
    parser.epilog, add = "`satctl options` has the cutoffs, under Cubes.", parser.add_argument
    add("file", metavar="FILE", help="DIMACS CNF, plain or packed; - is stdin")
    _add_settings(parser)
    _add_reading(parser)
    add("--quiet", action="store_true", help="print no progress")


def _completion(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=SHELLS, metavar="SHELL", help=", ".join(SHELLS))


_COMMANDS = (
    ("submit", "solve a formula, starting the daemon if need be", _submit),
    ("top", "watch the cores and jobs, live", _top),
    ("list", "list the jobs", _list),
    ("status", "say how a job stands", _status),
    ("wait", "wait for jobs, and print their answers", _wait),
    ("result", "print the answer of a job that has ended", _result),
    ("report", "write a job's tree, timeline and plots as one HTML page", _report),
    ("cancel", "end jobs for good", _jobs),
    ("pause", "checkpoint jobs, and free their cores", _jobs),
    ("resume", "carry on jobs that were paused or met a limit", _resume),
    ("priority", "change the priority of a job", _priority),
    ("remove", "delete jobs that have ended, with their answers", _jobs),
    ("prune", "delete the jobs that ended long ago", _prune),
    ("verify", "check a model or a proof against a formula", _verify),
    ("cubes", "split a formula into cubes, and print it as iCNF", _cubes),
    ("options", "list the options and presets of submit", None),
    ("daemon", "start, run, stop or ask after the daemon", _daemon),
    ("warm", "compile every kernel now", None),
    ("completion", "print a script that completes commands in a shell", _completion),
)


def build(only: str | None = None) -> Parser:
    """Describing a command takes time, so if `only` names one, the others are left out."""
    parser = Parser(prog="satctl", description="Solve SAT formulas on all your cores.")
    parser.add_argument("--version", action="store_true", help="print satd's version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, meaning, describe in [each for each in _COMMANDS if each[0] == only] or _COMMANDS:
        sentence = f"{meaning[0].upper()}{meaning[1:]}."
        command = commands.add_parser(name, help=meaning, description=sentence)
        if describe:
            describe(command)
    return parser


def cluster_flags(given: argparse.Namespace) -> dict[str, str | bool]:
    """Under their names in the config file."""
    names = ("cluster", "tls_ca_file", "tls_cert", "tls_key", "insecure")
    return {name: value for name in names if (value := getattr(given, name, None)) is not None}


def job_clash(given: argparse.Namespace) -> str | None:
    """Why the flags of a job do not go together, if they do not."""
    if given.strict and given.relaxed:
        return _STRICT_AND_RELAXED
    if given.proof_format and given.proof is None:
        return "--proof-format needs --proof"
    if given.project is not None and given.models is None:
        return "--project needs --models"
    if given.models is not None and (given.proof is not None or given.certify):
        return "--models goes with neither --proof nor --certify"
    return None


def _clash(given: argparse.Namespace) -> str | None:
    """Why a command's flags do not go together, if they do not."""
    if given.command == "cubes" and given.strict and given.relaxed:
        return _STRICT_AND_RELAXED
    if given.command == "submit":
        if len(given.files) > 1 and not given.detach:
            return "submit waits for one file; several need --detach"
        if len(given.files) > 1 and given.proof is not None:
            return "--proof is for one file"
        return job_clash(given)
    if given.command == "daemon" and cluster_flags(given) and given.cluster is None:
        return "--insecure and the --tls flags need --cluster"
    if given.command == "verify":
        if given.every_step and (given.lrat or given.core):
            return "--every-step trims nothing, so it has no --lrat and no --core"
        if given.binary and not given.lrat:
            return "--binary needs --lrat. A proof's own form is told by its content"
        if given.lrat and given.core and realpath(given.lrat) == realpath(given.core):
            return "--lrat and --core need two paths"
    return None


def with_literals_joined(words: list[str]) -> list[str]:
    """argparse would take the value of `--assume -1,2` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--assume"] and word[:1] == "-" and word[1:2].isdecimal():
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def parse(words: list[str]) -> argparse.Namespace:
    parser = build(words[0] if words else None)
    given = parser.parse_args(with_literals_joined(words))
    if not given.command and not given.version:
        parser.print_help(sys.stderr)
        sys.exit(1)
    if clash := _clash(given):
        parser.error(clash)
    return given
