"""Programs that ask a solver a series of ever harder questions. Each returns what it has found.

`solver` is a new one with PySAT's interface.
"""

from itertools import combinations, count, product
from random import Random
from typing import Any

from pysat.card import ITotalizer

Word = list[int]


class _Gates:
    """Builds a circuit in a solver."""

    def __init__(self, solver: Any) -> None:
        self._add = solver.add_clause
        self._variables = count(1)
        self.true = self.input()
        self._add([self.true])

    def input(self) -> int:
        return next(self._variables)

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        output = self.input()
        for guard, source in ((-condition, then), (condition, otherwise)):
            self._add([guard, -source, output])
            self._add([guard, source, -output])
        return output

    def choices(self, condition: int, then: Word, otherwise: Word) -> Word:
        return [self.choice(condition, *pair) for pair in zip(then, otherwise, strict=True)]

    def both(self, first: int, second: int) -> int:
        return self.choice(first, second, -self.true)

    def differ(self, first: int, second: int) -> int:
        return self.choice(first, -second, second)

    def select(self, one_hot: Word, words: list[Word]) -> Word:
        chosen = words[0]
        for condition, word in zip(one_hot[1:], words[1:], strict=True):
            chosen = self.choices(condition, word, chosen)
        return chosen

    def rotated(self, condition: int, one_hot: Word, step: int = 1) -> Word:
        return self.choices(condition, one_hot[-step:] + one_hot[:-step], one_hot)


def check_queues(solver: Any, slots: int, width: int, steps: int) -> list[bool]:
    """Bounded model checking: can a shift register and a ring buffer differ as queues?"""
    gates = _Gates(solver)
    false = -gates.true
    shifted = ring = [[false] * width] * slots
    head = tail = [gates.true] + [false] * (slots - 1)
    fill = [*head, false]
    answers = []
    for _ in range(steps):
        data = [gates.input() for _ in range(width)]
        push = gates.both(gates.input(), -fill[-1])
        pop = gates.both(gates.both(gates.input(), -push), -fill[0])
        moved = zip([data, *shifted], shifted, strict=False)
        shifted = [gates.choices(push, new, old) for new, old in moved]
        written = [gates.both(push, place) for place in tail]
        ring = [gates.choices(here, data, old) for here, old in zip(written, ring, strict=True)]
        head, tail = gates.rotated(pop, head), gates.rotated(push, tail)
        fill = gates.rotated(pop, gates.rotated(push, fill), -1)
        outputs = zip(gates.select(fill[1:], shifted), gates.select(head, ring), strict=True)
        is_bad = gates.input()
        solver.add_clause([-is_bad, -fill[0]])
        solver.add_clause([-is_bad, *(gates.differ(*pair) for pair in outputs)])
        answers.append(solver.solve([is_bad]))
        solver.add_clause([-is_bad])
    return answers


def _neighbours(side: int) -> dict[int, list[int]]:
    def distance(a: int, b: int) -> int:
        return abs(a // side - b // side) + abs(a % side - b % side)

    cells = range(side * side)
    return {cell: [other for other in cells if distance(cell, other) == 1] for cell in cells}


def _scrambled(side: int, moves: int, rng: Random) -> list[int]:
    """The tile in each cell, after a walk of the blank, which is 0, that never turns back."""
    tiles, neighbours = list(range(side * side)), _neighbours(side)
    before = blank = 0
    for _ in range(moves):
        before, blank = blank, rng.choice([cell for cell in neighbours[blank] if cell != before])
        tiles[before], tiles[blank] = tiles[blank], 0
    return tiles


def plan_puzzle(solver: Any, side: int, moves: int, seed: int) -> int:
    """Planning: the fewest moves that solve a sliding puzzle, with one more in each call."""
    cells, neighbours = range(side * side), _neighbours(side)

    def holds(time: int, cell: int, tile: int) -> int:
        return 1 + (time * len(cells) + cell) * len(cells) + tile

    for cell, tile in enumerate(_scrambled(side, moves, Random(seed))):
        solver.add_clause([holds(0, cell, tile)])
    for time in range(moves + 1):
        for one, (first, second) in product(cells, combinations(cells, 2)):
            solver.add_clause([-holds(time, one, first), -holds(time, one, second)])
            solver.add_clause([-holds(time, first, one), -holds(time, second, one)])
        if solver.solve([holds(time, cell, cell) for cell in cells]):
            return time
        for cell in cells:
            was_blank, is_blank = holds(time, cell, 0), holds(time + 1, cell, 0)
            solver.add_clause([-was_blank, *(holds(time + 1, to, 0) for to in neighbours[cell])])
            for tile in cells[1:]:
                before, after = holds(time, cell, tile), holds(time + 1, cell, tile)
                solver.add_clause([-before, is_blank, after])
                solver.add_clause([before, was_blank, -after])
                for to in neighbours[cell]:
                    solver.add_clause(
                        [-before, -is_blank, -holds(time, to, 0), holds(time + 1, to, tile)]
                    )
    raise AssertionError("the scrambling moves are a plan")


def cut_graph(solver: Any, vertices: int, edges: int, seed: int) -> int:
    """MaxSAT by linear search: the fewest edges that a cut of a random graph leaves whole."""
    chosen = Random(seed).sample(list(combinations(range(1, vertices + 1), 2)), edges)
    is_whole = list(range(vertices + 1, vertices + edges + 1))
    for (a, b), whole in zip(sorted(chosen), is_whole, strict=True):
        solver.add_clause([a, b, whole])
        solver.add_clause([-a, -b, whole])
    return _minimise(solver, is_whole)


def _minimise(solver: Any, costs: list[int]) -> int:
    """The fewest of these variables, the formula's last, that a model makes true."""
    with ITotalizer(costs, ubound=len(costs), top_id=costs[-1]) as totalizer:
        solver.append_formula(totalizer.cnf.clauses)
        best = len(costs)
        while best and solver.solve([-totalizer.rhs[best - 1]]):
            model = solver.get_model()
            best = sum(model[variable - 1] > 0 for variable in costs)
    return best
