"""Small formulas in which long XORs meet other constraints."""

from itertools import combinations, count

from bench.formulas.encodings import ENCODINGS, xor_clauses
from bench.formulas.structured import shuffled
from tests.formulas import random_literals


def long_xor(literals, fresh, piece=4):
    """An odd number of the literals is true."""
    if len(literals) <= piece:
        return xor_clauses(literals)
    link = next(fresh)
    rest = long_xor([link, *literals[piece - 1 :]], fresh, piece)
    return xor_clauses([*literals[: piece - 1], -link]) + rest


def hashed(rng, variables, xors, ratio=2):
    """Random clauses, and XORs on half of their variables each."""
    fresh = count(variables + 1)
    clauses = [random_literals(rng, variables, 3) for _ in range(int(ratio * variables))]
    for _ in range(xors):
        literals = random_literals(rng, variables, variables // 2)
        clauses += long_xor(literals, fresh, rng.choice((3, 4, 5)))
    return clauses


def gated(rng, inputs, xors):
    """XORs on inputs, and on AND gates and multiplexers of those."""
    fresh, clauses, terms = count(inputs + 1), [], list(range(1, inputs + 1))
    for _ in range(2 * inputs):
        output, (a, b, c) = next(fresh), random_literals(rng, inputs, 3)
        if rng.random() < 0.2:
            clauses += [[-a, -b, output], [-a, b, -output], [a, -c, output], [a, c, -output]]
        else:
            factors = rng.choice(([a, b], [a, b, c]))
            clauses += [[output, *(-x for x in factors)], *([-output, x] for x in factors)]
        terms.append(output)
    for _ in range(xors):
        chosen = rng.sample(terms, rng.randint(3, inputs))
        clauses += long_xor([rng.choice((x, -x)) for x in chosen], fresh)
    return clauses


def quadratic(rng, inputs):
    """Twice as many random quadratic equations as unknowns."""
    fresh, clauses, terms = count(inputs + 1), [], list(range(1, inputs + 1))
    for a, b in combinations(range(1, inputs + 1), 2):
        terms.append(output := next(fresh))
        clauses += [[-output, a], [-output, b], [output, -a, -b]]
    for _ in range(2 * inputs):
        clauses += long_xor([rng.choice((x, -x)) for x in terms if rng.random() < 0.5], fresh)
    return clauses


def noisy_parities(rng, unknowns, errors):
    """Twice as many XORs as unknowns, of which at most so many may fail."""
    faults = list(range(unknowns + 1, 3 * unknowns + 1))
    fresh, clauses = count(3 * unknowns + 1), []
    for fault in faults:
        clauses += long_xor([fault, *random_literals(rng, unknowns, unknowns // 2)], fresh)
    return clauses + ENCODINGS[rng.choice(("sequential", "totalizer"))](faults, errors, fresh)


def xor_formula(rng):
    """About as often satisfiable as not."""
    size = rng.randint(8, 18)
    if rng.random() < 0.4:
        clauses = hashed(rng, size + 4, round(0.6 * size) + rng.randint(0, 3))
    elif rng.random() < 0.6:
        clauses = gated(rng, size - 2, size - rng.randint(1, 4))
    else:
        clauses = noisy_parities(rng, size // 2 + 2, rng.randint(1, 2))
    return shuffled(clauses, rng)
