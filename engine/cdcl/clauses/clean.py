"""Cleaning: drop the learnt clauses of least promise, apply new units, and close the gaps.

It runs on a settled top level, where no clause is a reason. Watched literals are then false only
in satisfied clauses, so every clause that stays returns to its two lists, and they have room.
"""

import numpy as np

from ...native import hot, kernel, routine
from ...proof import ADD
from ..state import FALSE, TRUE, State
from ..trail import unit_tag
from .database import (
    DELETED,
    FIRST_CLAUSE,
    FULL_LIFE,
    Header,
    add_to_draft,
    delete_binary,
    delete_long,
    end_of,
    header_of,
    log_draft,
    start_draft,
    start_of,
    store_draft,
)
from .watches import blocker_of, clause_of, is_short, short_tag


@hot
def _is_protected(state: State, header: Header) -> bool:
    life = header.life & FULL_LIFE
    if header.lbd <= state.keep_lbd:
        return life > 0
    return header.lbd <= state.protect_lbd and life >= FULL_LIFE - 1


@hot
def propose(state: State, clause: int, key: int) -> None:
    candidates = state.candidates
    candidates.clauses[candidates.count] = clause
    candidates.keys[candidates.count] = key
    candidates.count += 1


@kernel
def _age_learnts(state: State) -> None:
    """Take a life from each learnt clause, and propose the unprotected, keyed by LBD and size."""
    clause = state.arena.learnt_from
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.lbd and header.life != DELETED:
            if not _is_protected(state, header):
                propose(state, clause, header.lbd << 32 | header.size)
            if header.life & FULL_LIFE:
                header.life -= 1
        clause = end_of(state, clause)


@routine
def _flush_watches(state: State, start: int) -> None:
    """Remove the watches of satisfied binary clauses, and of all clauses from word `start` on."""
    pool = state.watches.pool
    for literal in range(len(state.watches.lists)):
        row = state.watches.lists[literal]
        write = row.start
        for read in range(row.start, row.start + row.size):
            watch = pool[read]
            other = blocker_of(watch)
            if not is_short(watch):
                keep = clause_of(watch) < start
            else:
                keep = state.values[literal] != TRUE and state.values[other] != TRUE
                if not keep and literal < other:
                    delete_binary(state, literal, other, short_tag(watch))
            pool[write] = watch
            write += keep
        row.size = write - row.start


@hot
def _draft_unsatisfied(state: State, clause: int) -> bool:
    """Draft a clause, without the false literals that can go at no cost to its tag."""
    header = header_of(state, clause)
    start_draft(state, header.tag, header.lbd)
    for position in range(start_of(clause), end_of(state, clause)):
        literal = state.arena.words[position]
        if state.values[literal] == TRUE:
            return False
        if state.values[literal] != FALSE or unit_tag(state, literal) > header.tag:
            add_to_draft(state, literal)
    return True


@routine
def _move(state: State, clause: int) -> None:
    """Store a clause again at the arena's end, which is not past it."""
    life = header_of(state, clause).life
    if not _draft_unsatisfied(state, clause):
        delete_long(state, clause)
        return
    if state.draft.size < header_of(state, clause).size:
        log_draft(state, ADD)
        delete_long(state, clause)
    else:
        state.counters.long_learnts -= state.draft.lbd > 0
    moved = store_draft(state)
    if not is_short(moved):
        header_of(state, clause_of(moved)).life = life


@kernel
def _collect(state: State) -> None:
    """Delete the candidates, and move the other clauses together."""
    arena = state.arena
    for position in range(state.candidates.count):
        delete_long(state, state.candidates.clauses[position])
    clause = FIRST_CLAUSE if state.swept_units < state.trail.size else arena.learnt_from
    state.swept_units = state.trail.size
    _flush_watches(state, clause)
    end = arena.size
    arena.size = arena.learnt_from = clause
    while clause < end:
        following = end_of(state, clause)
        if header_of(state, clause).life != DELETED:
            _move(state, clause)
        clause = following


def reset_candidates(state: State, most: int) -> None:
    candidates = state.candidates
    candidates.count = candidates.next = 0
    candidates.clauses.grow(most, keep=0)
    candidates.keys.grow(most, keep=0)


def sort_candidates(state: State) -> None:
    """Put the largest keys first."""
    count = state.candidates.count
    clauses = state.candidates.clauses.numpy[:count]
    clauses[:] = clauses[np.argsort(-state.candidates.keys.numpy[:count], kind="stable")]


def clean(state: State, fraction: float) -> None:
    if state.proof.enabled:
        # At worst each long clause is added and deleted, and each binary clause is deleted.
        state.proof.words.grow(state.proof.size + 2 * (state.arena.size + state.watches.used))
    reset_candidates(state, state.counters.long_learnts)
    _age_learnts(state)
    sort_candidates(state)
    state.candidates.count = int(fraction * state.candidates.count)
    _collect(state)
    state.analysis.recent.numpy[:] = 0
    state.candidates.count = 0
