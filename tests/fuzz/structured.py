"""Random formulas with symmetry, XORs or cardinality constraints.

Most are satisfiable and have few models, since a wrong step then loses them all. So a formula grows
by whole orbits, XORs or constraints until it has no model, and mostly gives the last one back.
"""

from itertools import combinations, count, islice
from typing import NamedTuple

from bench.formulas import graphs, structured
from bench.formulas.encodings import ENCODINGS, at_least, at_most, xor_clauses
from tests import formulas
from tests.daemon.run.test_soundness import searched_formula
from tests.engine.gauss.xor_formulas import gated, hashed, quadratic
from tests.formulas import random_literals

_LARGEST_ORBIT = 200
_MOST_CLAUSES = 900


class WithXors(NamedTuple):
    """Clauses, and XOR lines beside them."""

    clauses: list
    xors: list

    def spelt(self):
        return [clause for xor in self.xors for clause in xor_clauses(xor)] + self.clauses


def _plain(clauses):
    return WithXors(clauses, [])


def _grown(rng, start, draw_part):
    """`start` and further parts, up to about the one that leaves no model."""
    parts = [start]
    with formulas.Cadical153(bootstrap_with=start.spelt()) as oracle:
        while oracle.solve() and oracle.nof_clauses() < _MOST_CLAUSES and len(parts) < 400:
            parts.append(draw_part())
            oracle.append_formula(parts[-1].spelt())
    given_back = rng.choice((0, 0, 1, 1, 1, 1, 2, len(parts) // 4))
    kept = parts[: max(len(parts) - given_back, 1)]
    return WithXors(*([row for rows in field for row in rows] for field in zip(*kept, strict=True)))


def _with_negations(images):
    return images | {-old: -new for old, new in images.items()}


def _cycles(*cycles):
    """The generator that maps each literal of a cycle to the next."""
    return _with_negations({a: b for c in cycles for a, b in zip(c, [*c[1:], c[0]], strict=True)})


def _orbit(clause, generators):
    """The clause's images under the group, or none if they are too many."""
    orbit = [frozenset(clause)]
    seen = set(orbit)
    for known in orbit:
        for generator in generators:
            if (image := frozenset(generator.get(x, x) for x in known)) not in seen:
                seen.add(image)
                orbit.append(image)
        if len(orbit) > _LARGEST_ORBIT:
            return []
    return list(map(sorted, orbit))


def _closed(rng, variables, generators, start=()):
    """Random clauses with their orbits. Those in `start` must have theirs."""
    sizes = rng.choice(((3,), (3,), (2, 3, 3, 4), (2, 2, 3, 5), (3, 4, 4)))

    def draw_orbit():
        clause = random_literals(rng, variables, min(rng.choice(sizes), variables))
        return _plain(_orbit(clause, generators))

    return _grown(rng, _plain(list(start)), draw_orbit)


def _any_generator(rng, variables):
    """Cycles of one length. Some end in the negation of their start, as a negation alone does."""
    length = rng.choice((1, 2, 2, 2, 3, 4))
    moved = random_literals(rng, variables, rng.choice((variables, rng.randint(1, variables))))
    cycles = [moved[end - length : end] for end in range(length, len(moved) + 1, length)]
    twisted = 1 if length == 1 else rng.choice((0, 0, 0.5))
    return _cycles(*(c + [-x for x in c] if rng.random() < twisted else c for c in cycles))


def any_group(rng):
    variables = rng.choice((rng.randint(4, 12), rng.randint(12, 70)))
    generators = rng.randint(1, 3) if variables < 9 else rng.choice((1, 1, 1, 2))
    return _closed(rng, variables, [_any_generator(rng, variables) for _ in range(generators)])


def _interchanging(rows):
    """Generators of all permutations of the rows."""
    return [_cycles(*zip(*chosen, strict=True)) for chosen in (rows[:2], rows)]


def rows_and_columns(rng):
    """A matrix with interchangeable rows, and perhaps columns, beside some other variables."""
    height, width = rng.randint(2, 5), rng.randint(2, 7)
    rows = [list(range(1 + row * width, 1 + (row + 1) * width)) for row in range(height)]
    columns = list(map(list, zip(*rows, strict=True)))
    generators = _interchanging(rows) + (_interchanging(columns) if rng.random() < 0.4 else [])
    start = []
    for lines in (rows, columns):
        start += lines if rng.random() < 0.4 else []
        if rng.random() < 0.25:
            start += [clause for line in lines for clause in at_most(line, 1)]
    return _closed(rng, height * width + rng.choice((0, 2, 10)), generators, start)


def graph_property(rng):
    """The variables are a graph's edges, and its vertices are interchangeable."""
    vertices = rng.randint(4, 6)
    edges = dict(zip(map(frozenset, combinations(range(vertices), 2)), count(1)))
    generators = [
        _with_negations({old: edges[frozenset(order[v] for v in e)] for e, old in edges.items()})
        for order in ([1, 0, *range(2, vertices)], [*range(1, vertices), 0])
    ]
    return _closed(rng, len(edges), generators)


def _any_encoding(rng):
    return rng.choice(list(ENCODINGS))


def _pigeonhole(rng):
    holes, per_hole = rng.choice(((rng.randint(2, 6), 1), (rng.randint(2, 3), 2), (2, 3)))
    pigeons = holes * per_hole + rng.choice((-1, 0, 0, 1))
    return structured.pigeonhole(pigeons, holes, _any_encoding(rng), per_hole)


def _colouring(rng):
    vertices, colours = rng.randint(6, 16), rng.randint(3, 5)
    edges = graphs.random_graph(vertices, min(vertices * colours, vertices**2 // 3), rng)
    return structured.graph_colouring(vertices, edges, colours, rng.random() < 0.5)


def known_family(rng):
    """At its border, on either side."""
    encoding, is_over, size = _any_encoding(rng), rng.random() < 0.3, rng.randint(2, 4)
    families = (
        lambda: _pigeonhole(rng),
        lambda: _pigeonhole(rng),
        lambda: _colouring(rng),
        lambda: structured.tseitin(2 * size + 2, rng.choice((3, 4)), rng, is_over),
        lambda: structured.clique_colouring(size + rng.randint(1, 2), size, size - is_over),
        lambda: structured.parity_principle(2 * size - is_over, encoding),
        lambda: structured.chessboard(rng.choice((4, 4, 5, 6)), encoding, is_over),
        lambda: structured.subset_cardinality(size + 4, rng, encoding, extra_edges=int(is_over)),
        lambda: structured.ramsey(3, *rng.choice(((3, 5), (3, 6), (4, 7), (4, 8)))),
    )
    return _plain(rng.choice(families)())


def xor_system(rng):
    """XORs, perhaps among clauses, and on the outputs of AND gates."""
    variables = inputs = rng.randint(5, 40)
    gates = []
    for _ in range(rng.choice((0, 0, 3, inputs))):
        a, b = random_literals(rng, inputs, 2)
        variables += 1
        gates += [[-variables, a], [-variables, b], [variables, -a, -b]]
    sizes = rng.choice(((3,), (2, 3, 4), (3, 4, 5), (3, 4, 6, 8)))
    clause_share = rng.choice((0, 0, 0.3, 0.7))

    def draw_part():
        if rng.random() < clause_share:
            return _plain([random_literals(rng, variables, rng.choice((2, 3, 3)))])
        return WithXors([], [random_literals(rng, variables, min(rng.choice(sizes), variables))])

    return _grown(rng, _plain(gates), draw_part)


def long_xors(rng):
    """Chains of short XORs, among clauses or on gates. They are for a matrix in the search."""
    size = rng.randint(8, 20)
    families = (
        lambda: hashed(rng, 2 * size, size + rng.randint(-4, 2)),
        lambda: gated(rng, size, size + rng.randint(-3, 1)),
        lambda: quadratic(rng, rng.randint(4, 6)),
    )
    return _plain(rng.choice(families)())


def flow(rng):
    """Left vertices need edges, and right ones take few. The needs rise until they are too much."""
    left, right = rng.randint(3, 9), rng.randint(2, 8)
    edges = [
        (u, left + v)
        for u in range(left)
        for v in rng.sample(range(right), rng.randint(2, min(right, 5)))
    ]
    stars, fresh = graphs.stars(edges), count(len(edges) + 1)
    encodings = rng.choice((list(ENCODINGS), [_any_encoding(rng)]))
    most, limits = rng.choice((1, 1, 2, 3)), []
    for star in islice(stars.values(), left, None):
        limits += at_most(star, rng.randint(1, most), rng.choice(encodings), fresh)
    needs = ((stars[u], need) for need in count(1) for u in range(left))

    def draw_need():
        star, need = next(needs)
        return _plain(at_least(star, min(need, len(star)), rng.choice(encodings), fresh))

    return _grown(rng, _plain(limits), draw_need)


def matching(rng):
    vertices = rng.randint(6, 16)
    edges = graphs.random_graph(vertices, rng.randint(vertices, 2 * vertices + 3), rng)
    return _plain(structured.perfect_matching(edges, _any_encoding(rng)))


def cardinalities(rng):
    """Constraints that overlap in any way."""
    variables = rng.randint(8, 24)
    fresh, is_signed = count(variables + 1), rng.random() < 0.3

    def draw_constraint():
        literals = random_literals(rng, variables, rng.randint(3, 7))
        literals = literals if is_signed else list(map(abs, literals))
        bound, encode = rng.randint(1, len(literals) // 2), rng.choice((at_most, at_least))
        return _plain(encode(literals, bound, _any_encoding(rng), fresh))

    return _grown(rng, _plain([]), draw_constraint)


FAMILIES = (any_group, rows_and_columns, known_family) * 4 + (xor_system,) * 3
FAMILIES += (graph_property, long_xors, flow) * 2 + (matching, cardinalities)


def _variables_of(formula):
    return formulas.variables_of(formula.clauses + formula.xors)


def _joined(rng, formula):
    """With a second formula, which shares a few variables or none, or is a copy."""
    other = rng.choice((formula, rng.choice(FAMILIES)(rng), _plain(searched_formula(rng))))
    shift = max(_variables_of(formula) - rng.choice((0, 0, 1, 3)), 0)
    moved = ([[x + (shift if x > 0 else -shift) for x in row] for row in rows] for rows in other)
    return WithXors(*(ours + theirs for ours, theirs in zip(formula, moved, strict=True)))


def _marred(rng, clauses):
    """Nearly the same structure: one clause is dropped, added, or changed in one literal."""
    variables = formulas.variables_of(clauses)
    (first, *rest), *others = rng.sample(clauses, len(clauses))
    added = random_literals(rng, variables, min(rng.randint(1, 3), variables))
    stand_ins = ([], [], [[first, *rest], added], [[-first, *rest]], [[first, *rest, added[0]]])
    return others + rng.choice(stand_ins)


def formula(rng, may_have_xors=False):
    """A shuffled one. Its XORs are clauses, unless it may have them as lines."""
    drawn = rng.choice(FAMILIES)(rng)
    if rng.random() < 0.2:
        drawn = _joined(rng, drawn)
    clauses, xors = drawn if may_have_xors else _plain(drawn.spelt())
    while clauses and rng.random() < 0.3:
        clauses = _marred(rng, clauses)
    unused = rng.choice((0, 0, 0, 5))
    renaming = structured.random_renaming(_variables_of(drawn) + unused, rng)
    return WithXors(*(structured.shuffled(rows, rng, renaming) for rows in (clauses, xors)))
