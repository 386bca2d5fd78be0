"""An explanation on its way to a user: as lines for people, as JSON, and as CNF."""

from collections.abc import Iterator
from itertools import groupby

from ...protocol.messages.jobs import Report, SubsetClauses
from ...protocol.text import count, printable

_MOST_RANGES = 8  # Of a group's lines.


class Clause:
    """One clause or XOR of an explanation. In GCNF, `number` is that of its group."""

    def __init__(
        self, number: int, line: int, literals: list[int], xor: bool, comment: str | None
    ) -> None:
        self.number = number
        self.line = line
        self.literals = literals
        self.xor = xor
        self.comment = comment

    def __repr__(self) -> str:
        return f"Clause({vars(self)})"

    @property
    def text(self) -> str:
        return "x" * self.xor + " ".join(map(str, [*self.literals, 0]))


def _ranges_of(lines: list[int]) -> str:
    runs = groupby(enumerate(sorted(set(lines))), lambda pair: pair[1] - pair[0])
    ranges = [[line for _, line in run] for _, run in runs]
    shown = [f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in ranges[:_MOST_RANGES]]
    more = sum(map(len, ranges[_MOST_RANGES:]))
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


class Explanation:
    """The clauses of a subset, as far as they have come."""

    def __init__(self) -> None:
        self.is_known = False
        self.clauses: list[Clause] = []
        self._background: list[Clause] = []
        self._has_groups = False
        self._variables = 0

    @property
    def numbers(self) -> list[int]:
        return list(dict.fromkeys(clause.number for clause in self.clauses))

    def take(self, some: SubsetClauses) -> None:
        self.is_known = True
        self._has_groups, self._variables = some.has_groups, some.variables
        fields = (some.numbers, some.lines, some.literals, some.are_xors, some.comments)
        for clause in map(Clause, *fields):
            (self.clauses if clause.number else self._background).append(clause)

    def json_fields(self) -> dict[str, object]:
        if not self.is_known:
            return {"subset": None, "clauses": None}
        return {"subset": self.numbers, "clauses": list(map(vars, self.clauses))}

    def comment_lines(self, report: Report) -> Iterator[str]:
        """What the subset is, and then a line for each clause or group."""
        noun = "group" if self._has_groups else "clause"
        size = f"{len(self.numbers):,} of {count(report.stats['candidates'], noun)}"
        if not self.clauses:
            yield "c the clauses of group 0 have no model by themselves"
        elif report.minimal:
            yield f"c a minimal subset, of {size}: it has no model, but each smaller one has"
        else:
            yield f"c the smallest subset so far, of {size}: it has no model. Not minimal yet"
        for number, members in groupby(self.clauses, lambda clause: clause.number):
            first, *rest = members
            lines = f"lines {_ranges_of([each.line for each in (first, *rest)])}"
            place = lines if rest else f"line {first.line}: {first.text}"
            comment = f"  # {printable(first.comment)}" if first.comment else ""
            yield f"c {noun} {number}, {place}{comment}"

    def cnf_lines(self) -> Iterator[str]:
        """The subset and any background as a formula, with the comments, in the file's order."""
        clauses = sorted(self._background + self.clauses, key=lambda clause: clause.line)
        yield f"p cnf {self._variables} {len(clauses)}\n"
        for comment, members in groupby(clauses, lambda clause: clause.comment):
            if comment:
                yield f"c {printable(comment)}\n"
            yield from (f"{clause.text}\n" for clause in members)
