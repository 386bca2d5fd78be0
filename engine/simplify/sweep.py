"""SAT sweeping (Biere and others, 2024): ask a small solver about the clauses near a variable.

Is the variable constant there, or equal to a neighbour? Random models rule out most neighbours,
and each one that remains is tried by assuming that the two differ.
"""

from ..cdcl.state import OK, TRUE, State
from ..chance import next_seed
from ..literals import NO_LITERAL, negate, positive, variable_of
from ..native import Array, Struct, hot, i32, kernel, routine
from .agenda import take_next
from .apply import next_step, reward
from .around import gather, is_active
from .edits import CLAUSE, LEMMA, OLD_LEMMA, begin, put, write_equivalence, write_unit
from .mini import (
    MODEL,
    NO_MODEL,
    Mini,
    add_variable,
    begin_clause,
    end_clause,
    first_word,
    last_word,
    put_literal,
    reset,
    solve,
)
from .state import Dense, Entry

LEARNT_WORDS = 1 << 16
_DEPTH = 3
_TICKS_PER_FIND = 100_000
_CONFLICTS = 100  # For one question.


class Sweeping(Struct):
    mini: Mini
    most_clauses: int
    most_variables: int
    clauses: int
    inner: Array[i32]  # Per variable, its number in the small solver; 0 between uses.
    outer: Array[i32]
    given_end: int  # Where the small solver's learnt clauses start.
    twins: Array[i32]  # Its literals that have agreed with the swept one in every model.
    twin_count: int
    random: int


@hot
def _inner_literal(sweeping: Sweeping, literal: int) -> int:
    variable = variable_of(literal)
    if not sweeping.inner[variable]:
        sweeping.inner[variable] = add_variable(sweeping.mini)
        sweeping.outer[sweeping.mini.variables] = variable
    return positive(sweeping.inner[variable]) + (literal & 1)


@hot
def _outer_literal(sweeping: Sweeping, literal: int) -> int:
    return positive(sweeping.outer[variable_of(literal)]) + (literal & 1)


@hot
def _is_loaded(dense: Dense, sweeping: Sweeping, entry: Entry) -> bool:
    """Whether the clause came with a variable whose turn was before its pivot's."""
    for position in range(entry.start, entry.start + entry.size):
        inner = sweeping.inner[variable_of(dense.around.literals[position])]
        if 0 < inner < sweeping.inner[variable_of(entry.pivot)]:
            return True
    return False


@hot
def _load_around(dense: Dense, sweeping: Sweeping) -> None:
    around, mini = dense.around, sweeping.mini
    for index in range(around.count):
        entry = around.entries[index]
        fits = mini.variables + entry.size <= sweeping.most_variables
        if (
            fits
            and sweeping.clauses < sweeping.most_clauses
            and not _is_loaded(dense, sweeping, entry)
        ):
            clause = begin_clause(mini)
            put_literal(mini, clause, _inner_literal(sweeping, entry.pivot))
            for position in range(entry.start, entry.start + entry.size):
                put_literal(mini, clause, _inner_literal(sweeping, around.literals[position]))
            end_clause(mini, clause)
            sweeping.clauses += 1


@routine
def _load(state: State, dense: Dense, sweeping: Sweeping, centre: int) -> None:
    """Breadth first. The centre becomes the small solver's variable 1."""
    mini = sweeping.mini
    reset(mini)
    _inner_literal(sweeping, positive(centre))
    sweeping.clauses = done = 0
    for _ in range(_DEPTH):
        layer_end = mini.variables
        while done < layer_end and sweeping.clauses < sweeping.most_clauses:
            done += 1
            if gather(state, dense, sweeping.outer[done]):
                _load_around(dense, sweeping)
    sweeping.given_end, mini.most_words = mini.size, mini.size + LEARNT_WORDS
    for variable in range(1, mini.variables + 1):
        sweeping.inner[sweeping.outer[variable]] = 0


@routine
def _ask(sweeping: Sweeping, first: int, second: int) -> int:
    """Solve from random phases."""
    mini = sweeping.mini
    for variable in range(1, mini.variables + 1):
        sweeping.random = next_seed(sweeping.random)
        mini.is_negative[variable] = sweeping.random < 0
    return solve(mini, first, second, _CONFLICTS)


@routine
def _drop_false_twins(sweeping: Sweeping, centre: int) -> None:
    values, twins, kept = sweeping.mini.values, sweeping.twins, 0
    for index in range(sweeping.twin_count):
        twins[kept] = twins[index]
        kept += values[twins[index]] == values[centre]
    sweeping.twin_count = kept


@routine
def _write_lemmas(state: State, dense: Dense, sweeping: Sweeping, kind: int) -> None:
    mini, clause = sweeping.mini, sweeping.given_end
    while state.proof.enabled and clause < mini.size:
        edit = begin(dense, kind, state.safe_tag)
        for position in range(first_word(clause), last_word(mini, clause)):
            put(dense, edit, _outer_literal(sweeping, mini.words[position]))
        clause = last_word(mini, clause)


@routine
def _conclude(state: State, dense: Dense, sweeping: Sweeping, literal: int, twin: int) -> None:
    """The literal equals its twin, or without one, is true."""
    _write_lemmas(state, dense, sweeping, LEMMA)
    outer = _outer_literal(sweeping, literal)
    if twin == NO_LITERAL:
        write_unit(dense, CLAUSE, state.safe_tag, outer)
    else:
        write_equivalence(dense, state.safe_tag, outer, _outer_literal(sweeping, twin))
    _write_lemmas(state, dense, sweeping, OLD_LEMMA)
    dense.tally.swept += 1
    reward(dense, _TICKS_PER_FIND)


@hot
def _find_twin(sweeping: Sweeping, centre: int) -> int:
    while sweeping.twin_count:
        sweeping.twin_count -= 1
        twin = sweeping.twins[sweeping.twin_count]
        sign = sweeping.twin_count & 1
        answer = _ask(sweeping, centre ^ sign, negate(twin) ^ sign)
        if answer == NO_MODEL:
            answer = _ask(sweeping, negate(centre) ^ sign, twin ^ sign)
        if answer != MODEL:
            return twin if answer == NO_MODEL else NO_LITERAL
        _drop_false_twins(sweeping, centre)
    return NO_LITERAL


@routine
def _examine(state: State, dense: Dense, sweeping: Sweeping) -> None:
    mini, centre = sweeping.mini, positive(1)
    for sign in range(2):
        answer = _ask(sweeping, centre + sign, centre + sign)
        if answer == NO_MODEL:
            _conclude(state, dense, sweeping, negate(centre + sign), NO_LITERAL)
        if answer != MODEL:
            return
        if sign == 0:
            sweeping.twin_count = mini.variables - 1
            for index in range(sweeping.twin_count):
                literal = positive(mini.variables - index)
                sweeping.twins[index] = literal + (mini.values[literal] != TRUE)
        _drop_false_twins(sweeping, centre)
    twin = _find_twin(sweeping, centre)
    if twin != NO_LITERAL:
        _conclude(state, dense, sweeping, centre, twin)


@kernel
def sweep(state: State, dense: Dense, sweeping: Sweeping) -> int:
    while True:
        status = next_step(state, dense)
        if status != OK or dense.agenda.count == 0:
            return status
        variable = take_next(dense)
        if is_active(state, dense, variable):
            _load(state, dense, sweeping, variable)
            _examine(state, dense, sweeping)
            state.counters.ticks += sweeping.mini.ticks >> 1
            sweeping.mini.ticks = 0
