"""Writes a user's files, whole or not at all."""

import os
from collections.abc import Iterable
from contextlib import suppress


def write_whole(path: str, pieces: Iterable[str], own_start: str | None = None) -> None:
    """It replaces only a file that starts with `own_start`. Raises OSError."""
    if os.path.lexists(path) and not (own_start and _starts_with(path, own_start.encode())):
        raise FileExistsError(0, "it exists already. Choose another name.", path)
    draft = os.path.join(os.path.dirname(path), f".satd-{os.urandom(4).hex()}")
    try:
        with open(draft, "x", encoding="utf-8") as file:
            file.writelines(pieces)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _starts_with(path: str, start: bytes) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(len(start)) == start
