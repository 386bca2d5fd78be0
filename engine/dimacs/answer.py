"""Reads a solver's answer: the competition's `s` and `v` lines, MiniSat's file, or satd's JSON."""

import json
import re

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, quote

_NUMBERS = re.compile(rb"(?:\s*+[-+]?\d{1,18}+(?!\S))*+\s*")
_SATISFIABLE = (b"SATISFIABLE", b"SAT")
_NO_MODEL = (b"UNSATISFIABLE", b"UNSAT", b"UNKNOWN", b"INDET")


def read_model(text: bytes) -> NDArray[np.int64]:
    """The literals of the model in an answer file. Raises InputError."""
    return np.array(_from_json(text) if text.lstrip()[:1] == b"{" else _from_lines(text), np.int64)


def _no_model(answer: str) -> str:
    return f"the answer is {answer}, and only a model or a DRAT proof can be checked"


def _from_json(text: bytes) -> list[int]:
    try:
        report = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("this is not valid JSON", getattr(error, "lineno", None)) from None
    if report.get("answer") != "SAT":
        raise InputError(_no_model(str(report.get("answer") or "missing")))
    model = report.get("model")
    if not isinstance(model, list) or not all(type(n) is int and 0 < abs(n) < 2**62 for n in model):
        raise InputError("the field 'model' is not a list of literals")
    return model


def _from_lines(text: bytes) -> list[int]:
    literals: list[int] = []
    claimed, last_line = False, 0
    for number, raw in enumerate(text.splitlines(), start=1):
        line = raw.strip()
        if not line or line.startswith(b"c"):
            continue
        status = line.removeprefix(b"s").strip()
        if status in _NO_MODEL:
            raise InputError(_no_model(status.decode()), number)
        if status in _SATISFIABLE:
            claimed = True
            continue
        values = line.removeprefix(b"v")
        if not _NUMBERS.fullmatch(values) or (not claimed and values == line):
            raise InputError(f"expected a 'c', 's' or 'v' line, found {quote(line)}", number)
        new = [int(word) for word in values.split()]
        if 0 in new[:-1] or (new and literals[-1:] == [0]):
            raise InputError("literals follow the model's closing 0", number)
        literals += new
        last_line = number
    if not last_line:
        raise InputError("there is no model in this file")
    if literals[-1:] != [0]:
        raise InputError("the model has no closing 0. Was the file cut off?", last_line)
    return literals[:-1]
