"""Decides constraints in which each variable has one literal in one, and its negation in another.

Whatever its value, such a variable loads one of the two. So the constraints are the vertices of a
graph, and its edges are to be directed so that none has more load than its bound. Load is pushed
along augmenting paths. If there is none, the vertices that were reached have more edges among them
than their bounds allow: they are a Hall set, and their sum is a contradiction.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...native import Array, Struct, hot, i32, kernel
from ..budget import Budget, is_slice_over, run_sliced, spend
from .constraints import Constraints, connected_parts
from .pairing import UNPAIRED, paired
from .sums import Sum

_TICKS_PER_POSITION = 1000
_NUMPY_TICKS = 15  # Per position.
_NOWHERE = -1


class FlowNetwork(Struct):
    """The graph, the direction of its edges, and the search for a path."""

    starts: Array[i32]
    owners: Array[i32]
    mates: Array[i32]  # Per position, the other end of its edge.
    is_loaded: Array[bool]  # Per position.
    spare: Array[i32]  # Per constraint, its bound less its load.
    entries: Array[i32]  # Per constraint, the position by which it was reached.
    stamps: Array[i32]
    stamp: int
    reached: Array[i32]
    reached_count: int
    cursor: int  # The constraints before it have no excess.
    last_tick: int
    is_stuck: bool


@hot
def _reach(network: FlowNetwork, constraint: int, entry: int) -> None:
    network.stamps[constraint] = network.stamp
    network.entries[constraint] = entry
    network.reached[network.reached_count] = constraint
    network.reached_count += 1


@hot
def _find_room(network: FlowNetwork, source: int, budget: Budget) -> int:
    """The nearest constraint to which the source can pass a load, or _NOWHERE."""
    network.stamp += 1
    network.reached_count = head = 0
    _reach(network, source, _NOWHERE)
    while head < network.reached_count:
        constraint = network.reached[head]
        head += 1
        for position in range(network.starts[constraint], network.starts[constraint + 1]):
            budget.ticks += 1
            if network.is_loaded[position]:
                target = network.owners[network.mates[position]]
                if network.stamps[target] != network.stamp:
                    _reach(network, target, network.mates[position])
                    if network.spare[target] > 0:
                        return target
    return _NOWHERE


@hot
def _push(network: FlowNetwork, source: int, target: int) -> None:
    network.spare[source] += 1
    network.spare[target] -= 1
    while target != source:
        entry = network.entries[target]
        network.is_loaded[entry] = True
        network.is_loaded[network.mates[entry]] = False
        target = network.owners[network.mates[entry]]


@kernel
def _balance(network: FlowNetwork, budget: Budget) -> bool:
    while network.cursor < len(network.spare) and budget.ticks < network.last_tick:
        if is_slice_over(budget):
            return False
        if network.spare[network.cursor] >= 0:
            network.cursor += 1
            continue
        target = _find_room(network, network.cursor, budget)
        if target == _NOWHERE:
            network.is_stuck = True
            break
        _push(network, network.cursor, target)
    return True


def _network_of(constraints: Constraints, mates: Numbers, shares: np.ndarray) -> FlowNetwork:
    """At first each edge loads its looser end."""
    is_first = np.arange(len(mates)) < mates
    is_loaded = (shares > shares[mates]) | ((shares == shares[mates]) & is_first)
    is_loaded &= mates != UNPAIRED
    count = len(constraints)
    loads = np.bincount(constraints.owners[is_loaded], minlength=count)
    return FlowNetwork(
        starts=constraints.starts,
        owners=constraints.owners,
        mates=mates,
        is_loaded=is_loaded,
        spare=(constraints.bounds - loads).astype(np.int32),
        entries=count,
        stamps=count,
        reached=count,
    )


def _true_literals(constraints: Constraints, network: FlowNetwork, shares: np.ndarray) -> Numbers:
    """The loaded literals, part by part, since two parts may disagree. Scarce ones come first."""
    loaded = np.flatnonzero(network.is_loaded.numpy)
    ends = constraints.owners[loaded]
    other_ends = constraints.owners[network.mates.numpy[loaded]]
    parts = connected_parts(len(constraints), ends, other_ends)[ends]
    return constraints.literals[loaded[np.lexsort((shares[loaded], parts))]]


def decide_by_flow(constraints: Constraints, budget: Budget) -> Sliced[Sum | Numbers]:
    """A contradiction, or else literals that keep the bounds as far as the graph has them."""
    mates = yield from paired(constraints, budget)
    shares = (constraints.bounds / constraints.sizes)[constraints.owners]
    network = _network_of(constraints, mates, shares)
    network.last_tick = budget.ticks + _TICKS_PER_POSITION * len(mates)
    yield from run_sliced(budget, _balance, network)
    yield from spend(budget, _NUMPY_TICKS * len(mates))
    if not network.is_stuck:
        return _true_literals(constraints, network, shares)
    hall_set = network.reached.numpy[: network.reached_count].tolist()
    return Sum(tuple((1, constraints.at_most(index)) for index in hall_set))
