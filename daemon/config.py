"""The daemon's settings, from an optional TOML file."""

import codecs
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..protocol.limits import MAX_CORES, MAX_SECONDS
from ..protocol.units import parse_size

_LARGEST_FILE = 1 << 20


class ConfigError(Exception):
    """Its text is for the user."""


@dataclass(frozen=True)
class Config:
    """docs/daemon.md says what each means."""

    cores: int | None = None
    checkpoint_seconds: float = 60
    hang_seconds: float = 10
    spool_quota: int = 64 << 30
    keep_days: float = 0
    log_size: int = 10 << 20
    log_backups: int = 3
    starts_lazily: bool = False  # No setting of the file: one actor, until a job needs more.


def _number(kind: type, low: float, high: float) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        if type(value) in (int, kind) and low <= value <= high:
            return value
        noun = "a whole number" if kind is int else "a number"
        raise ValueError(f"expected {noun} from {low} to {high}, not {value!r}")

    return convert


def _size(value: Any) -> int:
    return parse_size(str(value))


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "cores": _number(int, 1, MAX_CORES),
    "checkpoint_seconds": _number(float, 0.1, MAX_SECONDS),
    "hang_seconds": _number(float, 0.5, MAX_SECONDS),
    "spool_quota": _size,
    "keep_days": _number(float, 0, 10_000),
    "log_size": _size,
    "log_backups": _number(int, 1, 100),
}


def _text_of(path: Path) -> str:
    """Only comments can hold more than ASCII, so their encoding does not matter."""
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise ConfigError(f"{path}: it is too large to be a config file")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _place(path: Path, text: str, name: str) -> str:
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip(" \t[\"'").startswith(name):
            return f"{path}:{number}"
    return str(path)


def _convert(name: str, value: Any) -> Any:
    if name not in _CONVERTERS:
        close = get_close_matches(name, _CONVERTERS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"There are {', '.join(_CONVERTERS)}."
        raise ValueError(f"there is no such setting. {hint}")
    return _CONVERTERS[name](value)


def load_config(path: Path) -> Config:
    try:
        given = tomllib.loads(text := _text_of(path))
    except (FileNotFoundError, NotADirectoryError):
        return Config()
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise ConfigError(f"{path}: this is not valid TOML: {error}") from None
    values = {}
    for name, value in given.items():
        try:
            values[name] = _convert(name, value)
        except ValueError as error:
            raise ConfigError(f"{_place(path, text, name)}: {name}: {error}") from None
    return Config(**values)
