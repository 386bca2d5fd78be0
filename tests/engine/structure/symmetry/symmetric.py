"""Small random formulas with planted symmetries, most of them satisfiable."""

from itertools import chain, combinations, permutations, product

from bench.formulas import structured
from bench.formulas.graphs import random_graph


def closure(clauses, generators):
    """The clauses and all their images. A generator maps some variables to literals."""
    found = set(map(frozenset, clauses))
    waiting = sorted(found, key=sorted)
    for clause in waiting:
        for generator in generators:
            image = frozenset(generator.get(abs(x), abs(x)) * (x // abs(x)) for x in clause)
            if image not in found:
                found.add(image)
                waiting.append(image)
    return [sorted(clause) for clause in waiting]


def _random_clauses(rng, variables, count, longest=4):
    sizes = (min(rng.randint(2, longest), variables) for _ in range(count))
    positive = rng.choice((0.2, 0.5))
    chosen = (rng.sample(range(1, variables + 1), size) for size in sizes)
    return [[x if rng.random() < positive else -x for x in clause] for clause in chosen]


def _swaps(things, points, renamed):
    """The action of each swap of neighbouring points on the variables of these things."""
    number = {thing: variable for variable, thing in enumerate(things, start=1)}
    swaps = ({point: point + 1, point + 1: point} for point in range(points - 1))
    return [{number[thing]: number[renamed(thing, swap)] for thing in things} for swap in swaps]


def matrix(rng):
    """Its rows are interchangeable, and perhaps its columns. Each row may need a true literal."""
    rows, columns = rng.randint(2, 5), rng.randint(2, 4)
    cells = list(product(range(rows), range(columns)))
    generators = _swaps(cells, rows, lambda cell, swap: (swap.get(cell[0], cell[0]), cell[1]))
    if rng.random() < 0.5:
        generators += _swaps(
            cells, columns, lambda cell, swap: (cell[0], swap.get(cell[1], cell[1]))
        )
    clauses = _random_clauses(rng, len(cells) + 1, rng.randint(1, 4), longest=3)
    return closure(clauses + [list(range(1, columns + 1))] * rng.randint(0, 1), generators)


def graph(rng):
    """Its variables are the edges of a complete graph, which may be directed."""
    vertices, form = rng.randint(3, 5), rng.choice((tuple, frozenset))
    edges = list(dict.fromkeys(map(form, permutations(range(vertices), 2))))
    generators = _swaps(edges, vertices, lambda edge, swap: form(swap.get(v, v) for v in edge))
    return closure(_random_clauses(rng, len(edges), rng.randint(1, 3)), generators)


def any_group(rng):
    """A few permutations with negations, each of a few variables."""
    variables, generators = rng.randint(4, 12), []
    for _ in range(rng.randint(1, 2)):
        moved = rng.sample(range(1, variables + 1), rng.randint(2, min(variables, 5)))
        images = [x * rng.choice((1, 1, -1)) for x in rng.sample(moved, len(moved))]
        generators.append(dict(zip(moved, images, strict=True)))
    return closure(_random_clauses(rng, variables, rng.randint(2, 8)), generators)


def with_twins(clauses, is_xor):
    """Each variable is replaced by the OR of two, or by their XOR."""

    def spelt(literal):
        one, other = 2 * abs(literal) - 1, 2 * abs(literal)
        if is_xor:
            return [(one, other), (-one, -other)] if literal > 0 else [(one, -other), (-one, other)]
        return [(one, other)] if literal > 0 else [(-one,), (-other,)]

    return [[*chain(*parts)] for clause in clauses for parts in product(*map(spelt, clause))]


def lifted(rng):
    return with_twins(any_group(rng)[:10], is_xor=rng.random() < 0.5)


def relativized_pigeons(pigeons, places, holes):
    """Each pigeon rests at a place of its own, and each place in use leads to a hole of its own."""
    clauses = structured.pigeonhole(pigeons, places)
    first = pigeons * places + 1
    used = range(first, first + places)
    leads = [range(used.stop + holes * i, used.stop + holes * (i + 1)) for i in range(places)]
    clauses += [[-rests, used[(rests - 1) % places]] for rests in range(1, first)]
    clauses += [[-used[i], *leads[i]] for i in range(places)]
    for i, j in combinations(range(places), 2):
        clauses += [[-used[i], -used[j], -a, -b] for a, b in zip(leads[i], leads[j], strict=True)]
    return clauses


def known_family(rng):
    vertices, small, smaller = rng.randint(4, 7), rng.randint(2, 4), rng.randint(2, 3)
    edges = random_graph(vertices, vertices + 2, rng)
    families = (
        lambda: structured.pigeonhole(vertices, small, per_hole=smaller - 1),
        lambda: structured.graph_colouring(vertices, edges, small, rng.random() < 0.5),
        lambda: structured.clique_colouring(4, small, smaller),
        lambda: structured.ramsey(3, smaller + 1, vertices),
        lambda: structured.parity_principle(vertices),
        lambda: structured.tseitin(6, 3, rng, is_odd=False),
        lambda: relativized_pigeons(small, 4, smaller),
    )
    return rng.choice(families)()


def symmetric_formula(rng):
    kind = rng.choice((matrix, matrix, graph, any_group, lifted, known_family))
    return structured.shuffled(kind(rng), rng)
