"""Turns a Python caller's arguments into requests, or says what is wrong with them."""

import operator
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any, Literal, TypedDict, TypeVar

from ...protocol import limits
from ...protocol.messages import jobs
from ...protocol.messages.wire import Message, wrong_field
from ...protocol.options import Value, resolve
from ...protocol.presets import preset_settings
from ...protocol.units import parse_size
from ..transport.calls import CHUNK, chunks_of, open_input, submission

Formula = str | os.PathLike[str] | Iterable[Iterable[int]]
M = TypeVar("M", bound=Message)


class Limits(TypedDict, total=False):
    time_limit: float | None
    memory_limit: int | str | None
    conflict_limit: int | None


class Settings(Limits, total=False):
    cores: int | None
    priority: int
    label: str
    seed: int
    deterministic: bool
    mode: str | None
    preset: str | None
    options: dict[str, Value] | None
    strict: bool
    relaxed: bool
    proof: str | os.PathLike[str] | None
    proof_format: str
    certify: bool
    assume: Iterable[int] | None
    models: int | Literal["all"] | None
    project: Iterable[int] | None


def _plain(value: Any) -> Any:
    """numpy's numbers do not pack."""
    return value.item() if hasattr(value, "item") else value


def checked(request: M) -> M:
    """Raises TypeError or ValueError."""
    for name, value in vars(request).items():
        is_text_size = name == "memory_limit" and isinstance(value, str)
        setattr(request, name, parse_size(value) if is_text_size else _plain(value))
    if name := wrong_field(request):
        raise TypeError(f"{name} cannot be {getattr(request, name)!r}")
    limits.check_ranges(vars(request))
    return request


def _check_names(given: Iterable[str], kind: Any) -> None:
    if strangers := set(given) - kind.__annotations__.keys():
        raise TypeError(f"there is no argument {min(strangers)!r}")


def resume_request(job: int, more: Limits) -> jobs.Resume:
    _check_names(more, Limits)
    given: dict[str, Any] = dict(more)
    return checked(jobs.Resume(job, **given))


def _questions(given: dict[str, Any]) -> dict[str, Any]:
    """As the daemon takes them."""
    changes: dict[str, Any] = {}
    for name in ("assume", "project"):
        try:
            if given.get(name) is not None:
                changes[name] = list(map(operator.index, given[name]))
        except TypeError:
            raise TypeError(f"{name} is not a list of integers: {given[name]!r:.60}") from None
    if given.get("models") == jobs.ALL_MODELS:
        raise ValueError('models must be "all", or from 1 on')
    return changes | ({"models": jobs.ALL_MODELS} if given.get("models") == "all" else {})


def _submit_request(path: str | None, detach: bool, settings: Settings) -> jobs.Submit:
    _check_names(settings, Settings)
    given: dict[str, Any] = dict(settings)
    options = dict(given.pop("options", None) or {})
    options |= {"mode": mode} if (mode := given.pop("mode", None)) else {}
    resolved = resolve(options)
    preset_settings(given.get("preset"))
    options = {option: resolved[option] for option in options}
    name, proof = "clauses" if path is None else path, given.pop("proof", None)
    given |= _questions(given)
    request = jobs.Submit(name, options=options, detach=detach, takes_queries=True, **given)
    if proof is not None:
        from ..commands.proofs import ask_for_proof

        ask_for_proof(request, os.fsdecode(proof), path)
    return checked(request)


def _dimacs(clauses: Iterable[Iterable[int]]) -> Iterator[bytes]:
    body, variables, count = BytesIO(), 0, 0
    for count, clause in enumerate(clauses, 1):
        try:
            literals = list(map(operator.index, clause))
        except TypeError:
            raise TypeError(f"clause {count} is not a list of integers: {clause!r:.60}") from None
        if 0 in literals:
            raise ValueError(f"clause {count} holds 0, which is no literal")
        variables = max([variables, *map(abs, literals)])
        if variables > limits.MAX_VARIABLES:
            raise ValueError(f"clause {count} has variable {variables}; the limit is 100 million")
        body.write(b"%d " * len(literals) % tuple(literals) + b"0\n")
    body.seek(0)
    header = b"p cnf %d %d\n" % (variables, count)
    return iter([header + body.read(CHUNK), *iter(lambda: body.read(CHUNK), b"")])


@contextmanager
def opened(formula: Formula, detach: bool, settings: Settings) -> Iterator[Iterator[Message]]:
    """The messages that submit it. A wrong argument shows before any is sent."""
    if isinstance(formula, str | os.PathLike):
        request = _submit_request(os.fsdecode(formula), detach, settings)
        with open_input(request.name) as file:
            yield submission(request, chunks_of(file))
    else:
        yield submission(_submit_request(None, detach, settings), _dimacs(formula))
