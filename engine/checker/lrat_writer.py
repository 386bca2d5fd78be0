"""Writes the checked core as LRAT. Its lemmas have consecutive ids, and go after their last use.

Some checkers count a repeated literal twice, and so never see its clause as a unit. Such a clause
of the formula is first restated as a lemma without the repeats, which then stands in for it.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..io.spelling import ADDITION, DELETION, ProofOutput, is_full, put_end, put_kind, put_number
from ..native import Array, Struct, hot, i32, kernel, routine
from .arena import first_word, past_words
from .hints import END, empty_name
from .state import DratState


class _Printer(Struct):
    """Turns the list of hints into LRAT steps."""

    output: ProofOutput
    words: Array[i32]  # Of the list of hints, first step first.
    position: int
    ids: Array[i32]  # By name.
    last_id: int
    user: int  # The name of the step whose line is open, or 0.
    spent: Array[i32]  # The ids to delete after it.
    spent_count: int
    deleted: int  # So many of them are written.


@routine
def _put(printer: _Printer, number: int) -> None:
    put_number(printer.output, number)


@hot
def _put_literal(state: DratState, printer: _Printer, literal: int) -> None:
    _put(printer, -state.outer[literal >> 1] if literal & 1 else state.outer[literal >> 1])


@hot
def _begin_lemma(state: DratState, printer: _Printer, name: int) -> None:
    printer.last_id += 1
    printer.user = name
    printer.ids[name] = printer.last_id
    put_kind(printer.output, ADDITION)
    _put(printer, printer.last_id)
    if name <= state.clauses:
        entry = state.entries[name]
        _put_literal(state, printer, entry.pivot)
        for position in range(first_word(entry.clause), past_words(state, entry.clause)):
            if state.words[position] != entry.pivot:
                _put_literal(state, printer, state.words[position])
    elif name != empty_name(state):
        _put_literal(state, printer, state.assignments[name - state.clauses].unit)
    _put(printer, 0)


@hot
def _put_hint(state: DratState, printer: _Printer, word: int) -> None:
    name = abs(word)
    last_users = state.hints.last_users
    put_number(printer.output, printer.ids[name] if word > 0 else -printer.ids[name])
    if last_users[name] == printer.user and printer.user != empty_name(state):
        last_users[name] = -printer.user  # A RAT step may name it again.
        printer.spent[printer.spent_count] = printer.ids[name]
        printer.spent_count += 1


@hot
def _put_deletion(printer: _Printer) -> None:
    if printer.deleted == 0:
        if not printer.output.is_binary:
            _put(printer, printer.last_id)
        put_kind(printer.output, DELETION)
    _put(printer, printer.spent[printer.deleted])
    printer.deleted += 1
    if printer.deleted == printer.spent_count:
        put_end(printer.output)
        printer.deleted = printer.spent_count = 0


@kernel
def _restate(state: DratState, printer: _Printer) -> None:
    """Derive the formula's clauses whose names are the words, until the output is full."""
    while printer.position < len(printer.words) and not is_full(printer.output):
        name = printer.words[printer.position]
        printer.position += 1
        given = printer.ids[name]
        _begin_lemma(state, printer, name)
        _put(printer, given)
        put_end(printer.output)
        printer.user = 0
        printer.spent[printer.spent_count] = given
        printer.spent_count += 1


@kernel
def _print(state: DratState, printer: _Printer) -> None:
    """Write steps until the words are used up or the output is full."""
    while printer.position < len(printer.words) and not is_full(printer.output):
        if printer.user == 0 and printer.spent_count:
            _put_deletion(printer)
            continue
        word = printer.words[printer.position]
        printer.position += 1
        if printer.user == 0:
            _begin_lemma(state, printer, word)
        elif word == END:
            put_end(printer.output)
            printer.user = 0
        else:
            _put_hint(state, printer, word)


def _to_restate(state: DratState, lengths: NDArray[np.intp]) -> NDArray[np.int32]:
    """The names of the core's clauses that repeat a literal.

    A RAT step must list its candidates by rising id. So with any, all later clauses move too.
    """
    names = np.flatnonzero(state.hints.last_users.numpy[: state.given + 1]).astype(np.int32)
    entries = state.entries.numpy[names]
    has_repeats = state.words.numpy[entries["clause"]] < lengths[entries["place"] - 1]
    return names[np.logical_or.accumulate(has_repeats) if state.by_rat else has_repeats]


def lrat_pieces(
    state: DratState,
    hints: Iterable[NDArray[np.int32]],
    is_used: NDArray[np.bool_],
    lengths: NDArray[np.intp],
    is_binary: bool,
) -> Iterator[bytes]:
    """The proof in pieces. The formula's unused clauses are deleted first, or RAT might fail.

    `is_used` and `lengths` have an item per clause of the formula, as it was written.
    """
    names = len(state.hints.last_users)
    printer = _Printer(ids=names, last_id=len(is_used))
    printer.output.prepare(is_binary, state.variables)
    printer.ids.numpy[: state.given + 1] = state.entries.numpy["place"][: state.given + 1]
    unused = np.flatnonzero(~is_used) + 1
    printer.spent.allocate(len(unused) + names)
    printer.spent.numpy[: len(unused)] = unused
    printer.spent_count = len(unused)
    np.abs(state.hints.last_users.numpy, out=state.hints.last_users.numpy)
    yield from _pieces(_restate, state, printer, _to_restate(state, lengths))
    for words in hints:
        yield from _pieces(_print, state, printer, words)


def _pieces(
    put: Callable[..., None], state: DratState, printer: _Printer, words: NDArray[np.int32]
) -> Iterator[bytes]:
    printer.words.point_at(words)
    printer.position = 0
    while printer.position < len(words):
        put(state, printer)
        yield printer.output.take()
