"""What a flip does to the counts of true literals, with breaks counted on demand or kept."""

from ..literals import negate, positive, variable_of
from ..native import hot, prefetch
from .broken import add_broken, drop_broken
from .state import COUNT_MASK, VARIABLE_SHIFT, Walk

_LOG_CLAUSES_PER_TICK = 1


@hot
def _visit(walk: Walk, literal: int) -> int:
    """The end of a literal's occurrences, which are about to be read."""
    firsts = walk.formula.firsts
    walk.ticks += 1 + ((firsts[literal + 1] - firsts[literal]) >> _LOG_CLAUSES_PER_TICK)
    return firsts[literal + 1]


@hot
def breaks_of(walk: Walk, true: int, keeps_breaks: bool) -> int:
    if keeps_breaks:
        walk.ticks += 1
        return walk.breaks[variable_of(true)]
    formula = walk.formula
    counts = walk.true_counts
    breaks = 0
    for index in range(formula.firsts[true], _visit(walk, true)):
        breaks += counts[formula.occurrences[index]] == 1
    return breaks


@hot
def update_counts(walk: Walk, literal: int) -> None:
    formula, counts = walk.formula, walk.true_counts
    for index in range(formula.firsts[literal], _visit(walk, literal)):
        clause = formula.occurrences[index]
        counts[clause] += 1
        if counts[clause] == 1:
            drop_broken(walk.broken, clause)
    for index in range(formula.firsts[negate(literal)], _visit(walk, negate(literal))):
        clause = formula.occurrences[index]
        counts[clause] -= 1
        if counts[clause] == 0:
            add_broken(walk.broken, clause)


@hot
def shift_tallies(walk: Walk, literal: int, step: int) -> int:
    """Update a literal's clauses, and list in `touched` those with at most one other true one.

    Returns their number. No processor foresees which they are, so this loop has no branch.
    """
    formula = walk.formula
    key = variable_of(literal) << VARIABLE_SHIFT
    touched = 0
    for index in range(formula.firsts[literal], _visit(walk, literal)):
        walk.touched[touched] = clause = formula.occurrences[index]
        before = walk.tallies[clause]
        walk.tallies[clause] = (before + step) ^ key
        touched += before & COUNT_MASK <= 1 + (step < 0)
    return touched


@hot
def _fetch_tallies(walk: Walk, variable: int) -> None:
    firsts = walk.formula.firsts
    for index in range(firsts[positive(variable)], firsts[positive(variable + 1)]):
        prefetch(walk.tallies, walk.formula.occurrences[index])


@hot
def update_tallies(walk: Walk, literal: int) -> None:
    variable = variable_of(literal)
    mended = 0
    if len(walk.early_draws):
        _fetch_tallies(walk, variable)
    for index in range(shift_tallies(walk, literal, 1)):
        other = walk.tallies[walk.touched[index]] >> VARIABLE_SHIFT ^ variable
        if other:
            walk.breaks[other] -= 1
        else:
            drop_broken(walk.broken, walk.touched[index])
            mended += 1
    for index in range(shift_tallies(walk, negate(literal), -1)):
        other = walk.tallies[walk.touched[index]] >> VARIABLE_SHIFT
        if other:
            walk.breaks[other] += 1
        else:
            add_broken(walk.broken, walk.touched[index])
    walk.breaks[variable] = mended
