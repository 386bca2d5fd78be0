"""From DIMACS numbers to the lists and counts of a walk. Each kernel does a part of its pass."""

from ..literals import from_dimacs, negate, positive, sign_of, variable_of
from ..native import hot, kernel, prefetch
from .broken import add_broken
from .state import (
    ENDS_CLAUSE,
    IS_FALSE,
    STAYS,
    VARIABLE_SHIFT,
    Formula,
    Source,
    Units,
    Walk,
)

_AHEAD = 32  # So many literals before its turn, what a pass needs of one is fetched.


@hot
def _sift_clause(source: Source, formula: Formula) -> None:
    """While it is read, a literal that stays counts as false, which drops its repeats and ends a
    tautology.
    """
    fates, literals = source.fates, formula.literals
    start = end = formula.starts[formula.clauses]
    is_dropped, last = False, len(source.numbers) - 1
    while source.numbers[source.position]:
        literal = from_dimacs(source.numbers[source.position])
        later = positive(abs(source.numbers[min(source.position + _AHEAD, last)]))
        prefetch(fates, later)
        prefetch(formula.firsts, later)
        source.position += 1
        is_dropped |= fates[literal] == ENDS_CLAUSE
        if fates[literal] == STAYS:
            fates[literal], fates[negate(literal)] = IS_FALSE, ENDS_CLAUSE
            literals[end] = literal
            end += 1
    source.position += 1
    for position in range(start, end):
        fates[literals[position]] = fates[negate(literals[position])] = STAYS
        formula.firsts[literals[position]] += not is_dropped
    if not is_dropped:
        formula.clauses += 1
        formula.starts[formula.clauses] = end
        formula.shortest = min(formula.shortest, end - start)
        formula.longest = max(formula.longest, end - start)


@kernel
def sift(source: Source, formula: Formula, end: int) -> None:
    """Take the clauses that start before `end`, and count each literal in `firsts`."""
    while source.position < end:
        _sift_clause(source, formula)


@kernel
def list_occurrences(formula: Formula, first: int, end: int) -> None:
    """`firsts` begins with the end of each list, and is at their starts after the last clause."""
    for turn in range(first, end):
        clause = formula.clauses - 1 - turn
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            prefetch(formula.firsts, formula.literals[max(position - 2 * _AHEAD, 0)])
            later = formula.literals[max(position - _AHEAD, 0)]
            prefetch(formula.occurrences, formula.firsts[later])
            literal = formula.literals[position]
            formula.firsts[literal] -= 1
            formula.occurrences[formula.firsts[literal]] = clause


@hot
def _settle(source: Source, formula: Formula, units: Units, clause: int) -> None:
    """If all its literals are false, the next sifting finds it empty."""
    for position in range(formula.starts[clause], formula.starts[clause + 1]):
        literal = formula.literals[position]
        if source.fates[literal] == STAYS:
            source.fates[literal], source.fates[negate(literal)] = ENDS_CLAUSE, IS_FALSE
            units.literals[units.size] = literal
            units.size += 1


@kernel
def propagate(source: Source, formula: Formula, units: Units) -> None:
    for clause in range(formula.clauses):
        if units.open_counts[clause] == 1:
            _settle(source, formula, units, clause)
    while units.propagated < units.size:
        false = negate(units.literals[units.propagated])
        units.propagated += 1
        for index in range(formula.firsts[false], formula.firsts[false + 1]):
            clause = formula.occurrences[index]
            units.open_counts[clause] -= 1
            if units.open_counts[clause] == 1:
                _settle(source, formula, units, clause)


@kernel
def count_true_literals(walk: Walk, first: int, end: int) -> None:
    formula = walk.formula
    for clause in range(first, end):
        count, variables = 0, 0
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            literal = formula.literals[position]
            is_true = walk.values[variable_of(literal)] == sign_of(literal)
            count += is_true
            variables ^= is_true * variable_of(literal)
        if count == 0:
            add_broken(walk.broken, clause)
        if not walk.keeps_breaks:
            walk.true_counts[clause] = count
            continue
        walk.tallies[clause] = variables << VARIABLE_SHIFT | count
        if count == 1:
            walk.breaks[variables] += 1
