"""Turns a Python caller's arguments into requests, or says what is wrong with them."""

import operator
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, TypeVar

from ...protocol.buffers import is_buffer
from ...protocol.limits import MAX_VARIABLES
from ...protocol.messages import jobs
from ...protocol.messages.wire import Message, mistyped_field
from ...protocol.options import resolve
from ...protocol.requests import check_fields
from ...protocol.units import parse_size
from ..transport.calls import CHUNK, chunks_of, open_input, submission

Formula = str | os.PathLike[str] | Iterable[Iterable[int]] | Iterable[int]  # As a buffer.
M = TypeVar("M", bound=Message)

# The caller may set each other field of a request, by a keyword of the same name.
_NOT_KEYWORDS = {"name", "detach", "keep_files", "umask", "takes_queries", "session"}


def _integers(values: Any, name: str) -> list[int]:
    try:
        return list(map(operator.index, values))
    except TypeError:
        raise TypeError(f"{name} is not a list of integers: {values!r:.60}") from None


def checked(request: M) -> M:
    """The request, with its values in the form for the daemon. Raises TypeError or ValueError."""
    for name, value in vars(request).items():
        if value is None:
            continue
        if name == "memory_limit" and isinstance(value, str):
            setattr(request, name, parse_size(value))
        elif request.fields[name] == list[int] | None:
            setattr(request, name, _integers(value, name))
        elif hasattr(value, "item"):  # numpy's numbers do not pack.
            setattr(request, name, value.item())
    if name := mistyped_field(request):
        raise TypeError(f"{name} cannot be {getattr(request, name)!r}")
    check_fields(vars(request))
    return request


def _check_keywords(given: dict[str, Any], kind: type[Message]) -> None:
    if unknown := given.keys() - (kind.fields.keys() - _NOT_KEYWORDS):
        raise TypeError(f"there is no argument {min(unknown)!r}")


def resume_request(job: int, limits: dict[str, Any]) -> jobs.Resume:
    _check_keywords(limits, jobs.Resume)
    return jobs.Resume(job, **limits)


def _submit_request(path: str | None, detach: bool, settings: dict[str, Any]) -> jobs.Submit:
    options = dict(settings.pop("options", None) or {})
    if mode := settings.pop("mode", None):
        options["mode"] = mode
    _check_keywords(settings, jobs.Submit)
    name = "clauses" if path is None else path
    request = jobs.Submit(name, detach=detach, takes_queries=True, **settings)
    resolved = resolve(options)
    request.options = {option: resolved[option] for option in options}
    if request.models == jobs.ALL_MODELS:
        raise ValueError('models must be "all", or from 1 on')
    if request.models == "all":
        request.models = jobs.ALL_MODELS
    if request.proof is not None:
        from ..transport.proofs import ask_for_proof

        ask_for_proof(request, os.fsdecode(request.proof), path)
    return checked(request)


def _chunks_of_buffer(buffer: Any) -> Iterator[bytes]:
    from ...engine.io.buffers import flat_clauses
    from ...engine.io.spelling import dimacs_pieces

    numbers, variables = flat_clauses(buffer)
    header = b"p cnf %d %d\n" % (variables, (numbers == 0).sum())
    return chain([header], dimacs_pieces(numbers))


def _chunks_of_lists(clauses: Iterable[Any]) -> Iterator[bytes]:
    text = bytearray()
    variables = count = 0
    for count, clause in enumerate(clauses, 1):
        literals = _integers(clause, f"clause {count}")
        if 0 in literals:
            raise ValueError(f"clause {count} holds 0, which is no literal")
        variables = max([variables, *map(abs, literals)])
        if variables > MAX_VARIABLES:
            raise ValueError(f"clause {count} has variable {variables}; the limit is 100 million")
        text += b"%d " * len(literals) % tuple(literals) + b"0\n"
    text[:0] = b"p cnf %d %d\n" % (variables, count)
    return (bytes(text[start : start + CHUNK]) for start in range(0, len(text), CHUNK))


@contextmanager
def opened(formula: Formula, detach: bool, settings: dict[str, Any]) -> Iterator[Iterator[Message]]:
    """The messages that submit a formula. A wrong argument shows before any is sent."""
    if isinstance(formula, str | os.PathLike):
        request = _submit_request(os.fsdecode(formula), detach, settings)
        with open_input(request.name) as file:
            yield submission(request, chunks_of(file))
    else:
        chunks_from = _chunks_of_buffer if is_buffer(formula) else _chunks_of_lists
        yield submission(_submit_request(None, detach, settings), chunks_from(formula))
