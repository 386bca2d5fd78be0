"""How few colours does a graph need? One solver answers for every number, under assumptions."""

from itertools import product

from satd.engine import Solver

# Groetzsch's graph: a ring of five, a twin for each of them, and a hub. It has no triangle.
VERTICES = range(11)
EDGES = [
    *((v, (v + 1) % 5) for v in range(5)),
    *((5 + v, (v + step) % 5) for v, step in product(range(5), (1, 4))),
    *((10, 5 + v) for v in range(5)),
]
COLOURS = range(6)


def has(vertex: int, colour: int) -> int:
    return 1 + vertex * len(COLOURS) + colour


def allowed(colour: int) -> int:
    return has(len(VERTICES), colour)


with Solver() as solver:
    for vertex in VERTICES:
        solver.add_clause([has(vertex, colour) for colour in COLOURS])
        solver.append_formula([-has(vertex, colour), allowed(colour)] for colour in COLOURS)
    for (a, b), colour in product(EDGES, COLOURS):
        solver.add_clause([-has(a, colour), -has(b, colour)])

    count = len(COLOURS)
    while solver.solve([-allowed(colour) for colour in COLOURS[count:]]):
        true = set(solver.get_model())
        colouring = [next(c for c in COLOURS if has(v, c) in true) for v in VERTICES]
        print(f"{count} colours will do: {colouring}")
        count -= 1
    print(f"{count} colours are too few")
