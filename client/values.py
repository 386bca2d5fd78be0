"""Readers of the values of flags. Each raises ArgumentTypeError with what it expected."""

from argparse import ArgumentTypeError
from collections.abc import Callable

from ..protocol import limits, units
from ..protocol.options import OptionError, Value, resolve


def whole(field: str) -> Callable[[str], int]:
    """In the range of that field of a request."""
    low, high = limits.RANGES[field]

    def convert(text: str) -> int:
        try:
            if low <= (value := int(text)) <= high:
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


def setting(text: str) -> tuple[str, Value]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected NAME=VALUE, not '{text}'")
    try:
        return name, resolve({name: value})[name]
    except OptionError as error:
        raise ArgumentTypeError(str(error).removesuffix(".")) from None
