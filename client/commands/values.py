"""Readers of the text of flags. Each raises ArgumentTypeError with what it expected."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress

from ...protocol import units
from ...protocol.messages.jobs import ALL_MODELS
from ...protocol.options import OptionError, Value, resolve
from ...protocol.requests import check_fields, range_of


def parse_whole(text: str) -> int:
    """A whole number, also as 1e6 or 2^10. Raises ValueError."""
    if text.isdecimal() or not (found := re.fullmatch(r"([0-9]{1,20})([eE^])([0-9]{1,2})", text)):
        return int(text)
    base, exponent = int(found[1]), int(found[3])
    return base**exponent if found[2] == "^" else base * 10**exponent


def whole(field: str, expected: str = "") -> Callable[[str], int]:
    """A reader of whole numbers for that field of a request."""
    low, high = range_of(field)
    expected = expected or f"a whole number from {low} to {high}"

    def read(text: str) -> int:
        try:
            value = parse_whole(text)
            check_fields({field: value})
        except ValueError:
            raise ArgumentTypeError(f"expected {expected}, not '{text}'") from None
        return value

    return read


def _explained(parse: Callable[[str], float]) -> Callable[[str], float]:
    """A reader that keeps the text of a ValueError, which argparse would drop."""

    def read(text: str) -> float:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return read


job_id = whole("job", "a job's number")
seconds = _explained(units.parse_span)
size = _explained(units.parse_size)


def numbers(text: str) -> list[int]:
    """Whole numbers, apart by blanks or commas, and perhaps with a closing 0."""
    try:
        found = list(map(int, text.replace(",", " ").split()))
    except ValueError:
        raise ArgumentTypeError(f"expected whole numbers, not {text!r:.60}") from None
    return found[:-1] if found[-1:] == [0] else found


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
