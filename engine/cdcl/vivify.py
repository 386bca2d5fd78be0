"""Vivification: shorten clauses by propagation.

Assume the negation of a clause's literals, one by one. When that leads to a conflict, or makes
another of its literals true, the decisions behind that form a clause that may be shorter. Frequent
literals go first and similar clauses follow each other, so that they share decisions.
"""

from ..literals import NO_LITERAL, negate
from ..native import Array, Struct, hot, i32, kernel, routine
from .analysis.analyze_final import analyze_final, mark_literal, mark_reason
from .clauses.arena import DELETED, FIRST_CLAUSE, VIVIFIED, WATCHED, end_of, header_of, start_of
from .clauses.candidates import Candidates, propose, sort_candidates
from .clauses.database import add_derived, delete_watched
from .clauses.draft import add_to_draft, start_draft
from .clauses.units import settle
from .clauses.watches import clause_of, is_short
from .propagate import propagate
from .runner import Sliced
from .sharing.exports import offer_draft
from .sharing.records import MAX_LBD
from .state import CONFLICT, NEED_ROOM, OK, PAUSED, TRUE, UNSET, State
from .technique import Technique
from .trail import assume, decision_at, level_of, reason_of, retract

_LITERAL_BITS = 28
_LONGEST = 200  # Sorting a longer clause's literals costs more than it can gain.
_FEWEST_TICKS = 20  # What a candidate costs at the least.
_TIER_SHARES = (3 / 7, 3 / 7, 1 / 7)


class Vivification(Struct):
    """One pass over the clauses of one tier."""

    candidates: Candidates
    tried: int
    occurrences: Array[i32]  # Per literal, among the candidates.
    end: int  # In ticks.
    shortened: int


@hot
def _rank(own: Vivification, literal: int) -> int:
    return own.occurrences[literal] << _LITERAL_BITS | literal


@routine
def _sort_literals(state: State, own: Vivification, clause: int) -> None:
    """Copy a clause to the analysis stack, its most frequent literal first."""
    ordered = state.analysis.stack
    for count in range(header_of(state, clause).size):
        literal = state.arena.words[start_of(clause) + count]
        place = count
        while place and _rank(own, ordered[place - 1]) < _rank(own, literal):
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = literal


@kernel
def _propose_untried(state: State, own: Vivification, lowest: int, highest: int) -> None:
    """Take the clauses with an LBD in this range, and key each by its first two literals."""
    candidates = own.candidates
    clause = state.arena.learnt_from if lowest else FIRST_CLAUSE
    while clause < state.arena.size and candidates.count < len(candidates.clauses):
        header = header_of(state, clause)
        is_untried = header.life != DELETED and not header.life & VIVIFIED
        if is_untried and lowest <= header.lbd <= highest and header.size <= _LONGEST:
            propose(candidates, clause, 0)
            for position in range(start_of(clause), end_of(state, clause)):
                own.occurrences[state.arena.words[position]] += 1
        clause = end_of(state, clause)
    ordered = state.analysis.stack
    for index in range(candidates.count):
        _sort_literals(state, own, candidates.clauses[index])
        candidates.keys[index] = ordered[0] << _LITERAL_BITS | ordered[1]
    state.counters.ticks += candidates.count


@routine
def _falsify(state: State, own: Vivification, clause: int) -> int:
    """Assume against the clause, and draft the decisions that matter. Returns OK or NEED_ROOM."""
    _sort_literals(state, own, clause)
    level = 0
    status = OK
    implied = NO_LITERAL
    for position in range(header_of(state, clause).size):
        literal = state.analysis.stack[position]
        if state.values[literal] != UNSET and level_of(state, literal) <= level:
            if state.values[literal] == TRUE:
                implied = literal
                break
            continue
        level += 1
        if level > state.trail.level or decision_at(state, level) != negate(literal):
            retract(state, level - 1)
            assume(state, negate(literal))
            status = propagate(state)
            if status != OK:
                break
    start_draft(state, 0, header_of(state, clause).lbd)
    if status == CONFLICT:
        mark_literal(state, state.conflict_literal)
        mark_reason(state, state.conflict)
    elif implied != NO_LITERAL and level_of(state, implied) > 0:
        add_to_draft(state, implied)
        mark_reason(state, reason_of(state, implied))
    analyze_final(state)
    if status != OK:
        retract(state, level - 1)
    return NEED_ROOM if status == NEED_ROOM else OK


@routine
def _replace(state: State, clause: int) -> None:
    """Put the draft in a clause's place."""
    retract(state, 0)
    draft = state.draft
    if draft.lbd > draft.size or (draft.lbd == 0 and draft.size <= WATCHED):
        draft.lbd = draft.size
    added = add_derived(state)
    if draft.lbd:
        offer_draft(state)
    if not is_short(added):
        header_of(state, clause_of(added)).life = header_of(state, clause).life
    delete_watched(state, clause)


@kernel
def _vivify(state: State, own: Vivification) -> int:
    """Work through the candidates until `end` ticks, and return to level 0.

    A pause keeps the decisions, so that slices do not change the course.
    Returns OK, PAUSED, REFUTED or NEED_ROOM.
    """
    candidates = own.candidates
    status = settle(state) if state.trail.level == 0 else OK
    while status == OK and own.tried < candidates.count and state.counters.ticks < own.end:
        if state.counters.ticks >= state.pause:
            return PAUSED
        clause = candidates.clauses[own.tried]
        status = _falsify(state, own, clause)
        if status == OK:
            own.tried += 1
            state.counters.ticks += 1
            header_of(state, clause).life |= VIVIFIED
            # The draft is empty for a clause that is true at the top level.
            if 0 < state.draft.size < header_of(state, clause).size:
                _replace(state, clause)
                own.shortened += 1
                status = settle(state)
    retract(state, 0)
    return status


class Vivify(Technique):
    """Vivifies the three tiers of learnt clauses, by LBD, and then the given clauses."""

    counted = ("shortened",)

    def run(self, searched: int) -> Sliced[None]:
        """Spend shares of so many ticks. What a tier leaves of its share goes to the next."""
        options, state = self.options, self.state
        borders = (0, state.keep_lbd, max(state.keep_lbd, state.protect_lbd), MAX_LBD)
        end = state.counters.ticks
        for tier, share in enumerate(_TIER_SHARES):
            end += int(share * options["vivify_effort"] * searched)
            yield from self._run_between(borders[tier] + 1, borders[tier + 1], end)
        # Shorter clauses would hide their gates from preprocessing.
        if state.counters.conflicts > options["preprocess_conflicts"]:
            end = state.counters.ticks + int(options["vivify_given_effort"] * searched)
            yield from self._run_between(0, 0, end)

    def _run_between(self, lowest: int, highest: int, end: int) -> Sliced[None]:
        """Try the clauses whose LBD is in this range, until `end` ticks."""
        state = self.state
        most = min((end - state.counters.ticks) // _FEWEST_TICKS, state.arena.size)
        if most <= 0 or lowest > highest or state.refuted:
            return
        own = Vivification(occurrences=len(state.values), end=end)
        for per_candidate in (own.candidates.clauses, own.candidates.keys):
            per_candidate.allocate(min(most, state.counters.long_learnts) if lowest else most)
        _propose_untried(state, own, lowest, highest)
        sort_candidates(own.candidates)
        yield from self.call(_vivify, own)
