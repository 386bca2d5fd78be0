"""The daemon's settings, from an optional TOML file."""

import json
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..protocol.limits import MAX_CORES, MAX_SECONDS
from ..protocol.system.address import is_safe, normalised
from ..protocol.units import parse_size

_LARGEST_FILE = 1 << 20


class ConfigError(Exception):
    """The settings cannot be used. The text is for the user."""


def _number(kind: type, low: float, high: float, value: Any) -> Any:
    if type(value) in (int, kind) and low <= value <= high:
        return value
    noun = "a whole number" if kind is int else "a number"
    raise ValueError(f"expected {noun} from {low} to {high}, not {value!r}")


def _size(value: Any) -> int:
    return parse_size(str(value))


def _of_type(kind: type, wanted: str, value: Any) -> Any:
    if type(value) is not kind:
        raise ValueError(f"expected {wanted}, not {value!r}")
    return value


def _address(value: Any) -> str:
    normalised(_of_type(str, "an address in quotes", value), has_keys=False)
    return value


def _file(value: Any) -> str:
    path = Path(_of_type(str, "a path in quotes", value)).expanduser()
    if not path.is_absolute() or "\0" in value:
        raise ValueError(f"expected an absolute path, not {value!r}")
    return str(path)


def _setting(default: Any, convert: Callable[..., Any], *arguments: Any) -> Any:
    """A field that the file may set. `convert` gets the arguments, and then the file's value."""
    return field(default=default, metadata={"convert": partial(convert, *arguments)})


@dataclass(frozen=True)
class Config:
    """The settings, which the user's guide explains."""

    cores: int | None = _setting(None, _number, int, 0, MAX_CORES)
    checkpoint_seconds: float = _setting(60, _number, float, 0.1, MAX_SECONDS)
    hang_seconds: float = _setting(10, _number, float, 0.5, MAX_SECONDS)
    spool_quota: int = _setting(64 << 30, _size)
    keep_days: float = _setting(0, _number, float, 0, 10_000)
    log_size: int = _setting(10 << 20, _size)
    log_backups: int = _setting(3, _number, int, 1, 100)
    cluster: str | None = _setting(None, _address)
    tls_ca_file: str | None = _setting(None, _file)
    tls_cert: str | None = _setting(None, _file)
    tls_key: str | None = _setting(None, _file)
    insecure: bool = _setting(False, _of_type, bool, "true or false")
    starts_lazily: bool = False  # With one actor, until a job needs more.
    inherited_limits: tuple[str, ...] = ()  # Those that it could not shed. It then ends when idle.


_CONVERTERS = {each.name: each.metadata["convert"] for each in fields(Config) if each.metadata}


def _text_of(path: Path) -> str:
    """The file's text. Only comments can hold more than ASCII, so stray bytes do not matter."""
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise ConfigError(f"{path}: it is too large to be a config file")
    text = data.decode(json.detect_encoding(data), errors="replace")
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
        text = _text_of(path)
        given = tomllib.loads(text)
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


def with_cluster_checked(config: Config) -> Config:
    """Check the cluster's settings, and give its address a scheme. Nothing is contacted."""
    files = list(filter(None, (config.tls_ca_file, config.tls_cert, config.tls_key)))
    if config.cluster is None:
        if config.cores == 0:
            raise ConfigError("0 cores go only with a cluster")
        return config
    try:
        address = normalised(config.cluster, has_keys=bool(files))
    except ValueError as error:
        raise ConfigError(f"--cluster: {error}") from None
    if not (is_safe(address) or config.insecure):
        advice = "Use tls:// with --tls-ca-file, --tls-cert and --tls-key, or add --insecure."
        raise ConfigError(f"{address} is beyond loopback, so it needs TLS. {advice}")
    if files and not address.startswith("tls:"):
        raise ConfigError(f"{address} would not use the TLS files. Start it with tls://")
    if not find_spec("distributed"):
        raise ConfigError("a cluster needs Dask. Install satd with its extra `cluster`.")
    for file in files:
        Path(file).open("rb").close()
    return replace(config, cluster=address)
