"""Sets of formulas that need no download.

`cube/` is for cube and conquer. `walk/` and `unseen/` check the automatic mode, so no rule may be
tuned on them.
"""

from argparse import ArgumentParser, Namespace
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

from . import Clauses, to_dimacs, uniform
from .graphs import random_graph
from .structured import graph_colouring
from .waerden import palindromic, plain


def random_3sat(variables: int, seed: int) -> Clauses:
    rng = Random(seed)
    names = range(1, variables + 1)
    return [
        [rng.choice((name, -name)) for name in rng.sample(names, 3)]
        for _ in range(round(4.26 * variables))
    ]


def colouring(vertices: int, seed: int) -> Clauses:
    """Four colours for a random graph, with so many edges that it is barely possible."""
    edges = random_graph(vertices, round(4.3 * vertices), Random(seed))
    return graph_colouring(vertices, edges, 4, is_functional=False)


class _Circuit:
    """The clauses of a circuit, built gate by gate."""

    FALSE = 1

    def __init__(self) -> None:
        self.clauses: Clauses = [[-self.FALSE]]
        self._last = self.FALSE

    def wire(self) -> int:
        self._last += 1
        return self._last

    def both(self, a: int, b: int) -> int:
        out = self.wire()
        self.clauses += [[-out, a], [-out, b], [out, -a, -b]]
        return out

    def differ(self, a: int, b: int) -> int:
        out = self.wire()
        self.clauses += [[x * a, y * b, -x * y * out] for x, y in product((1, -1), repeat=2)]
        return out

    def multiply(self, left: list[int], right: list[int]) -> list[int]:
        total = [self.FALSE] * (len(left) + len(right))
        for shift, factor in enumerate(right):
            carry = self.FALSE
            for place, bit in enumerate(left, start=shift):
                term = self.both(bit, factor)
                half = self.differ(total[place], term)
                overflow = self.both(total[place], term)
                total[place] = self.differ(half, carry)
                carry = -self.both(-overflow, -self.both(half, carry))
            total[shift + len(left)] = carry
        return total


def factoring(number: int, bits: int) -> Clauses:
    """Asks for two factors of `number`, of so many bits each."""
    circuit = _Circuit()
    left, right = ([circuit.wire() for _ in range(bits)] for _ in range(2))
    outputs = circuit.multiply(left, right)
    return circuit.clauses + [[w if number >> i & 1 else -w] for i, w in enumerate(outputs)]


def commuting(bits: int) -> Clauses:
    """Asks for a * b to differ from b * a, and so is unsatisfiable."""
    circuit = _Circuit()
    a, b = ([circuit.wire() for _ in range(bits)] for _ in range(2))
    pairs = zip(circuit.multiply(a, b), circuit.multiply(b, a), strict=True)
    differences = [circuit.differ(*pair) for pair in pairs]
    return [*circuit.clauses, differences]


def _uniform(length: int, variables: int, ratio: float) -> Clauses:
    return uniform.uniform(uniform.UniformShape(length, variables, ratio), seed=1).tolist()


def _by_cnfgen(arguments: str) -> Clauses:
    from cnfgen.clitools import cnfgen

    formula: Any = cnfgen(["cnfgen", *arguments.split()], mode="formula")
    return list(map(list, formula.clauses()))


_FORMULAS = {
    "cube/plain-3-12-135": (plain, 3, 12, 135),
    "cube/plain-5-5-178": (plain, 5, 5, 178),
    "cube/palindromic-3-20-389": (palindromic, 3, 20, 389),
    "cube/palindromic-3-21-405": (palindromic, 3, 21, 405),
    "cube/palindromic-4-10-329": (palindromic, 4, 10, 329),
    "unseen/colouring-160": (colouring, 160, 7),
    "unseen/commuting-8": (commuting, 8),
    "unseen/factoring-prime": (factoring, 2**37 - 25, 20),
    "unseen/clique-colouring": (_by_cnfgen, "cliquecoloring 9 6 5"),
    "unseen/matching": (_by_cnfgen, "parity 13"),
    "unseen/ordering": (_by_cnfgen, "op 60"),
    "unseen/pebbling": (_by_cnfgen, "peb pyramid 30 -T xor 3"),
    "unseen/pigeons": (_by_cnfgen, "rphp 6 12 5"),
    "unseen/stones": (_by_cnfgen, "stone 8 pyramid 5"),
    "unseen/tseitin": (_by_cnfgen, "tseitin first grid 8 14"),
    "unseen/random-3sat": (_uniform, 3, 280, 4.4),
    "unseen/random-4sat": (_uniform, 4, 90, 10.3),
    "walk/3sat-200000": (_uniform, 3, 200_000, 4.1),
    "walk/3sat-30000": (_uniform, 3, 30_000, 4.17),
    "walk/5sat-50000": (_uniform, 5, 50_000, 18.5),
    "walk/7sat-10000": (_uniform, 7, 10_000, 64),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)


def run(args: Namespace) -> None:
    for name, (make, *arguments) in _FORMULAS.items():
        path = args.folder / f"{name}.cnf"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(to_dimacs(make(*arguments)))
        print(path)
