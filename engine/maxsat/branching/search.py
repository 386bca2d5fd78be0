"""The CDCL loop with a lookahead at each node, and the method that runs it."""

import numpy as np
from numpy.typing import NDArray

from ...cdcl import Answer
from ...cdcl.clauses.arena import HEADER_WORDS, ONLY_A_REASON, header_of
from ...cdcl.clauses.database import add_derived, delete_long, has_room, store_unwatched
from ...cdcl.clauses.draft import add_to_draft, start_draft
from ...cdcl.clauses.units import settle
from ...cdcl.clauses.watches import long_watch
from ...cdcl.heuristics.decide import decide
from ...cdcl.heuristics.restarts import restart
from ...cdcl.numbering import literal_named
from ...cdcl.propagate import propagate
from ...cdcl.runner import Sliced
from ...cdcl.search import handle_conflict, is_out_of_decisions
from ...cdcl.state import CONFLICT, NEED_ROOM, OK, State
from ...cdcl.trail import assign, assume, backtrack, level_of
from ...formula import Numbers
from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, hot, i32, kernel, routine
from ...oracle import OWN_TAG, Oracle
from ..method import SatMethod
from ..problem import MaxSatProblem
from .lookahead import LOOKAHEAD_LEVELS, look_ahead
from .terms import NO_MEMBER, Bounding

_MOST_LITERALS = 3000
_MOST_COST = 1 << 62
_MEMBERS_PER_LITERAL = 40
_MOST_REASON_WORDS = 4000  # For the literals that one lookahead hardens.
_SETTINGS = {
    # The lookahead needs a trail in the order of its levels, whose reasons are all clauses.
    **{"chrono_levels": 0, "gauss_effort": 0.0},
    # These know nothing of the bound, and so only cost time.
    **{"vivify_effort": 0.0, "vivify_given_effort": 0.0, "rephase_interval": 0},
    **{"restarts": "luby", "luby_unit": 100, "stable_scores": "vsids"},
}


class _NamedCosts(Struct):
    """The cost literals as they are named outside the solver."""

    numbers: Array[i32]


@hot
def _store_reason(state: State, bounding: Bounding, implied: int) -> int:
    """Store the bound's reasons, and any literal that they imply, until the next cleaning."""
    start_draft(state, OWN_TAG, 0)
    if implied != NO_LITERAL:
        add_to_draft(state, implied)
    for place in range(bounding.reasons.size):
        add_to_draft(state, bounding.reasons.words[place])
    clause = store_unwatched(state)
    header_of(state, clause).searched = ONLY_A_REASON
    delete_long(state, clause)
    return clause


@routine
def _prune(state: State, bounding: Bounding) -> None:
    """Learn from a bound that has reached the limit, as from a clause of its reasons."""
    latest = NO_LITERAL
    for place in range(bounding.reasons.size):
        literal = bounding.reasons.words[place]
        if latest == NO_LITERAL or level_of(state, literal) > level_of(state, latest):
            latest = literal
    if latest == NO_LITERAL:
        backtrack(state, 0)
        start_draft(state, OWN_TAG, 0)
        add_derived(state)
        return
    backtrack(state, level_of(state, latest))
    state.conflict = long_watch(_store_reason(state, bounding, NO_LITERAL), latest)
    state.conflict_literal = latest
    if has_room(state):  # Or else the next lookahead finds the same.
        handle_conflict(state)


@routine
def _harden(state: State, bounding: Bounding) -> bool:
    """Make the literals false whose cost would reach the limit. Returns whether there were any."""
    before, words = state.trail.size, 0
    for number in range(bounding.term_count):
        term = bounding.terms[number]
        literal = negate(bounding.members[term.start].literal)
        if term.certain == 0 and bounding.bound + term.weight >= bounding.limit:
            if words > _MOST_REASON_WORDS or not has_room(state):
                break
            assign(state, literal, long_watch(_store_reason(state, bounding, literal), literal))
            words += HEADER_WORDS + bounding.reasons.size
    state.counters.ticks += words // 8
    return state.trail.size > before


