"""Readers of the values of flags. Each raises ArgumentTypeError with what it expected."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress

from ...protocol import limits, units
from ...protocol.messages.jobs import ALL_MODELS
from ...protocol.options import OptionError, Value, resolve

_POWER = re.compile(r"([0-9]{1,20})([eE^])([0-9]{1,2})")


def parse_whole(text: str) -> int:
    """A whole number, also as 1e6 or 2^10. Raises ValueError."""
    if not (found := _POWER.fullmatch(text)):
        return int(text)
    base, exponent = int(found[1]), int(found[3])
    return base**exponent if found[2] == "^" else base * 10**exponent


def whole(field: str) -> Callable[[str], int]:
    """In the range of that field of a request."""
    low, high = limits.RANGES[field]

    def convert(text: str) -> int:
        try:
            if low <= (value := parse_whole(text)) <= high:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"expected a whole number from {low} to {high}, not '{text}'")

    return convert


def job_id(text: str) -> int:
    try:
        return whole("job")(text)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"expected a job's number, not '{text}'") from None


def _explained(parse: Callable[[str], float]) -> Callable[[str], float]:
    """argparse would drop the text of a ValueError."""

    def convert(text: str) -> float:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


seconds, size = _explained(units.parse_span), _explained(units.parse_size)


def label(text: str) -> str:
    if len(text) > limits.LENGTHS["label"]:
        raise ArgumentTypeError(f"expected at most {limits.LENGTHS['label']} characters")
    return text


def numbers(field: str) -> Callable[[str], list[int]]:
    """Apart by blanks or commas, and perhaps with a closing 0."""

    def convert(text: str) -> list[int]:
        try:
            found = list(map(int, text.replace(",", " ").split()))
        except ValueError:
            raise ArgumentTypeError(f"expected whole numbers, not {text!r:.60}") from None
        found = found[:-1] if found[-1:] == [0] else found
        try:
            limits.check_list(field, found)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None
        return found

    return convert


def models(text: str) -> int:
    if text == "all":
        return ALL_MODELS
    with suppress(ArgumentTypeError):
        if wanted := whole("models")(text):
            return wanted
    raise ArgumentTypeError(f"expected 'all' or a whole number from 1 on, not '{text}'")


def setting(text: str) -> tuple[str, Value]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected NAME=VALUE, not '{text}'")
    try:
        return name, resolve({name: value})[name]
    except OptionError as error:
        raise ArgumentTypeError(str(error).removesuffix(".")) from None


def own_cores(text: str) -> int:
    return 0 if text == "0" else whole("cores")(text)
