"""The caller's clauses as they were given, and the kernels that a short call needs."""

from ..cdcl.assumptions import NewAssumptions
from ..cdcl.clauses.load import READ_AHEAD, LoadBatch
from ..cdcl.numbering import literal_named, name_of
from ..cdcl.state import TRUE, State
from ..cdcl.trail import backtrack
from ..literals import FIRST_INVENTED, NO_LITERAL, positive, to_dimacs
from ..native import Array, Struct, hot, i32, kernel, u8
from ..simplify.state import Workspace


class Originals(Struct):
    """The caller's clauses, and the latest answer in the caller's numbering."""

    numbers: Array[i32]  # With a 0 after each clause.
    size: int
    truth: Array[u8]  # Of the latest model, per literal, with `middle` for the literal 0.
    middle: int
    answer: Array[i32]  # The latest model or unsat core.


@kernel
def stage(state: State, originals: Originals, batch: LoadBatch, count: int) -> bool:
    """Take in so many new numbers, and copy them to the batch as they are numbered inside.

    False, with no change to the originals, if the solver lacks a variable.
    """
    for position in range(count):
        number = originals.numbers[originals.size + position]
        literal = literal_named(state, number)
        if number and literal == NO_LITERAL:
            return False
        batch.numbers[position] = to_dimacs(literal)
    for position in range(count, count + READ_AHEAD):
        batch.numbers[position] = 0
    originals.size += count
    batch.position = 0
    backtrack(state, 0)
    return True


@hot
def _slot_of(state: State, originals: Originals, number: int) -> int:
    """A literal's place in `truth`. Invented variables come after the named ones."""
    if abs(number) < FIRST_INVENTED:
        return originals.middle + number
    gap = FIRST_INVENTED - len(state.named)
    return originals.middle + (number - gap if number > 0 else number + gap)


@hot
def _make_true(state: State, originals: Originals, number: int) -> None:
    originals.truth[_slot_of(state, originals, number)] = True
    originals.truth[_slot_of(state, originals, -number)] = False


@hot
def _extend(state: State, work: Workspace, originals: Originals) -> None:
    """Fill `truth`, as simplify/reconstruct.py does. An eliminated variable starts as it was."""
    for variable in range(1, state.variables + 1):
        name = state.names[variable]
        if name:
            is_positive = state.values[positive(variable)] == TRUE
            _make_true(state, originals, name if is_positive else -name)
    words, is_true = work.stack.words, 0
    for position in range(work.stack.size - 1, -1, -1):
        number = words[position]
        is_true = is_true | originals.truth[_slot_of(state, originals, number)] if number else 0
        if number and not is_true and (position == 0 or words[position - 1] == 0):
            _make_true(state, originals, number)


@hot
def _satisfies_all(originals: Originals) -> bool:
    is_true = failures = 0
    for position in range(originals.size):
        number = originals.numbers[position]
        failures += (number == 0) & (is_true == 0)
        is_true = (is_true | originals.truth[originals.middle + number]) & (number != 0)
    return failures == 0


@kernel
def take_model(
    state: State, work: Workspace, originals: Originals, assumed: NewAssumptions, count: int
) -> bool:
    """Write the model. Returns whether it satisfies the clauses and `count` assumptions."""
    _extend(state, work, originals)
    for name in range(1, len(state.named)):
        originals.answer[name - 1] = name if originals.truth[originals.middle + name] else -name
    for position in range(count):
        if not originals.truth[originals.middle + assumed.numbers[position]]:
            return False
    return _satisfies_all(originals)


@kernel
def take_core(state: State, originals: Originals) -> int:
    """Write the unsat core, and return its size."""
    for position in range(state.draft.size):
        originals.answer[position] = -name_of(state, state.draft.literals[position])
    return state.draft.size
