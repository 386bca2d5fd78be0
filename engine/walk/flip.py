"""The flip loop: pick a broken clause, make one of its literals true, and remember the best."""

from ..literals import sign_of, variable_of
from ..native import hot, kernel
from .broken import pick_clause
from .counts import update_counts, update_tallies
from .pick import pick_literal
from .state import Walk


@hot
def note_flip(walk: Walk, variable: int) -> None:
    best = walk.best
    walk.flips += 1
    walk.flip_counts.by_variable[variable] += 1
    walk.flip_counts.total += 1
    if best.count < len(best.flips):
        best.flips[best.count] = variable
    best.count += 1
    if walk.broken.count < best.broken:
        is_complete = best.count <= len(best.flips)
        for index in range(best.count if is_complete else len(walk.values)):
            changed = best.flips[index] if is_complete else index
            best.values[changed] = walk.values[changed]
        best.broken, best.count = walk.broken.count, 0


@hot
def _flip_until(walk: Walk, tick_limit: int, keeps_breaks: bool) -> None:
    while walk.broken.count and walk.ticks < tick_limit:
        literal = pick_literal(walk, pick_clause(walk, keeps_breaks), keeps_breaks)
        walk.values[variable_of(literal)] = sign_of(literal)
        if keeps_breaks:
            update_tallies(walk, literal)
        else:
            update_counts(walk, literal)
        note_flip(walk, variable_of(literal))


@kernel
def flip_until(walk: Walk, tick_limit: int) -> None:
    """Flip until the limit or a model. The loop is compiled once for each kind of breaks."""
    if walk.keeps_breaks:
        _flip_until(walk, tick_limit, True)
    else:
        _flip_until(walk, tick_limit, False)
