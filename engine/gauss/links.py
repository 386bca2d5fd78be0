"""A quick sign of long XORs: the variables that link their short pieces, and occur nowhere else.

An XOR has as many clauses with a variable as with its negation, and all on the same variables.
So if each clause adds a hash of those and of its parity to each of them, with its literal's sign,
the sum of a link is 0. A piece from the middle of a long XOR has two links.
"""

from ..cdcl.clauses.arena import DELETED, FIRST_CLAUSE, end_of, header_of, start_of
from ..cdcl.clauses.watches import is_short
from ..cdcl.state import State
from ..literals import positive, sign_of, variable_of
from ..native import Array, Struct, hot, i32, kernel

_MIXER = 0x2545F491
_FEWEST_CLAUSES = 8  # Those of two XORs on three variables.


class _Balances(Struct):
    """Per variable, the sum of its clauses' hashes, and their count."""

    sums: Array[i32]
    counts: Array[i32]


@hot
def _weigh(state: State, balances: _Balances, clause: int) -> None:
    words, code, parity = state.arena.words, 0, 1
    for position in range(start_of(clause), end_of(state, clause)):
        scrambled = variable_of(words[position]) * _MIXER
        code += scrambled ^ scrambled >> 17
        parity *= sign_of(words[position])
    for position in range(start_of(clause), end_of(state, clause)):
        balances.sums[variable_of(words[position])] += sign_of(words[position]) * (code + parity)
        balances.counts[variable_of(words[position])] += 1


@hot
def _has_binary(state: State, literal: int) -> bool:
    row = state.watches.lists[literal]
    for position in range(row.start, row.start + row.size):
        if is_short(state.watches.pool[position]):
            return True
    return False


@hot
def _links_in(state: State, balances: _Balances, clause: int) -> int:
    links = 0
    for position in range(start_of(clause), end_of(state, clause)):
        links += balances.sums[variable_of(state.arena.words[position])] == 0
    return links


@hot
def _is_given(state: State, clause: int) -> bool:
    header = header_of(state, clause)
    return header.lbd == 0 and header.life != DELETED


@kernel
def _count_linked(state: State, balances: _Balances) -> int:
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        if _is_given(state, clause):
            _weigh(state, balances, clause)
        clause = end_of(state, clause)
    for variable in range(1, state.variables + 1):
        if balances.sums[variable] == 0:
            is_rare = balances.counts[variable] < _FEWEST_CLAUSES
            balances.sums[variable] = is_rare or _has_binary(state, positive(variable))
    clause, literals = FIRST_CLAUSE, 0
    while clause < state.arena.size:
        if _is_given(state, clause) and _links_in(state, balances, clause) > 1:
            literals += header_of(state, clause).size
        clause = end_of(state, clause)
    return literals


def linked_literals(state: State) -> int:
    """The literals of the given clauses that have two links or more."""
    slots = state.variables + 1
    return _count_linked(state, _Balances(sums=slots, counts=slots))
