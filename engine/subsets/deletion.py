"""Makes an unsat core minimal, by leaving out one assumption at a time."""

from collections.abc import Collection, Iterable


class Deletion:
    """Assumptions that cannot all hold: those that are `needed`, and those yet to be tried.

    Its user asks a solver about `question`, and tells the answer, until none is `untried`.
    """

    def __init__(self, unsat_core: Iterable[int]) -> None:
        self.needed: list[int] = []
        self.untried = list(unsat_core)

    @property
    def unsat_core(self) -> list[int]:
        return self.needed + self.untried

    @property
    def candidate(self) -> int:
        """The one to leave out next. It is the last, so that a solver can keep its trail."""
        return self.untried[-1]

    def question(self) -> list[int]:
        return self.needed + self.untried[:-1]

    def shrink_to(self, unsat_core: Iterable[int]) -> list[int]:
        """Keep only the needed ones and these. Returns the others."""
        kept = set(unsat_core)
        dropped = [literal for literal in self.untried if literal not in kept]
        self.untried = [literal for literal in self.untried if literal in kept]
        return dropped

    def keep(self, needed: Collection[int]) -> list[int]:
        """Take these as needed. Returns those for which that is new."""
        new = [literal for literal in self.untried if literal in needed]
        self.untried = [literal for literal in self.untried if literal not in needed]
        self.needed += new
        return new
