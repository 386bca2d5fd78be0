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
from .proofs import ask_for_proof

USAGE = """\
usage: satd-solve [flags] [FILE [PROOF]]

Solves a DIMACS CNF formula, from stdin if there is no FILE. It uses the daemon
if one is running, and otherwise leaves nothing behind. If the formula is
unsatisfiable, a proof goes to PROOF: binary DRAT by default.

  -q, --quiet      print only the s and v lines
  -n               print no model
  --time=N         answer UNKNOWN after N seconds of running
  --conflicts=N    answer UNKNOWN after N conflicts of all cores together
  --seed=N         another seed takes another course
  --sat, --unsat   search as for a formula that has a model, or has none
  --cores=N        the most cores to use (default: all)
  --deterministic  take the same course for the same file, flags and cores
  --strict         refuse a missing header or wrong counts
  --no-binary      write the proof as text; also as --binary=false
  --lrat           write it as LRAT, with the formula's variables alone
  --certify        answer UNSAT only once a proof is checked
  -h, --help       print this text
  --version        print satd's version

Flags in SATD_FLAGS come before those here. Other solvers' tuning flags are
ignored with a warning.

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
    **{"--binary": "text", "--no-binary": "text", "--lrat": "lrat", "--certify": "certify"},
    "--deterministic": "deterministic",
}
_RESTARTS = {"--sat": "luby", "--unsat": "focused"}
_NO_FRESH_VARIABLES: dict[str, Value] = {"mode": "portfolio", "factor_effort": 0}  # For Lean.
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
        if len(self._files) > 2:
            files = ", ".join(self._files)
            advice = "A flag's value goes after '=', as in --time=10."
            raise ClientError(f"expected a formula and perhaps a proof, not {files}. {advice}")
        self.file = self._files[0] if self._files else "-"
        self.request.strict = "strict" in self.switches
        self.request.certify = "certify" in self.switches
        self.request.deterministic = "deterministic" in self.switches
        if len(self._files) == 2:
            self._ask_for_proof(self._files[1])

    def _ask_for_proof(self, path: str) -> None:
        request, is_text = self.request, "text" in self.switches
        ask_for_proof(request, path, self.file)
        if "lrat" in self.switches:
            request.proof_format = "lrat" if is_text else "binary-lrat"
            request.options = (request.options or {}) | _NO_FRESH_VARIABLES
        else:
            request.proof_format = "drat" if is_text else "binary"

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
        elif name not in (*_SWITCHES, *_RESTARTS):
            tell(f"{WARNING}{word} is not a flag of satd, and is ignored")
        elif has_value and value not in _TRUTHS:
            raise ArgumentTypeError(f"expected true or false, not '{value}'")
        elif name in _SWITCHES:
            is_on = _TRUTHS.get(value, True) != (name == "--binary")
            (self.switches.add if is_on else self.switches.discard)(_SWITCHES[name])
        elif name in _RESTARTS:
            self.request.options = {"restarts": _RESTARTS[name]} if _TRUTHS.get(value, 1) else None
