"""Small formulas for tests, and an independent solver to judge them."""

from itertools import combinations, product

import dratify
from pysat.solvers import Cadical153

from satd.protocol.options import OPTIONS

# Intervals so short that a formula of a few dozen variables meets every technique.
HURRIED = {
    "clean_interval": 3,
    "rephase_interval": 7,
    "alternate_interval": 5,
    "luby_unit": 2,
    "glucose_window": 2,
    "block_window": 4,
    "vivify_effort": 2.0,
    "split_conflicts": 2,
    "slice_ticks": 300,
    "share_ticks": 0,
    "flow_ticks": 0,
}


def is_satisfiable(clauses):
    if not all(clauses):
        return False
    with Cadical153(bootstrap_with=[list(clause) for clause in clauses]) as oracle:
        return oracle.solve()


def implies(clauses, clause):
    return not is_satisfiable([*clauses, *([-literal] for literal in clause)])


def is_accepted(clauses, proof):
    return dratify.check_proof(dratify.parse_dimacs(dimacs(clauses)), proof).ok


def satisfies(literals, clauses):
    true = set(literals)
    return all(-literal not in true for literal in true) and all(map(true.intersection, clauses))


def flatten(clauses):
    return [number for clause in clauses for number in (*clause, 0)]


def variables_of(clauses):
    return max(map(abs, flatten(clauses)), default=0)


def dimacs(clauses):
    lines = [f"p cnf {variables_of(clauses)} {len(clauses)}"]
    return "\n".join(lines + [" ".join(map(str, (*clause, 0))) for clause in clauses]) + "\n"


def random_literals(rng, variables, size):
    return [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), size)]


def three_sat(rng, variables):
    return [random_literals(rng, variables, 3) for _ in range(round(4.3 * variables))]


def untidy(rng, variables):
    """Mixed lengths, with units, repeated literals and tautologies."""
    sizes = rng.choices((1, 2, 3, 4, 5, 9), (1, 12, 60, 30, 10, 5), k=4 * variables)
    return [[rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(n)] for n in sizes]


def pigeons(count, holes):
    seats = [[holes * pigeon + hole + 1 for hole in range(holes)] for pigeon in range(count)]
    clashes = [[-a[hole], -b[hole]] for a, b in combinations(seats, 2) for hole in range(holes)]
    return seats + clashes


def parities(rng, variables):
    clauses = []
    for _ in range(variables):
        chosen, odd = rng.sample(range(1, variables + 1), 3), rng.randint(0, 1)
        for signs in product((1, -1), repeat=3):
            if signs.count(-1) % 2 == odd:
                clauses.append([sign * v for sign, v in zip(signs, chosen, strict=True)])
    return clauses


def colouring(rng, vertices):
    colours = [[4 * vertex + colour + 1 for colour in range(4)] for vertex in range(vertices)]
    edges = rng.sample(list(combinations(colours, 2)), 4 * vertices)
    return colours + [[-a[colour], -b[colour]] for a, b in edges for colour in range(4)]


def any_formula(rng):
    """Random or structured, and about as often satisfiable as not."""
    holes = rng.randint(2, 5)
    return rng.choice(
        (
            lambda: three_sat(rng, rng.randint(4, 70)),
            lambda: untidy(rng, rng.randint(1, 60)),
            lambda: pigeons(holes + rng.randint(0, 1), holes),
            lambda: parities(rng, rng.randint(5, 30)),
            lambda: colouring(rng, rng.randint(10, 24)),
        )
    )()


def hurried_options(rng):
    return HURRIED | {
        "restarts": rng.choice(("alternate", "glucose", "luby")),
        "phase": rng.choice(("true", "false", "random")),
        "clean_interval": rng.choice((1, 3, 10)),
        "clean_fraction": rng.choice((0.3, 0.75, 1)),
        "keep_lbd": rng.choice((0, 3)),
        "protect_lbd": rng.choice((0, 7, 255)),
        "glucose_factor": rng.choice((0.8, 1.5)),
        "glucose_decay": rng.choice((0.5, 0.9)),
    }


def any_choices(rng, *names):
    return {name: rng.choice(OPTIONS[name].choices) for name in names}


def splitting_options(rng):
    switches = ("necessary_assignments", "equivalences", "resolvents", "double_lookahead")
    return {
        **any_choices(rng, "splitting", "lookahead_measure", "sort_children", "pure_literals"),
        **{name: rng.choice(("on", "on", "off")) for name in switches},
        "split_by": rng.choice(("lookahead", "lookahead", "vsids")),
        "split_conflicts": rng.choice((0, 1, 4)),
        "lookahead_ticks": rng.choice((0, 1000, 5000, 100_000)),
        "preselect_count": rng.choice((1, 4, 50)),
    }
