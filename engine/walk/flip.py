"""probSAT (Balint and Schöning, 2012): flip a variable of a broken clause, the likelier the fewer
clauses that breaks.
"""

from ..chance import RANDOM_BITS, next_seed, random_bits
from ..literals import from_dimacs, negate, sign_of, variable_of
from ..native import hot, kernel, routine
from .state import Formula, Walk

_LOG_CLAUSES_PER_TICK = 1


@hot
def _draw(walk: Walk) -> int:
    walk.random = next_seed(walk.random)
    return random_bits(walk.random)


@hot
def _break(walk: Walk, clause: int) -> None:
    walk.places[clause] = walk.broken_count
    walk.broken[walk.broken_count] = clause
    walk.broken_count += 1


@hot
def _mend(walk: Walk, clause: int) -> None:
    walk.broken_count -= 1
    last = walk.broken[walk.broken_count]
    walk.broken[walk.places[clause]] = last
    walk.places[last] = walk.places[clause]


@routine
def _list_occurrences(formula: Formula) -> None:
    """`firsts` is all zeros. Each list fills from its end, which leaves `firsts` at its start."""
    numbers, firsts = formula.numbers, formula.firsts
    for position in range(len(numbers)):
        firsts[from_dimacs(numbers[position])] += numbers[position] != 0
    for literal in range(1, len(firsts)):
        firsts[literal] += firsts[literal - 1]
    clause = 0
    for position in range(len(numbers)):
        if numbers[position] == 0:
            clause += 1
            formula.starts[clause] = position + 1
        else:
            firsts[from_dimacs(numbers[position])] -= 1
            formula.clauses[firsts[from_dimacs(numbers[position])]] = clause


@kernel
def prepare(walk: Walk) -> None:
    """Index the formula, and count the true literals of each clause."""
    numbers, clause = walk.formula.numbers, 0
    _list_occurrences(walk.formula)
    for position in range(len(numbers)):
        number = numbers[position]
        if number:
            walk.true_counts[clause] += number * walk.values[abs(number)] > 0
            continue
        if walk.true_counts[clause] == 0:
            _break(walk, clause)
        clause += 1
    walk.best.broken = walk.broken_count
    walk.ticks += len(numbers)


@hot
def _visit(walk: Walk, literal: int) -> int:
    """The end of a literal's occurrences, which are about to be read."""
    firsts = walk.formula.firsts
    walk.ticks += 1 + ((firsts[literal + 1] - firsts[literal]) >> _LOG_CLAUSES_PER_TICK)
    return firsts[literal + 1]


@hot
def _weight(walk: Walk, literal: int) -> float:
    formula, breaks = walk.formula, 0
    for index in range(formula.firsts[negate(literal)], _visit(walk, negate(literal))):
        breaks += walk.true_counts[formula.clauses[index]] == 1
    return walk.weights[min(breaks, len(walk.weights) - 1)]


@hot
def _pick(walk: Walk) -> int:
    numbers = walk.formula.numbers
    clause = walk.broken[_draw(walk) * walk.broken_count >> RANDOM_BITS]
    start, size, total = walk.formula.starts[clause], 0, 0.0
    while numbers[start + size]:
        total += _weight(walk, from_dimacs(numbers[start + size]))
        walk.sums[size] = total
        size += 1
    threshold, chosen = total * _draw(walk) / (1 << RANDOM_BITS), 0
    while chosen < size - 1 and walk.sums[chosen] <= threshold:
        chosen += 1
    return from_dimacs(numbers[start + chosen])


@hot
def _make_true(walk: Walk, literal: int) -> None:
    formula, counts = walk.formula, walk.true_counts
    walk.values[variable_of(literal)] = sign_of(literal)
    for index in range(formula.firsts[literal], _visit(walk, literal)):
        counts[formula.clauses[index]] += 1
        if counts[formula.clauses[index]] == 1:
            _mend(walk, formula.clauses[index])
    for index in range(formula.firsts[negate(literal)], _visit(walk, negate(literal))):
        counts[formula.clauses[index]] -= 1
        if counts[formula.clauses[index]] == 0:
            _break(walk, formula.clauses[index])


@hot
def _note_flip(walk: Walk, variable: int) -> None:
    best = walk.best
    if best.count < len(best.flips):
        best.flips[best.count] = variable
    best.count += 1
    if walk.broken_count < best.broken:
        is_complete = best.count <= len(best.flips)
        for index in range(best.count if is_complete else len(walk.values)):
            changed = best.flips[index] if is_complete else index
            best.values[changed] = walk.values[changed]
        best.broken, best.count = walk.broken_count, 0


@kernel
def flip_until(walk: Walk, tick_limit: int) -> None:
    while walk.broken_count and walk.ticks < tick_limit:
        literal = _pick(walk)
        _make_true(walk, literal)
        _note_flip(walk, variable_of(literal))
        walk.flips += 1
