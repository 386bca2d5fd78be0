"""Small formulas for tests, and an independent solver to judge them."""

from itertools import combinations, count, product
from random import Random

from pysat.solvers import Cadical153

from bench.formulas.encodings import xor_clauses
from bench.formulas.graphs import random_graph
from bench.formulas.structured import graph_colouring
from bench.formulas.structured import pigeonhole as pigeons
from satd.protocol.options import OPTIONS

SIMPLIFYING = ("circuit", "congruence", "sweep", "subsume", "eliminate", "factor")

# For tests of the search on pigeonholes, parities or colourings, which need none in a plain job.
NO_STRUCTURE = {"structure_ticks": 0}

# For tests of the search itself, whose small formulas simplifying would answer.
UNSIMPLIFIED = {"preprocess": "off", "simplify_interval": 0, "lucky": "off"} | NO_STRUCTURE

# Intervals so short that a formula of a few dozen variables meets every technique.
HURRIED = {
    "clean_interval": 3,
    "rephase_interval": 7,
    "alternate_interval": 5,
    "bandit_start": 3,
    "bandit_stretch": 2,
    "luby_unit": 2,
    "glucose_window": 2,
    "block_window": 4,
    "vivify_effort": 2.0,
    "vivify_given_effort": 1.0,
    "walk_effort": 4.0,
    "simplify_interval": 4,
    "eliminate_every": 1,
    "restart_gap": 1,
    **{f"{technique}_effort": 30.0 for technique in SIMPLIFYING},
    "preprocess_conflicts": 1,
    "preprocess_ticks": 100,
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


def satisfies(literals, clauses):
    true = set(literals)
    return all(-literal not in true for literal in true) and all(map(true.intersection, clauses))


def flatten(clauses):
    return [number for clause in clauses for number in (*clause, 0)]


def variables_of(clauses):
    return max(map(abs, flatten(clauses)), default=0)


def all_models(clauses, variables):
    """By brute force, in order."""
    every = product(*((-variable, variable) for variable in range(1, variables + 1)))
    return [model for model in every if satisfies(model, clauses)]


def dimacs(clauses, variables=0):
    lines = [f"p cnf {variables or variables_of(clauses)} {len(clauses)}"]
    return "\n".join(lines + [" ".join(map(str, (*clause, 0))) for clause in clauses]) + "\n"


def random_literals(rng, variables, size):
    return [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), size)]


def three_sat(rng, variables):
    return [random_literals(rng, variables, 3) for _ in range(round(4.3 * variables))]


def untidy(rng, variables):
    """Mixed lengths, with units, repeated literals and tautologies."""
    sizes = rng.choices((1, 2, 3, 4, 5, 9), (1, 12, 60, 30, 10, 5), k=4 * variables)
    return [[rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(n)] for n in sizes]


def clashes(items):
    """Each item takes one of five values, and so many random pairs clash that there is no model.

    It is shaped like a pigeonhole formula, and has no symmetry, parity or counting to decide it.
    Refuting 40 items takes some thousand conflicts, and each further 10 about three times as many.
    """
    rng, pairs = Random(items), set()
    choices = [list(range(5 * item + 1, 5 * item + 6)) for item in range(items)]
    while len(pairs) < 39 * items:
        pairs.add(tuple(sorted(-rng.choice(values) for values in rng.sample(choices, 2))))
    return choices + sorted(map(list, pairs))


