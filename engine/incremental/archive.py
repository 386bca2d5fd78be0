"""The caller's clauses as they were given, and the kernels that a short call needs."""

from ..cdcl.assumptions import Question
from ..cdcl.clauses.load import READ_AHEAD, Batch
from ..cdcl.numbering import literal_named, name_of
from ..cdcl.state import TRUE, State
from ..cdcl.trail import backtrack
from ..literals import FIRST_INVENTED, NO_LITERAL, positive, to_dimacs
from ..native import Array, Struct, hot, i32, kernel, u8
from ..simplify.state import Dense


class Archive(Struct):
    numbers: Array[i32]  # With a 0 after each clause.
    size: int
    truth: Array[u8]  # Of the latest model, per literal, with `middle` for the literal 0.
    middle: int
    answer: Array[i32]  # The latest model or core.


@kernel
def stage(state: State, archive: Archive, batch: Batch, count: int) -> bool:
    """Take in so many new numbers, and copy them to the batch as they are numbered inside.

    False, with no change to the archive, if the solver lacks a variable.
    """
    for position in range(count):
        number = archive.numbers[archive.size + position]
        literal = literal_named(state, number)
        if number and literal == NO_LITERAL:
            return False
        batch.numbers[position] = to_dimacs(literal)
    for position in range(count, count + READ_AHEAD):
        batch.numbers[position] = 0
    archive.size, batch.position = archive.size + count, 0
    backtrack(state, 0)
    return True


@hot
def _slot_of(state: State, archive: Archive, number: int) -> int:
    """Invented variables come after the named ones."""
    if abs(number) < FIRST_INVENTED:
        return archive.middle + number
    gap = FIRST_INVENTED - len(state.named)
    return archive.middle + (number - gap if number > 0 else number + gap)


@hot
def _make_true(state: State, archive: Archive, number: int) -> None:
    archive.truth[_slot_of(state, archive, number)] = True
    archive.truth[_slot_of(state, archive, -number)] = False


@hot
def _extend(state: State, dense: Dense, archive: Archive) -> None:
    """As in simplify/reconstruct.py. An eliminated variable starts from its last value."""
    for variable in range(1, state.variables + 1):
        name = state.names[variable]
        if name:
            _make_true(state, archive, name if state.values[positive(variable)] == TRUE else -name)
    words, is_true = dense.stack.words, 0
    for position in range(dense.stack.size - 1, -1, -1):
        number = words[position]
        is_true = is_true | archive.truth[_slot_of(state, archive, number)] if number else 0
        if number and not is_true and (position == 0 or words[position - 1] == 0):
            _make_true(state, archive, number)


@hot
def _satisfies_all(archive: Archive) -> bool:
    is_true = failures = 0
    for position in range(archive.size):
        number = archive.numbers[position]
        failures += (number == 0) & (is_true == 0)
        is_true = (is_true | archive.truth[archive.middle + number]) & (number != 0)
    return failures == 0


@kernel
def take_model(
    state: State, dense: Dense, archive: Archive, question: Question, count: int
) -> bool:
    """Returns whether it satisfies the caller's clauses, and the first `count` of the question."""
    _extend(state, dense, archive)
    for name in range(1, len(state.named)):
        archive.answer[name - 1] = name if archive.truth[archive.middle + name] else -name
    for position in range(count):
        if not archive.truth[archive.middle + question.numbers[position]]:
            return False
    return _satisfies_all(archive)


@kernel
def take_core(state: State, archive: Archive) -> int:
    """Returns its size."""
    for position in range(state.draft.size):
        archive.answer[position] = -name_of(state, state.draft.literals[position])
    return state.draft.size
