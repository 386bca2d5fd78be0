"""Families that are hard for resolution, and that symmetry, parity or counting decides.

Where CNFgen has the family, the clauses are the same as its own. `encoding` is one of
encodings.ENCODINGS, and its auxiliary variables follow the family's.
"""

from itertools import combinations, count, permutations, product
from random import Random

from . import Clauses, largest_in
from .encodings import at_least, at_most, xor_clauses
from .graphs import Edges, regular_bipartite_graph, regular_graph, stars


def _matrix(rows: int, columns: int, first: int = 1) -> list[list[int]]:
    return [[first + row * columns + column for column in range(columns)] for row in range(rows)]


def _edge_variables(vertices: int) -> dict[tuple[int, int], int]:
    return dict(zip(combinations(range(vertices), 2), count(1)))


def pigeonhole(pigeons: int, holes: int, encoding: str = "pairwise", per_hole: int = 1) -> Clauses:
    """Each pigeon sits in a hole, and no hole has more than `per_hole`."""
    seats, fresh = _matrix(pigeons, holes), count(pigeons * holes + 1)
    limits = [at_most(hole, per_hole, encoding, fresh) for hole in zip(*seats, strict=True)]
    return seats + [clause for alike in zip(*limits, strict=True) for clause in alike]


def tseitin(vertices: int, degree: int, rng: Random, is_odd: bool = True) -> Clauses:
    """An XOR of the edges at each vertex of a regular graph. An odd total charge refutes it.

    An even one is satisfiable, even if the graph is not connected.
    """
    edges = regular_graph(vertices, degree, rng)
    planted = [rng.random() < 0.5 for _ in edges]
    clauses = []
    for vertex, star in stars(edges).items():
        charge = sum(planted[variable - 1] for variable in star) + (is_odd and vertex == 0)
        clauses += xor_clauses(star, charge % 2 == 1)
    return clauses


def clique_colouring(vertices: int, clique: int, colours: int) -> Clauses:
    """Asks for a graph that has such a clique, and a colouring with so many colours."""
    edges = _edge_variables(vertices)
    members = _matrix(clique, vertices, first=len(edges) + 1)
    painted = _matrix(vertices, colours, first=len(edges) + clique * vertices + 1)
    clauses = members + painted
    for exclusive in (*members, *zip(*members, strict=True), *painted):
        clauses += at_most(exclusive, 1)
    for (u, v), edge in edges.items():
        clauses += [[edge, -one[u], -other[v]] for one, other in permutations(members, 2)]
        clauses += [[-edge, -a, -b] for a, b in zip(painted[u], painted[v], strict=True)]
    return clauses


def perfect_matching(edges: Edges, encoding: str = "pairwise") -> Clauses:
    """Exactly one edge at each vertex that has any."""
    clauses, fresh = [], count(len(edges) + 1)
    for star in stars(edges).values():
        clauses += [star, *at_most(star, 1, encoding, fresh)]
    return clauses


def parity_principle(elements: int, encoding: str = "pairwise") -> Clauses:
    """Splits the elements into pairs, which takes an even number of them."""
    return perfect_matching(list(combinations(range(elements), 2)), encoding)


def chessboard(side: int, encoding: str = "pairwise", is_mutilated: bool = True) -> Clauses:
    """Covers a board with dominoes. A mutilated one lacks two opposite corners."""
    squares = range(side * side)
    across = [(square, square + 1) for square in squares if (square + 1) % side]
    down = [(square, square + side) for square in squares[:-side]]
    missing = {squares[0], squares[-1]} if is_mutilated else set()
    return perfect_matching(sorted(filter(missing.isdisjoint, across + down)), encoding)


def subset_cardinality(
    side: int, rng: Random, encoding: str = "pairwise", degree: int = 4, extra_edges: int = 1
) -> Clauses:
    """At least half of the edges at each left vertex, and at most half at each right one.

    The graph is regular but for its extra edges, one of which refutes an even degree.
    """
    edges = regular_bipartite_graph(side, degree, rng)
    absent = set(product(range(side), range(side, 2 * side))).difference(edges)
    edges = sorted(edges + rng.sample(sorted(absent), extra_edges))
    clauses, fresh = [], count(len(edges) + 1)
    for vertex, star in stars(edges).items():
        if vertex < side:
            clauses += at_least(star, (len(star) + 1) // 2, encoding, fresh)
        else:
            clauses += at_most(star, len(star) // 2, encoding, fresh)
    return clauses


def graph_colouring(
    vertices: int, edges: Edges, colours: int, is_functional: bool = True
) -> Clauses:
    """Neighbours share no colour. Unless it is functional, a vertex may have several."""
    painted = _matrix(vertices, colours)
    single = [clause for row in painted for clause in at_most(row, 1)] if is_functional else []
    clashes = [[-a, -b] for u, v in edges for a, b in zip(painted[u], painted[v], strict=True)]
    return painted + single + clashes


def ramsey(independent: int, clique: int, vertices: int) -> Clauses:
    """Asks for a graph with no independent set and no clique of these sizes."""
    edges = _edge_variables(vertices)
    return [
        [sign * edges[pair] for pair in combinations(chosen, 2)]
        for sign, size in ((1, independent), (-1, clique))
        for chosen in combinations(range(vertices), size)
    ]


def random_renaming(variables: int, rng: Random) -> dict[int, int]:
    """The image of each literal, under a random permutation with negations."""
    names = rng.sample(range(1, variables + 1), variables)
    images = {old: rng.choice((new, -new)) for old, new in enumerate(names, start=1)}
    return images | {-old: -new for old, new in images.items()}


def shuffled(clauses: Clauses, rng: Random, renaming: dict[int, int] | None = None) -> Clauses:
    """The same formula, with its variables, signs, clauses and literals shuffled."""
    images = renaming or random_renaming(largest_in(clauses), rng)
    renamed = [rng.sample([images[x] for x in clause], len(clause)) for clause in clauses]
    return rng.sample(renamed, len(renamed))
