"""The raw formula with what its structure has given, on its way to the actor that makes the base.

Its files are those of the clauses and, if the job has a proof, of each variable's number there.
No checkpoint needs them.
"""

from pathlib import Path

from ..formula import Numbers, map_numbers
from .base import Base


def write_analysed(
    folder: Path, task: int, clauses: Numbers, in_proof: Numbers | None
) -> list[str]:
    """Returns the names of the files. They are the task's own, since it may have been replaced."""
    files = {f"analysed-{task}": clauses}
    if in_proof is not None:
        files[f"analysed-{task}-numbers"] = in_proof
    for name, numbers in files.items():
        (folder / name).write_bytes(numbers.data)
    return list(files)


class AnalysedBase(Base):
    """Stands in for the raw formula, whose numbering it has."""

    def __init__(self, folder: Path, files: list[str]) -> None:
        super().__init__(folder)
        self._clauses, *self._in_proof = (folder / name for name in files)

    def clauses(self) -> Numbers:
        return map_numbers(self._clauses)

    @property
    def proof_numbers(self) -> Numbers:
        return map_numbers(*self._in_proof)
