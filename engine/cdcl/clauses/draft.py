"""Builds the draft: the one clause that is being derived, with its tag."""

from ...native import hot, routine
from ...proof import end_step, log_number
from ..numbering import name_of
from ..state import State


@hot
def start_draft(state: State, tag: int, lbd: int) -> None:
    state.draft.size = 0
    state.draft.tag = tag
    state.draft.lbd = lbd


@hot
def add_to_draft(state: State, literal: int) -> None:
    state.draft.literals[state.draft.size] = literal
    state.draft.size += 1


@hot
def depend_on(state: State, tag: int) -> None:
    """Raise the draft's tag to that of something from which it is derived."""
    if tag > state.draft.tag:
        state.draft.tag = tag


@routine
def log_draft(state: State, kind: int) -> None:
    if state.proof.enabled:
        for position in range(state.draft.size):
            log_number(state.proof, name_of(state, state.draft.literals[position]))
        end_step(state.proof, kind, state.draft.tag)
