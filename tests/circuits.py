"""Random circuits, written as clauses in the ways that encoders do."""

from itertools import count, product

from tests import formulas


def netlist(rng, inputs, gates):
    """Per gate, its kind and two earlier literals. Gates are numbered on from the inputs."""
    made = {}
    for output in range(inputs + 1, inputs + gates + 1):
        near = range(max(output - 2 * inputs, 1), output)
        made[output] = rng.choice("aax"), [rng.choice((x, -x)) for x in rng.sample(near, 2)]
    return made


def _value(gates, literal, known):
    if abs(literal) not in known:
        kind, (first, second) = gates[abs(literal)]
        a, b = _value(gates, first, known), _value(gates, second, known)
        known[abs(literal)] = a and b if kind == "a" else a != b
    return known[abs(literal)] == (literal > 0)


def _cut(rng, gates, output, width):
    leaves = {abs(x) for x in gates[output][1]}
    for _ in range(rng.randint(0, 2 * width)):
        if inner := sorted(leaves & gates.keys()):
            leaf = rng.choice(inner)
            wider = leaves - {leaf} | {abs(x) for x in gates[leaf][1]}
            leaves = wider if len(wider) <= width else leaves
    return sorted(leaves)


def _prime_cover(rows):
    """Cubes that cover these rows and no other, each with None for an input that does not count."""
    cubes, left = [], set(rows)
    while left:
        cube = min(left)
        for place in range(len(cube)):
            wider = (*cube[:place], None, *cube[place + 1 :])
            cube = wider if _rows_of(wider) <= rows else cube
        cubes.append(cube)
        left -= _rows_of(cube)
    return cubes


def _rows_of(cube):
    return set(product(*((False, True) if value is None else (value,) for value in cube)))


def mapped(rng, gates, outputs, width, fresh):
    """Clauses for cuts of up to `width` inputs, as a mapper's. Also the outputs' variables."""
    names, clauses = {}, []

    def name(signal):
        if signal in gates and signal not in names:
            leaves = _cut(rng, gates, signal, width)
            inputs, names[signal] = list(map(name, leaves)), next(fresh)
            rows = _rows_of([None] * len(leaves))
            true = {r for r in rows if _value(gates, signal, dict(zip(leaves, r, strict=True)))}
            for sign, part in ((1, true), (-1, rows - true)):
                for cube in _prime_cover(part):
                    pairs = zip(inputs, cube, strict=True)
                    others = [-x if value else x for x, value in pairs if value is not None]
                    clauses.append([sign * names[signal], *others])
        return names.get(signal, signal)

    return clauses, list(map(name, outputs))


def mapped_miter(rng, size=0, inputs=0, is_equal=False):
    """Says that two mappings of a circuit differ. They can only if a gate of one was changed."""
    size, inputs = size or rng.randint(5, 50), inputs or rng.randint(3, 8)
    gates, fresh = netlist(rng, inputs, size), count(inputs + 1)
    outputs = list(gates)[-inputs:]
    clauses, left = mapped(rng, gates, outputs, rng.randint(2, 5), fresh)
    if not is_equal and rng.random() < 0.5:
        changed = rng.choice(list(gates))
        kind, (first, second) = gates[changed]
        gates[changed] = kind, [-first, second]
    more, right = mapped(rng, gates, outputs, rng.randint(2, 5), fresh)
    differences = [next(fresh) for _ in outputs]
    for triple in zip(differences, left, right, strict=True):
        more += formulas.xor_clauses(list(triple), is_odd=False)
    return [*clauses, *more, differences]
