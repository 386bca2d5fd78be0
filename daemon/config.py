"""The daemon's settings, from an optional TOML file."""

import codecs
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..protocol.limits import MAX_CORES, MAX_SECONDS
from ..protocol.system.address import is_safe, normalised
from ..protocol.units import parse_size

_LARGEST_FILE = 1 << 20
_TLS_FILES = ("tls_ca_file", "tls_cert", "tls_key")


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
    cluster: str | None = None
    tls_ca_file: str | None = None
    tls_cert: str | None = None
    tls_key: str | None = None
    insecure: bool = False
    # No settings of the file:
    starts_lazily: bool = False  # With one actor, until a job needs more.
    inherited_limits: tuple[str, ...] = ()  # Those that it could not shed. It then ends when idle.


def _number(kind: type, low: float, high: float) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        if type(value) in (int, kind) and low <= value <= high:
            return value
        noun = "a whole number" if kind is int else "a number"
        raise ValueError(f"expected {noun} from {low} to {high}, not {value!r}")

    return convert


def _size(value: Any) -> int:
    return parse_size(str(value))


def _of_type(kind: type, wanted: str) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        if type(value) is not kind:
            raise ValueError(f"expected {wanted}, not {value!r}")
        return value

    return convert


def _address(value: Any) -> str:
    normalised(_of_type(str, "an address in quotes")(value), has_keys=False)
    return value


def _file(value: Any) -> str:
    path = Path(_of_type(str, "a path in quotes")(value)).expanduser()
    if not path.is_absolute() or "\0" in value:
        raise ValueError(f"expected an absolute path, not {value!r}")
    return str(path)


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "cores": _number(int, 0, MAX_CORES),
    "checkpoint_seconds": _number(float, 0.1, MAX_SECONDS),
    "hang_seconds": _number(float, 0.5, MAX_SECONDS),
    "spool_quota": _size,
    "keep_days": _number(float, 0, 10_000),
    "log_size": _size,
    "log_backups": _number(int, 1, 100),
    "cluster": _address,
    **dict.fromkeys(_TLS_FILES, _file),
    "insecure": _of_type(bool, "true or false"),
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


def with_cluster_checked(config: Config) -> Config:
    """Its address gets a scheme. Nothing is contacted."""
    files = list(filter(None, (getattr(config, name) for name in _TLS_FILES)))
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
