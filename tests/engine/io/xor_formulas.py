"""Small formulas with XOR lines, and their models by trying all assignments."""

from itertools import product


def random_xors(rng, variables, count):
    """XORs of any length. Some repeat a variable."""
    xors = []
    for _ in range(count):
        chosen = rng.sample(range(1, variables + 1), rng.randint(1, variables))
        chosen += rng.choices(chosen, k=rng.choice((0, 0, 0, 1, 2)))
        xors.append([variable * rng.choice((1, -1)) for variable in chosen])
    return xors


def is_odd(xor, true):
    return sum(literal in true for literal in xor) % 2 == 1


def satisfies(model, clauses, xors):
    true = set(model)
    return all(true.intersection(c) for c in clauses) and all(is_odd(xor, true) for xor in xors)


def models_of(clauses, xors, variables):
    """All models, in order."""
    assignments = product(*((-variable, variable) for variable in range(1, variables + 1)))
    return [list(model) for model in assignments if satisfies(model, clauses, xors)]


def dimacs(rng, clauses, xors, variables):
    """The file, with XORs and clauses mixed."""
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    lines += [rng.choice(("x", "x ")) + " ".join(map(str, [*xor, 0])) for xor in xors]
    rng.shuffle(lines)
    return "\n".join([f"p cnf {variables} {len(lines)}", *lines, ""])
