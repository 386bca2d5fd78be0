"""The numpy archives in which solvers save their progress."""

from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray


def write_archive(path: Path, **arrays: Any) -> None:
    with path.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_archive(path: Path, *needed: str) -> dict[str, NDArray[Any]] | None:
    """Its arrays by name. None if the file is missing or damaged, or lacks a needed one."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            arrays = dict(archive)
    except (OSError, BadZipFile, EOFError, KeyError, ValueError):
        return None
    return arrays if arrays.keys() >= set(needed) else None
