"""Recovery of XORs from the clauses, in which they are spelt one by one or as AND gates.

Both searches first run on a filter, which rules out nearly all of a formula in a few nanoseconds a
literal, and then look up the clauses of what is left. Each clause of an XOR that is found follows
from the formula by unit propagation.
"""

from ...cdcl.runner import Sliced
from ...literals import FIRST_LITERAL
from ..budget import Budget, in_batches, run_sliced
from ..clause_set import ClauseSet
from .and_gates import ThreeGates, try_gates
from .clause_table import filtered, take_in_marked
from .found import room_for_xors, without_room
from .siblings import BaseSearch, sift_bases, try_bases
from .xors import Xors


def find_xors(clauses: ClauseSet, budget: Budget) -> Sliced[Xors]:
    """The XORs that the clauses spell, each once for each way in which it is spelt."""
    count = len(clauses.starts) - 1
    literals = FIRST_LITERAL + 2 * clauses.variables
    bases, gates, found = BaseSearch(states=count), ThreeGates(), room_for_xors(clauses)
    table = yield from filtered(clauses, budget)
    yield from in_batches(budget, count, sift_bases, bases, table, clauses)
    yield from in_batches(budget, literals, try_gates, gates, table, clauses, found)
    if table.is_marked.numpy.any():
        yield from take_in_marked(table, clauses, budget)
        yield from run_sliced(budget, try_bases, bases, table, clauses, found)
        yield from in_batches(budget, literals, try_gates, gates, table, clauses, found)
    return without_room(found)
