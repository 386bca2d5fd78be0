"""Graphs for formulas, as lists of edges between the vertices 0, 1, 2 and so on."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations
from random import Random

Edges = list[tuple[int, int]]


def random_graph(vertices: int, edges: int, rng: Random) -> Edges:
    return rng.sample(list(combinations(range(vertices), 2)), edges)


def _paired(draw_pairs: Callable[[], Edges], rng: Random) -> Edges:
    """Rids a random pairing of loops and repeated edges, by swapping second ends."""
    while True:
        pairs = draw_pairs()
        for _ in range(100):
            distinct = {frozenset(pair): i for i, pair in enumerate(pairs) if pair[0] != pair[1]}
            faulty = sorted(set(range(len(pairs))).difference(distinct.values()))
            if not faulty:
                return sorted((min(pair), max(pair)) for pair in pairs)
            for i in faulty:
                j = rng.randrange(len(pairs))
                pairs[i], pairs[j] = (pairs[i][0], pairs[j][1]), (pairs[j][0], pairs[i][1])


def regular_graph(vertices: int, degree: int, rng: Random) -> Edges:
    """A random one, which must be sparse or tiny."""
    if degree >= vertices or vertices * degree % 2:
        raise ValueError(f"no graph of {vertices} vertices is regular of degree {degree}")

    def draw_pairs() -> Edges:
        ends = rng.sample(list(range(vertices)) * degree, vertices * degree)
        return list(zip(ends[::2], ends[1::2], strict=True))

    return _paired(draw_pairs, rng)


def regular_bipartite_graph(side: int, degree: int, rng: Random) -> Edges:
    """A random one, which must be sparse or tiny. Its right vertices start at `side`."""
    if degree > side:
        raise ValueError(f"no side of {side} vertices is regular of degree {degree}")

    def draw_pairs() -> Edges:
        right = rng.sample(list(range(side, 2 * side)) * degree, side * degree)
        return list(zip(list(range(side)) * degree, right, strict=True))

    return _paired(draw_pairs, rng)


def stars(edges: Edges) -> dict[int, list[int]]:
    """The edges at each vertex that has any, as variables from 1 on."""
    found = defaultdict(list)
    for variable, edge in enumerate(edges, start=1):
        for vertex in edge:
            found[vertex].append(variable)
    return dict(sorted(found.items()))
