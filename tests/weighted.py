"""Formulas with soft clauses, and their optima by other means. A soft one is [weight, clause]."""

from itertools import combinations

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from tests import formulas

MOST_TRIED = 16  # Variables, of which brute force tries all values.
_MOST_CHOSEN = 20  # Soft clauses, of which it tries all subsets.


def wcnf(hard, soft, has_header=False):
    top = sum(weight for weight, _ in soft) + 1 if has_header else "h"
    lines = [[top, *clause, 0] for clause in hard] + [
        [weight, *clause, 0] for weight, clause in soft
    ]
    if has_header or not hard:
        variables = formulas.variables_of([*hard, *(clause for _, clause in soft)])
        lines.insert(0, ["p wcnf", variables, len(lines), *[top] * has_header])
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def cost_of(model, soft):
    true = set(model)
    return sum(weight for weight, clause in soft if true.isdisjoint(clause))


def _by_brute_force(hard, soft, names):
    rows = np.arange(1 << len(names))
    truth = {name: rows >> place & 1 == 1 for place, name in enumerate(names)}
    truth |= {-name: ~column for name, column in truth.items()}

    def holds(clause):
        return np.any([rows < 0, *(truth[literal] for literal in clause)], axis=0)

    costs = np.zeros(len(rows), np.uint64)
    for weight, clause in soft:
        costs[~holds(clause)] += np.uint64(weight)
    possible = costs[np.all([rows >= 0, *map(holds, hard)], axis=0)]
    return int(possible.min()) if len(possible) else None


def _by_subsets(solver, choices, kept=(), paid=0, least=2**64):
    """The least cost below `least`. A choice is a weight, and a literal that avoids it."""
    if paid >= least or not solver.solve(kept):
        return least
    if not choices:
        return paid
    (weight, literal), *rest = choices
    least = _by_subsets(solver, rest, (*kept, literal), paid, least)
    return _by_subsets(solver, rest, kept, paid + weight, least)


def optimum(hard, soft):
    """The least cost, or None. It is by brute force, or for a large formula by RC2."""
    names = sorted({abs(x) for clause in [*hard, *(clause for _, clause in soft)] for x in clause})
    if len(names) <= MOST_TRIED:
        return _by_brute_force(hard, soft, names)
    if not formulas.is_satisfiable(hard):
        return None
    if len(soft) <= _MOST_CHOSEN:  # RC2 can take minutes on weights that differ widely.
        numbered = list(enumerate(sorted(soft, reverse=True), names[-1] + 1))
        chosen = [[-name, *clause] for name, (_, clause) in numbered]
        with formulas.Cadical153(bootstrap_with=hard + chosen) as solver:
            return _by_subsets(solver, [(weight, name) for name, (weight, _) in numbered])
    formula = WCNF()
    formula.extend(map(list, hard))
    for weight, clause in soft:
        if weight and clause:
            formula.append(list(clause), weight)
    with RC2(formula) as rc2:
        rc2.compute()
        return rc2.cost + cost_of([], [each for each in soft if not each[1]])


def _clause(rng, variables, size):
    return [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(size)]


def _mixed(rng, variables):
    hard = [_clause(rng, variables, 3) for _ in range(rng.randint(0, 4 * variables))]
    sizes = rng.choice(((1,), (2,), (2, 3), (0, 1, 1, 1, 2, 2, 3, 5)))
    return hard, [
        _clause(rng, variables, rng.choice(sizes)) for _ in range(rng.randint(0, 3 * variables))
    ]


def independent_set(rng, variables, density=None):
    density = density or rng.uniform(0.1, 0.7)
    pairs = combinations(range(-variables, 0), 2)
    return [list(pair) for pair in pairs if rng.random() < density], [
        [v + 1] for v in range(variables)
    ]


def _cover(rng, variables):
    names = range(1, variables + 1)
    hard = [rng.sample(names, min(rng.randint(2, 4), variables)) for _ in range(2 * variables)]
    return hard, [[-name] for name in names]


def _cut(rng, variables):
    edges = [_clause(rng, variables, 2) for _ in range(2 * variables)]
    return [], edges + [[-literal for literal in edge] for edge in edges]


def _on_a_circuit(rng, variables):
    hard = list(map(list, formulas.any_formula(rng)))
    hard = hard[: len(hard) * rng.choice((6, 9, 10)) // 10]
    return hard, [_clause(rng, formulas.variables_of(hard) + 1, 1) for _ in range(variables)]


def _weights(rng, count):
    """Some are as large as the limits allow."""
    kind = rng.choice(("one", "one", "small", "small", "wide", "powers", "huge", "near"))
    huge = min((2**64 - 1) // max(count, 1), 2**63 - 1)
    draw = {
        "one": lambda: 1,
        "small": lambda: rng.randint(0, 6),
        "wide": lambda: rng.randint(1, 10 ** rng.randint(1, 9)),
        "powers": lambda: 1 << rng.randrange(50),
        "huge": lambda: rng.choice((1, rng.randint(0, huge), huge)),
        "near": lambda: huge // rng.choice((1, 5)) - rng.randint(0, 3),
    }[kind]
    return [draw() for _ in range(count)]


def any_problem(rng):
    """Hard and soft clauses, with few variables or few soft clauses."""
    variables = rng.choice((rng.randint(1, MOST_TRIED), rng.randint(12, MOST_TRIED)))
    family = rng.choice((_mixed, _mixed, independent_set, _cover, _cut, _on_a_circuit))
    hard, clauses = family(rng, variables)
    clauses += rng.choices(clauses, k=rng.choice((0, 0, 3))) if clauses else []
    return hard, list(map(list, zip(_weights(rng, len(clauses)), clauses, strict=True)))
