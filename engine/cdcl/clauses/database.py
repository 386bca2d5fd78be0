"""The one place where clauses are added and deleted, with their tags and their proof steps."""

from ...literals import NO_LITERAL
from ...native import hot, routine
from ...proof import ADD, DELETE, end_step, log_number
from ..numbering import name_of
from ..sharing.records import MAX_LBD, write_draft
from ..state import State
from ..trail import assign
from .arena import DELETED, FULL_LIFE, HEADER_WORDS, WATCHED, end_of, header_of, start_of
from .draft import log_draft
from .watches import long_watch, pool_has_room, push_watch, short_watch, unwatch

# The most words that the proof gets per variable between two checks for room.
PROOF_WORDS = 16


@hot
def has_room(state: State) -> bool:
    """Whether any one clause can be added and another deleted, after settling any units."""
    arena, proof = state.arena, state.proof
    if len(arena.words) - arena.size < HEADER_WORDS + state.variables + state.matrix.room:
        return False
    if proof.enabled and len(proof.words) - proof.size < PROOF_WORDS * (state.variables + 1):
        return False
    return pool_has_room(state.watches)


@hot
def store_unwatched(state: State) -> int:
    """Add a long draft, which the proof already has. Returns the clause."""
    draft, arena = state.draft, state.arena
    clause = arena.size
    header = header_of(state, clause)
    header.tag = draft.tag
    header.lbd = draft.lbd if draft.lbd < MAX_LBD else MAX_LBD
    header.life = FULL_LIFE
    header.size = draft.size
    header.searched = WATCHED
    for position in range(draft.size):
        arena.words[start_of(clause) + position] = draft.literals[position]
    arena.size = end_of(state, clause)
    if draft.lbd:
        state.counters.long_learnts += 1
    elif arena.learnt_from == clause:
        arena.learnt_from = arena.size
    return clause


@routine
def store_draft(state: State) -> int:
    """Add the draft, which the proof already has. Returns it as a reason for its first literal.

    A unit is assigned at once, so the level must be 0. The empty clause refutes the formula.
    """
    draft = state.draft
    if draft.size == 0:
        state.refuted = True
        state.refutation_tag = draft.tag
        return short_watch(draft.tag, NO_LITERAL)
    first = draft.literals[0]
    if draft.size == 1:
        reason = short_watch(draft.tag, NO_LITERAL)
        assign(state, first, reason)
        return reason
    second = draft.literals[1]
    if draft.size == WATCHED:
        reason, mirror = short_watch(draft.tag, second), short_watch(draft.tag, first)
        if draft.lbd:
            write_draft(state, state.sharing.binaries)
    else:
        clause = store_unwatched(state)
        reason, mirror = long_watch(clause, second), long_watch(clause, first)
    push_watch(state.watches, first, reason)
    push_watch(state.watches, second, mirror)
    return reason


@hot
def add_derived(state: State) -> int:
    """Add the draft, which follows from the other clauses by unit propagation."""
    log_draft(state, ADD)
    return store_draft(state)


@routine
def delete_long(state: State, clause: int) -> None:
    """Delete a long clause. The caller removes its watches; the next cleaning frees its words."""
    header = header_of(state, clause)
    header.life = DELETED
    state.counters.long_learnts -= header.lbd > 0
    state.arena.learnt_from = min(state.arena.learnt_from, clause)
    if state.proof.enabled:
        for position in range(start_of(clause), end_of(state, clause)):
            log_number(state.proof, name_of(state, state.arena.words[position]))
        end_step(state.proof, DELETE, header.tag)


@routine
def delete_watched(state: State, clause: int) -> None:
    """Delete a long clause that is no reason, with its watches."""
    for position in range(start_of(clause), start_of(clause) + WATCHED):
        unwatch(state.watches, state.arena.words[position], clause)
    delete_long(state, clause)


@routine
def delete_binary(state: State, first: int, second: int, tag: int) -> None:
    """Log the deletion of a binary clause. The caller removes its watches."""
    if state.proof.enabled:
        log_number(state.proof, name_of(state, first))
        log_number(state.proof, name_of(state, second))
        end_step(state.proof, DELETE, tag)
