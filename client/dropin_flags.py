"""The command line of `satd-solve`: Kissat's, as far as callers use it."""

import os
import shlex
from argparse import ArgumentTypeError
from collections.abc import Callable

from ..protocol.jobs import Submit
from ..protocol.options import Value
from ..protocol.text import WARNING, tell
from . import values
from .link import ClientError

USAGE = """\
usage: satd-solve [flags] [FILE]

Solves a DIMACS CNF formula, from stdin if there is no FILE. It uses the daemon
if one is running, and otherwise leaves nothing behind.

  -q, --quiet      print only the s and v lines
  -n               print no model
  --time=N         answer UNKNOWN after N seconds of running
  --conflicts=N    answer UNKNOWN after N conflicts of all cores together
  --seed=N         another seed takes another course
  --sat, --unsat   search as for a formula that has a model, or has none
  --cores=N        the most cores to use (default: all)
  --strict         refuse a missing header or wrong counts
  -h, --help       print this text
  --version        print satd's version

Flags in SATD_FLAGS come before those here. Other solvers' tuning flags are
ignored with a warning. This version writes no proofs.

Exits 10 if satisfiable, 20 if not, 0 if unknown, and 1 on an error."""

_NUMBERS: dict[str, tuple[str, Callable[[str], Value]]] = {
    "--time": ("time_limit", values.seconds),
    "--conflicts": ("conflict_limit", values.whole("conflict_limit")),
    "--seed": ("seed", values.whole("seed")),
    "--cores": ("cores", values.whole("cores")),
}
_SWITCHES = {
    **{"-q": "quiet", "--quiet": "quiet", "-n": "hides_model", "--no-witness": "hides_model"},
    **{"-h": "help", "--help": "help", "--version": "version", "--strict": "strict"},
}
_RESTARTS = {"--sat": "luby", "--unsat": "focused"}
_PROOF_FORMATS = ("--lrat", "--binary", "--no-binary")  # Without a PROOF they change nothing.
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


class Flags:
    def __init__(self, words: list[str]) -> None:
        """Raises ClientError."""
        self.request = Submit("", keep_files=False)
        self.switches: set[str] = set()
        self._files: list[str] = []
        self._read(self._from_environment())
        if self._files:
            raise ClientError(f"SATD_FLAGS may hold only flags, not '{self._files[0]}'")
        self._read(words)
        if len(self._files) > 1:
            files = ", ".join(self._files)
            advice = "A flag's value goes after '=', as in --time=10."
            raise ClientError(
                f"expected one file, not {files}: this satd writes no proof. {advice}"
            )
        self.file = self._files[0] if self._files else "-"
        self.request.strict = "strict" in self.switches

    def _from_environment(self) -> list[str]:
        try:
            return shlex.split(os.environ.get("SATD_FLAGS", ""))
        except ValueError as error:
            raise ClientError(f"SATD_FLAGS: {error}") from None

    def _read(self, words: list[str]) -> None:
        for position, word in enumerate(words):
            if word == "--":
                self._files += words[position + 1 :]
                return
            if word == "-" or not word.startswith("-"):
                self._files.append(word)
                continue
            try:
                self._take(word)
            except ArgumentTypeError as error:
                raise ClientError(f"{word.partition('=')[0]}: {error}") from None

    def _take(self, word: str) -> None:
        name, has_value, value = word.partition("=")
        if name in _NUMBERS:
            if not has_value:
                raise ArgumentTypeError(f"expected a value, as in {name}=10")
            field, convert = _NUMBERS[name]
            setattr(self.request, field, convert(value))
        elif name not in (*_SWITCHES, *_RESTARTS, *_PROOF_FORMATS):
            tell(f"{WARNING}{word} is not a flag of satd, and is ignored")
        elif has_value and value not in _TRUTHS:
            raise ArgumentTypeError(f"expected true or false, not '{value}'")
        elif name in _SWITCHES:
            is_on = _TRUTHS.get(value, True)
            (self.switches.add if is_on else self.switches.discard)(_SWITCHES[name])
        elif name in _RESTARTS:
            self.request.options = {"restarts": _RESTARTS[name]} if _TRUTHS.get(value, 1) else None
