"""Local search for a packing: at least so many items, within limits on sets of them.

That is what an independent set, a vertex cover or a set cover under one counter is. A walk on the
clauses is lost among the counter's auxiliary variables. This one keeps all limits, and takes the
item that displaces fewest others. It starts again often, since its first choices decide much.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...chance import RANDOM_BITS, next_seed, random_bits
from ...formula import Numbers
from ...native import Array, Struct, hot, i32, i64, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced, spend
from .constraints import Constraints

_MOST_TICKS = 800_000_000
_TICKS_PER_PLACE = 3000  # For each item of each limit.
_SORTING_TICKS = 20
_FIRST_RUN = 12  # In steps for each item that is needed.
_RUN_GROWTH = 1.01
_TABU_STEPS = 3
_NEVER = 1 << 62


class PackingWalk(Struct):
    """The items and the limits, which items are taken, and the state of the search."""

    members: Array[i32]  # The items of each limit in turn.
    member_starts: Array[i32]
    limits: Array[i32]  # The limits of each item in turn.
    limit_starts: Array[i32]
    spare: Array[i32]  # Per limit, how many more items it allows.
    blockers: Array[i32]  # Per item, its limits that allow no more.
    is_taken: Array[bool]
    dropped_at: Array[i64]
    missing: int  # The items that are needed yet.
    step: int
    run_steps: float
    run_end: int
    seed: int
    last_tick: int


@hot
def _draw(packing: PackingWalk) -> int:
    packing.seed = next_seed(packing.seed)
    return random_bits(packing.seed)


@routine
def _flip(packing: PackingWalk, item: int, budget: Budget) -> None:
    change = -1 if packing.is_taken[item] else 1
    packing.is_taken[item] = change > 0
    packing.missing -= change
    visits = packing.limit_starts[item + 1] - packing.limit_starts[item]
    for place in range(packing.limit_starts[item], packing.limit_starts[item + 1]):
        limit = packing.limits[place]
        spare = packing.spare[limit]
        packing.spare[limit] = spare - change
        if min(spare, spare - change) == 0:
            visits += packing.member_starts[limit + 1] - packing.member_starts[limit]
            for position in range(packing.member_starts[limit], packing.member_starts[limit + 1]):
                packing.blockers[packing.members[position]] += change
    budget.ticks += 2 + visits // 2


@hot
def _best_item(packing: PackingWalk, budget: Budget) -> int:
    """One that was just dropped comes last, unless it is free. Chance breaks ties."""
    best, best_rank = 0, _NEVER
    budget.ticks += len(packing.blockers) // 3
    for item in range(len(packing.blockers)):
        blockers = packing.blockers[item]
        if blockers <= best_rank >> RANDOM_BITS and not packing.is_taken[item]:
            if blockers and packing.step - packing.dropped_at[item] <= _TABU_STEPS:
                blockers += len(packing.spare)
            rank = blockers << RANDOM_BITS | _draw(packing)
            if rank < best_rank:
                best, best_rank = item, rank
    return best


@hot
def _any_taken(packing: PackingWalk, limit: int) -> int:
    chosen, highest = 0, -1
    for position in range(packing.member_starts[limit], packing.member_starts[limit + 1]):
        draw = _draw(packing)
        if packing.is_taken[packing.members[position]] and draw > highest:
            chosen, highest = packing.members[position], draw
    return chosen


@hot
def _take(packing: PackingWalk, item: int, budget: Budget) -> None:
    place = packing.limit_starts[item]
    while packing.blockers[item]:
        if not packing.spare[packing.limits[place]]:
            displaced = _any_taken(packing, packing.limits[place])
            _flip(packing, displaced, budget)
            packing.dropped_at[displaced] = packing.step
        place += 1
    budget.ticks += (place - packing.limit_starts[item]) // 4
    _flip(packing, item, budget)


@hot
def _start_again(packing: PackingWalk, budget: Budget) -> None:
    for item in range(len(packing.is_taken)):
        if packing.is_taken[item]:
            _flip(packing, item, budget)
    packing.run_end = packing.step + int(packing.run_steps)
    packing.run_steps *= _RUN_GROWTH


@kernel
def _pack(packing: PackingWalk, budget: Budget) -> bool:
    while packing.missing and budget.ticks < packing.last_tick:
        if is_slice_over(budget):
            return False
        if packing.step == packing.run_end:
            _start_again(packing, budget)
        packing.step += 1
        _take(packing, _best_item(packing, budget), budget)
    return True


def find_packing(constraints: Constraints, counter: int, budget: Budget) -> Sliced[Numbers | None]:
    """Values for a counter's variables, if all else that has them is a limit on its negations."""
    is_counter = np.arange(len(constraints)) == counter
    items = np.sort(constraints.only(is_counter).literals ^ 1)
    item_counts = np.bincount(constraints.owners, np.isin(constraints.literals, items))
    is_limit = (item_counts == constraints.sizes) & (constraints.bounds > 0)
    has_variable = np.isin(constraints.literals >> 1, items >> 1)
    is_apart = np.bincount(constraints.owners, has_variable) == 0
    yield from spend(budget, _SORTING_TICKS * len(constraints.literals))
    if not is_limit.any() or not (is_counter | is_limit | is_apart).all():
        return None
    limits = constraints.only(is_limit)
    members = np.searchsorted(items, limits.literals).astype(np.int32)
    counts = np.bincount(members, minlength=len(items))
    packing = PackingWalk(
        members=members,
        member_starts=limits.starts,
        limits=limits.owners[np.argsort(members, kind="stable")],
        limit_starts=np.append(0, np.cumsum(counts)).astype(np.int32),
        spare=limits.bounds.copy(),
        blockers=len(items),
        is_taken=len(items),
        dropped_at=len(items),
        missing=len(items) - int(constraints.bounds[counter]),
        last_tick=budget.ticks + min(_MOST_TICKS, _TICKS_PER_PLACE * len(members)),
    )
    packing.run_steps = _FIRST_RUN * packing.missing
    yield from run_sliced(budget, _pack, packing)
    return None if packing.missing else np.where(packing.is_taken.numpy, items, items ^ 1)