def latin_square_with_holes(rng, order):
    """Asks to fill the 60% of a Latin square that were wiped out."""
    clauses, cells = [], list(product(range(order), repeat=2))

    def variable(row, column, symbol):
        return (row * order + column) * order + symbol + 1

    for a, b in cells:
        for line in zip(*(((a, b, x), (a, x, b), (x, a, b)) for x in range(order)), strict=True):
            choices = [variable(*triple) for triple in line]
            clauses += [choices, *([-x, -y] for x, y in combinations(choices, 2))]
    given = rng.sample(cells, len(cells) * 2 // 5)
    return clauses + [[variable(row, column, (row + column) % order)] for row, column in given]


def parities(rng, variables):
    clauses = []
    for _ in range(variables):
        chosen, is_even = rng.sample(range(1, variables + 1), 3), rng.randint(0, 1)
        clauses += xor_clauses(chosen, is_odd=not is_even)
    return clauses


def colouring(rng, vertices):
    edges = random_graph(vertices, 4 * vertices, rng)
    return graph_colouring(vertices, edges, 4, is_functional=False)


def _gate_clauses(output, inputs, table):
    """One clause for each row. An AND gets its short form."""
    if table is None:
        return [[output, *(-x for x in inputs)], *([-output, x] for x in inputs)]
    rows = product((1, -1), repeat=len(inputs))
    return [
        [*(-sign * x for sign, x in zip(row, inputs, strict=True)), output if value else -output]
        for row, value in zip(rows, table, strict=True)
    ]


def miter(rng, gates, is_equal=False):
    """Says that a circuit and its copy differ. They do only if a gate of the copy was changed."""
    width, clauses = rng.randint(4, 12), []
    fresh = count(width + 1)
    signals = [(x, x) for x in range(1, width + 1)]
    changed = None if is_equal or rng.random() < 0.5 else rng.randrange(gates)
    for index in range(gates):
        chosen = rng.sample(signals[-10:], rng.choice((2, 2, 3, 3, 4)))
        signs, outputs = [rng.choice((1, -1)) for _ in chosen], (next(fresh), next(fresh))
        kind, table = rng.choice("aaxit"), [rng.random() < 0.5 for _ in range(2 ** len(chosen))]
        table[0] = not table[-1]
        if kind == "x":
            table = [row.bit_count() % 2 for row in range(len(table))]
        for side, output in enumerate(outputs):
            inputs = [sign * pair[side] for sign, pair in zip(signs, chosen, strict=True)]
            inputs[0] *= -1 if side and index == changed else 1
            if kind == "i" and len(inputs) == 3:
                test, then, other = inputs
                clauses += [[-test, -s * then, s * output] for s in (1, -1)]
                clauses += [[test, -s * other, s * output] for s in (1, -1)]
            else:
                clauses += _gate_clauses(output, inputs, None if kind in "ai" else table)
        signals.append(outputs)
    differences = [next(fresh) for _ in range(3)]
    for difference, pair in zip(differences, signals[-3:], strict=True):
        clauses += _gate_clauses(difference, pair, (0, 1, 1, 0))
    return [*clauses, differences]


def any_formula(rng):
    """Random or structured, and about as often satisfiable as not."""
    holes = rng.randint(2, 5)
    return rng.choice(
        (
            lambda: three_sat(rng, rng.randint(4, 70)),
            lambda: untidy(rng, rng.randint(1, 60)),
            lambda: pigeons(holes + rng.randint(0, 1), holes),
            lambda: miter(rng, rng.randint(3, 30)),
            lambda: parities(rng, rng.randint(5, 30)),
            lambda: colouring(rng, rng.randint(10, 24)),
        )
    )()


def hurried_options(rng):
    switches = ("queue", "reuse_trail", "target_phases", "minimize", "shrink", "bump_reasons")
    switches += ("substitute", "gates", "preprocess")
    return HURRIED | {
        "restarts": rng.choice(("alternate", "alternate", "focused", "glucose", "luby")),
        "stable_scores": rng.choice(("bandit", "bandit", "vsids", "chb")),
        "phase": rng.choice(("true", "false", "random")),
        "clean_interval": rng.choice((1, 3, 10)),
        "clean_fraction": rng.choice((0.3, 0.75, 1)),
        "keep_lbd": rng.choice((0, 3)),
        "protect_lbd": rng.choice((0, 7, 255)),
        "glucose_factor": rng.choice((0.8, 1.5)),
        "glucose_decay": rng.choice((0.5, 0.9)),
        "chrono_levels": rng.choice((0, 1, 1)),
        "eager_subsume": rng.choice((0, 4, 4)),
        "lucky": rng.choice(("on", "off", "off")),
        **{name: rng.choice(("on", "on", "off")) for name in switches},
        **{f"{name}_effort": rng.choice((0, 0.3, 3, 100)) for name in SIMPLIFYING},
        "simplify_interval": rng.choice((1, 4, 12)),
        "eliminate_every": rng.choice((1, 1, 2)),
        "eliminate_bound": rng.choice((0, 2, 16)),
        "sweep_clauses": rng.choice((12, 512)),
    }


def any_choices(rng, *names):
    return {name: rng.choice(OPTIONS[name].choices) for name in names}


def splitting_options(rng):
    switches = ("necessary_assignments", "equivalences", "resolvents", "double_lookahead")
    return {
        "splitting": rng.choice(("simple", "scatter", "tabu")),
        **any_choices(rng, "lookahead_measure", "sort_children", "pure_literals"),
        **{name: rng.choice(("on", "on", "off")) for name in switches},
        "split_by": rng.choice(("lookahead", "lookahead", "vsids")),
        "split_conflicts": rng.choice((0, 1, 4)),
        "lookahead_ticks": rng.choice((0, 1000, 5000, 100_000)),
        "preselect_count": rng.choice((1, 4, 50)),
    }