@hot
def _branch(state: State, bounding: Bounding) -> int:
    """Avoid the cost that the lookahead has picked, or else decide as usual."""
    if bounding.branch == NO_LITERAL:
        return decide(state)
    state.counters.decisions += 1
    assume(state, negate(bounding.branch))
    return OK


@routine
def _bound_and_branch(state: State, bounding: Bounding) -> int:
    if look_ahead(state, bounding) == NEED_ROOM or not has_room(state):
        return NEED_ROOM
    if bounding.bound >= bounding.limit:
        _prune(state, bounding)
        return OK
    if _harden(state, bounding):
        return OK
    return _branch(state, bounding)


@kernel
def _search(
    state: State, bounding: Bounding, named: _NamedCosts, tick_limit: int, conflict_limit: int
) -> int:
    """As the plain search, for a model that costs less than the limit."""
    counters = state.counters
    for place in range(len(named.numbers)):
        bounding.literals[place] = literal_named(state, named.numbers[place])
    while has_room(state):
        status = settle(state) if state.trail.level == 0 else propagate(state)
        if status == CONFLICT:
            handle_conflict(state)
            continue
        if status != OK or counters.ticks >= tick_limit or counters.conflicts >= conflict_limit:
            return status
        if state.restarts.is_due:
            restart(state)
            continue
        if is_out_of_decisions(state):
            return OK
        status = _bound_and_branch(state, bounding)
        if status != OK:
            return status
    return NEED_ROOM


class _BoundedOracle(Oracle):
    """A solver whose models cost less than `bounding.limit`, which may only fall."""

    def set_costs(self, literals: Numbers, weights: NDArray[np.int64]) -> None:
        self._named = _NamedCosts(numbers=literals)
        members = _MEMBERS_PER_LITERAL * (len(literals) + 1)
        self.bounding = bounding = Bounding(literals=len(literals), weights=weights)
        lists = (bounding.tight, bounding.loud, bounding.clashing)
        for array in (bounding.terms, bounding.members, *(each.words for each in lists)):
            array.allocate(members)
        self.state.safe_tag = OWN_TAG

    def _search(self, tick_limit: int, conflict_limit: int) -> int:
        bounding, slots = self.bounding, self.state.variables + 1
        bounding.newest.grow(2 * slots)
        if len(bounding.assumed_for) < slots:
            for array in (bounding.assumed_for, bounding.reason_stamps, bounding.reasons.words):
                array.allocate(slots)
        self.state.trail.levels.grow(slots + LOOKAHEAD_LEVELS)
        bounding.newest.numpy[:] = NO_MEMBER  # The variables may have new numbers.
        return _search(self.state, bounding, self._named, tick_limit, conflict_limit)


class BranchAndBound(SatMethod):
    """Searches for a better model, and prunes each node whose lower bound rules one out."""

    activity = "branching"
    oracle_class = _BoundedOracle
    settings = _SETTINGS
    oracle: _BoundedOracle

    @staticmethod
    def suits(problem: MaxSatProblem) -> bool:
        return len(problem.literals) <= _MOST_LITERALS and problem.total < _MOST_COST

    def run(self) -> Sliced[None]:
        problem, bounds, oracle = self.problem, self.bounds, self.oracle
        occurrences = np.bincount(np.abs(problem.clauses), minlength=problem.variables + 1)
        order = np.lexsort((~problem.weights, occurrences[np.abs(problem.literals)]))
        oracle.set_costs(problem.literals[order], problem.weights[order].astype(np.int64))
        oracle.add_own(problem.tightening())
        while not bounds.have_met:
            upper = bounds.upper
            oracle.bounding.limit = upper - problem.offset
            answer = yield from oracle.ask([], is_moot=lambda upper=upper: bounds.upper < upper)
            if answer is Answer.SAT:
                self.offer_model()
            elif answer is Answer.UNSAT:
                bounds.close()
