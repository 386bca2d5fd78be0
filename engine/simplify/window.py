"""A window: some of the formula's clauses in the small solver, and the edits for what it proves."""

from ..cdcl.state import State
from ..literals import NO_LITERAL, positive, variable_of
from ..native import Array, Struct, hot, i32, routine
from . import subsolver
from .edits import CLAUSE, LEMMA, OLD_LEMMA, begin, put, write_equivalence, write_unit
from .state import Workspace
from .subsolver import SubSolver


class Window(Struct):
    """The small solver, and how its variables are numbered."""

    sub: SubSolver
    inner: Array[i32]  # Per variable, its number in the small solver; 0 once that is loaded.
    outer: Array[i32]
    twins: Array[i32]  # Its literals that may still equal the one that is examined.
    twin_count: int
    given_end: int  # Where the small solver's learnt clauses start,
    learnt_words: int  # and their room. The edits must hold them twice.


def allocate_window(window: Window, slots: int, variables: int, given: int, learnt: int) -> None:
    """Make room for so many of the formula's variables, and for so many words of each kind."""
    window.inner.allocate(slots)
    window.outer.allocate(variables + 1)
    window.twins.allocate(variables + 1)
    window.learnt_words = learnt
    subsolver.allocate(window.sub, variables, given + learnt + variables + 1)


@hot
def open_window(window: Window) -> None:
    subsolver.reset(window.sub)
    window.twin_count = 0


@hot
def inner_literal(window: Window, literal: int) -> int:
    """A literal of the formula in the small solver, which gets its variable if that is new."""
    variable = variable_of(literal)
    if not window.inner[variable]:
        window.inner[variable] = subsolver.add_variable(window.sub)
        window.outer[window.sub.variables] = variable
    return positive(window.inner[variable]) + (literal & 1)


@routine
def close_window(window: Window) -> None:
    """End the loading."""
    sub = window.sub
    window.given_end = sub.size
    sub.most_words = sub.size + window.learnt_words + sub.variables
    for variable in range(1, sub.variables + 1):
        window.inner[window.outer[variable]] = 0


@hot
def outer_literal(window: Window, literal: int) -> int:
    return positive(window.outer[variable_of(literal)]) + (literal & 1)


@routine
def drop_false_twins(window: Window, literal: int) -> None:
    """Keep the twins that agree with a literal in the small solver's model."""
    values, twins = window.sub.values, window.twins
    kept = 0
    for index in range(window.twin_count):
        twins[kept] = twins[index]
        kept += values[twins[index]] == values[literal]
    window.twin_count = kept


@routine
def _write_lemmas(state: State, work: Workspace, window: Window, kind: int) -> None:
    sub, clause = window.sub, window.given_end
    while state.proof.enabled and clause < sub.size:
        edit = begin(work, kind, state.safe_tag)
        for position in range(subsolver.first_word(clause), subsolver.last_word(sub, clause)):
            put(work, edit, outer_literal(window, sub.words[position]))
        clause = subsolver.last_word(sub, clause)


@routine
def conclude(state: State, work: Workspace, window: Window, literal: int, twin: int) -> None:
    """Write down that a literal of the small solver equals its twin, or without one, is true."""
    _write_lemmas(state, work, window, LEMMA)
    outer = outer_literal(window, literal)
    if twin == NO_LITERAL:
        write_unit(work, CLAUSE, state.safe_tag, outer)
    else:
        write_equivalence(work, state.safe_tag, outer, outer_literal(window, twin))
    _write_lemmas(state, work, window, OLD_LEMMA)
