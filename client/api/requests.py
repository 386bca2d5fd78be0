"""Turns a Python caller's arguments into requests, or says what is wrong with them."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message, mistyped_field
from ...protocol.options import resolve
from ...protocol.requests import check_fields
from ...protocol.units import parse_size
from ..transport.calls import chunks_of, open_input, submission
from .formulas import PysatWcnf, chunks_of_clauses, integers

# The last stands for a flat buffer.
Formula = str | os.PathLike[str] | PysatWcnf | Iterable[Iterable[int]] | Iterable[int]
M = TypeVar("M", bound=Message)

# The caller may set each other field of a request, by a keyword of the same name.
_NOT_KEYWORDS = {
    *("name", "detach", "keep_files", "umask", "session"),
    *("takes_queries", "takes_weights", "with_background"),
}


def checked(request: M) -> M:
    """The request, with its values in the form for the daemon. Raises TypeError or ValueError."""
    for name, value in vars(request).items():
        if value is None:
            continue
        if name == "memory_limit" and isinstance(value, str):
            setattr(request, name, parse_size(value))
        elif request.fields[name] == list[int] | None:
            setattr(request, name, integers(value, name))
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
    request = jobs.Submit(name, detach=detach, takes_queries=True, takes_weights=True, **settings)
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


@contextmanager
def opened(formula: Formula, detach: bool, settings: dict[str, Any]) -> Iterator[Iterator[Message]]:
    """The messages that submit a formula. A wrong argument shows before any is sent."""
    soft, weights = settings.pop("soft", None), settings.pop("weights", None)
    if not isinstance(formula, str | os.PathLike):
        request = _submit_request(None, detach, settings)
        yield submission(request, chunks_of_clauses(formula, soft, weights))
        return
    if soft is not None or weights is not None:
        raise TypeError("soft clauses go with hard clauses, and not with a file")
    request = _submit_request(os.fsdecode(formula), detach, settings)
    with open_input(request.name) as file:
        yield submission(request, chunks_of(file))
