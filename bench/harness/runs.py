"""The record of finished runs, from which a stopped experiment goes on."""

import csv
from pathlib import Path
from typing import NamedTuple

OUT_HELP = "runs found here are not repeated"

# A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "\r", "'")


class TimedRun(NamedTuple):
    """One solver on one file, under a limit in seconds."""

    file: str
    solver: str
    seed: int
    limit: float
    answer: str  # SAT (its model was checked), UNSAT, UNKNOWN, BAD-MODEL or ERROR.
    wall_s: float
    propagations_per_s: float = 0  # 0 if the solver does not say.

    @property
    def is_solved(self) -> bool:
        return self.answer in ("SAT", "UNSAT") and self.wall_s <= self.limit

    @property
    def par2(self) -> float:
        return self.wall_s if self.is_solved else 2 * self.limit


class RunLog:
    """A CSV file that grows by a row at a time. `runs` has those that ran under `limit`."""

    def __init__(self, path: Path, limit: float) -> None:
        self._path = path
        self.runs: dict[tuple[str, str, int], TimedRun] = {}  # By file, solver and seed.
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(",".join(TimedRun._fields) + "\n")
        with path.open(newline="", errors="surrogateescape") as file:
            _, *rows = csv.reader(file)
        for name, solver, seed, row_limit, answer, wall_s, rate, *_ in rows:
            if float(row_limit) == limit:
                key = (name.removeprefix("'"), solver, int(seed))
                self.runs[key] = TimedRun(*key, limit, answer, float(wall_s), float(rate))

    def add(self, run: TimedRun) -> None:
        self.runs[run.file, run.solver, run.seed] = run
        name = f"'{run.file}" if run.file.startswith(_NEEDS_APOSTROPHE) else run.file
        with self._path.open("a", newline="", errors="surrogateescape") as file:
            csv.writer(file).writerow(run._replace(file=name))
