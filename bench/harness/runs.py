"""The record of finished runs: a CSV file that grows by a row at a time."""

import csv
from dataclasses import astuple, dataclass, fields
from pathlib import Path

# A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "\r", "'")


@dataclass(frozen=True)
class Run:
    file: str
    solver: str
    seed: int
    limit: float
    answer: str  # SAT (its model was checked), UNSAT, UNKNOWN, BAD-MODEL or ERROR.
    wall_s: float
    propagations_per_s: float  # 0 if the solver does not say.
    # For satd:
    cpu_s: float = 0.0
    split_s: float = 0.0
    supervisor_s: float = 0.0

    @property
    def is_solved(self) -> bool:
        return self.answer in ("SAT", "UNSAT") and self.wall_s <= self.limit

    @property
    def par2(self) -> float:
        return self.wall_s if self.is_solved else 2 * self.limit


def load(path: Path) -> list[Run]:
    if not path.exists():
        return []
    with path.open(newline="", errors="surrogateescape") as file:
        _, *rows = csv.reader(file)
    return [
        Run(name.removeprefix("'"), solver, int(seed), float(limit), answer, *map(float, figures))
        for name, solver, seed, limit, answer, *figures in rows
    ]


def append(path: Path, run: Run) -> None:
    name = f"'{run.file}" if run.file.startswith(_NEEDS_APOSTROPHE) else run.file
    with path.open("a", newline="", errors="surrogateescape") as file:
        writer = csv.writer(file)
        if file.tell() == 0:
            writer.writerow(field.name for field in fields(Run))
        writer.writerow((name, *astuple(run)[1:]))
