"""The `satctl` commands that compute without a daemon: `warm` and `verify FILE ANSWER`."""

import signal
import sys

import numpy as np

from ..engine import warm
from ..engine.dimacs import InputError, Parser
from ..engine.dimacs.answer import read_model
from ..engine.formula import Numbers, first_unsatisfied, pack_model, read_formula
from ..engine.native import cache
from ..protocol.text import COMPILING, WARNING, count, printable, tell


def warm_up() -> int:
    if not warm.is_cached():
        tell(COMPILING)
        warm.warm()
    if not warm.is_cached():
        tell("no folder can hold the compiled kernels. Set SATD_CACHE to one that is writable.")
        return 1
    print(f"all kernels are ready in {printable(str(cache.folders()[-1]))}")
    return 0


def _show_clause(numbers: Numbers, index: int) -> str:
    ends = np.flatnonzero(numbers == 0)
    clause = numbers[ends[index - 1] + 1 if index else 0 : ends[index] + 1]
    return " ".join(map(str, clause[:12])) + (" ..." if len(clause) > 12 else "")


def _check(numbers: Numbers, variables: int, answer: str) -> None:
    """Raises InputError unless the answer holds a model of the formula."""
    literals = read_model(answer)
    if len(strangers := np.abs(literals[np.abs(literals) > variables])):
        known = count(variables, "variable")
        raise InputError(f"the model names variable {strangers[0]}, but the formula has {known}")
    true, false = literals[literals > 0], -literals[literals < 0]
    if len(both := np.intersect1d(true, false)):
        raise InputError(f"the model makes variable {both[0]} both true and false")
    if (index := first_unsatisfied(numbers, pack_model(true), pack_model(false))) is not None:
        clause = _show_clause(numbers, index)
        raise InputError(f"the model does not satisfy clause {index + 1}: {clause}")


def verify(formula: str, answer: str) -> int:
    parser, culprit = Parser(), formula
    try:
        numbers = read_formula(_path_of(formula), parser)
        for warning in parser.warnings:
            tell(f"{WARNING}{formula}: {warning}")
        culprit = answer
        _check(numbers, parser.variables, _path_of(answer))
    except InputError as error:
        tell(error.describe(culprit))
    except OSError as error:
        tell(f"{culprit}: {error.strerror}")
    else:
        print(f"c the model satisfies {count(parser.clauses, 'clause')}\ns VERIFIED")
        return 0
    print("s NOT VERIFIED")
    return 1


def _path_of(argument: str) -> str:
    return "/dev/stdin" if argument == "-" else argument


if __name__ == "__main__":
    signal.signal(signal.SIGINT, lambda *_: sys.exit(130))
    command, *arguments = sys.argv[1:]
    sys.exit(verify(*arguments) if command == "verify" else warm_up())
