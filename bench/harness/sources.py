"""What sources.csv says of the published files."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Source(NamedTuple):
    """A file's published answer and family, either of which may be empty."""

    answer: str = ""
    family: str = ""
    is_held_out: bool = False  # No default was tuned on it.


@cache
def _sources() -> dict[str, Source]:
    with Path(__file__).with_name("sources.csv").open(newline="") as file:
        return {
            row["file"]: Source(row["answer"], row["family"], row["held_out"] == "yes")
            for row in csv.DictReader(file)
        }


def source_of(name: str) -> Source:
    return _sources().get(name.removesuffix(".xz"), Source())
