"""Reads a model as solvers write it.

That is the competition's `s` and `v` lines, MiniSat's result file, Glucose's bare literals, a list
as PySAT prints it, or satd's JSON. For WCNF it is also the MaxSAT Evaluation's `o` lines, and its
`v` line of 0s and 1s.
"""

import json
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, quote

_NUMBERS = re.compile(rb"(?:\s*+[-+]?\d{1,18}+(?!\S))*+\s*")
_SATISFIABLE = (b"satisfiable", b"sat")
_OPTIMUM = [b"s", b"optimum", b"found"]
_NO_MODEL = (b"unsatisfiable", b"unsat", b"unknown", b"indet", b"indeterminate")


class ClaimedModel(NamedTuple):
    """A model as a file gives it, yet to be checked."""

    literals: NDArray[np.int64]
    open_line: int | None = None  # Where it ends without a closing 0, as Z3's models do.
    cost: int | None = None


def read_model(text: bytes, has_cost: bool = False) -> ClaimedModel:
    """The model in an answer file. Raises InputError."""
    if text.lstrip()[:1] in (b"{", b"["):
        return _from_json(text)
    return _with_cost(text) if has_cost else _from_lines(text)


def _no_model(answer: str) -> str:
    return f"the answer is {answer}, and only a model or a proof can be checked"


def _from_json(text: bytes) -> ClaimedModel:
    cost = None
    try:
        model: Any = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("this is not valid JSON", getattr(error, "lineno", None)) from None
    if isinstance(model, dict):
        if model.get("answer") not in ("SAT", "OPTIMUM"):
            raise InputError(_no_model(str(model.get("answer") or "missing")))
        model, cost = model.get("model"), model.get("cost")
    if cost is not None and type(cost) is not int:
        raise InputError("the cost is not a whole number")
    if not isinstance(model, list) or not all(type(n) is int and 0 < abs(n) < 2**62 for n in model):
        raise InputError("the model is not a list of literals")
    return ClaimedModel(np.array(model, np.int64), cost=cost)


def _with_cost(text: bytes) -> ClaimedModel:
    """A MaxSAT solver's last cost, and its model in either form."""
    cost, values, others = None, [], []
    for number, raw in enumerate(text.splitlines(), start=1):
        kind, *words = raw.lower().split() or [b"c"]
        if kind == b"o" and not re.fullmatch(rb"\d{1,30}", b" ".join(words)):
            raise InputError(f"expected a cost after 'o', found {quote(raw.strip())}", number)
        if kind == b"o":
            cost = int(words[0])
        elif kind == b"v":
            values.append((number, b" ".join(words)))
        others.append(b"" if kind == b"o" or [kind, *words] == _OPTIMUM else raw)
    bits = b"".join(value for _, value in values)
    if not values or bits.strip(b"01"):
        return _from_lines(b"\n".join(others))._replace(cost=cost)
    signs = np.where(np.frombuffer(bits, np.uint8) == ord("1"), 1, -1)
    return ClaimedModel(signs * np.arange(1, len(bits) + 1), values[-1][0], cost)


def _from_lines(text: bytes) -> ClaimedModel:
    literals: list[int] = []
    last_line = 0
    for number, raw in enumerate(text.splitlines(), start=1):
        line = raw.strip().lower()
        if not line or line.startswith(b"c"):
            continue
        status = re.sub(rb"^s\s+", b"", line)
        if status in _NO_MODEL:
            raise InputError(_no_model(status.decode().upper()), number)
        if status in _SATISFIABLE:
            continue
        values = line.removeprefix(b"v")
        if not _NUMBERS.fullmatch(values):
            cause = f"expected literals, or a 'c', 's' or 'v' line, found {quote(raw.strip())}"
            raise InputError(cause, number)
        new = [int(word) for word in values.split()]
        if 0 in new[:-1] or (new and literals[-1:] == [0]):
            raise InputError("literals follow the model's closing 0", number)
        literals += new
        last_line = number
    if not last_line:
        raise InputError("there is no model in this file")
    if literals[-1:] == [0]:
        return ClaimedModel(np.array(literals[:-1], np.int64))
    return ClaimedModel(np.array(literals, np.int64), open_line=last_line)
