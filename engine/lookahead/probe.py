"""Probing: assume each candidate both ways, measure what follows, and reason about it.

- A literal whose probe ends in a conflict has failed, and its negation holds.
- A literal that both probes of x imply is a necessary assignment.
- If x implies y and -x implies -y, the two are equivalent.
- If x implies y through a long clause, the constraint resolvent (-x, y) lets -y imply -x.
"""

from ..cdcl.clauses.watches import is_short
from ..cdcl.propagate import propagate
from ..cdcl.state import CONFLICT, NEED_ROOM, OK, UNSET, State
from ..cdcl.trail import assume, reason_of, retract
from ..literals import NO_LITERAL, negate, positive
from ..native import hot, kernel, routine
from .double import clear_counts, look_twice
from .facts import catch_up, note
from .measure import first_of_probe, measure
from .state import EQUIVALENCE, FAILED, NECESSARY, RESOLVENT, Lookahead

_MOST_RESOLVENTS = 64  # Per variable. More would slow the later probes down.


@hot
def _reason_about(state: State, look: Lookahead, probed: int, implied: int) -> None:
    rules, pending = look.rules, look.pending
    wants_resolvent = rules.resolvents and pending.count < _MOST_RESOLVENTS
    if look.stamps[implied] == look.stamp and rules.necessary:
        note(pending, NECESSARY, implied, NO_LITERAL, probed)
    elif look.stamps[negate(implied)] == look.stamp and rules.equivalences:
        note(pending, EQUIVALENCE, negate(probed), implied, probed)
        note(pending, EQUIVALENCE, probed, negate(implied), probed)
    elif wants_resolvent and not is_short(reason_of(state, implied)):
        note(pending, RESOLVENT, negate(probed), implied, probed)
    look.stamps[implied] = look.stamp


@routine
def _study(state: State, look: Lookahead, probed: int) -> int:
    """Measure a probe that propagated without a conflict, and note the facts that it shows."""
    double, first = look.double, first_of_probe(state)
    binaries = measure(state, look, probed)
    for position in range(first + 1, state.trail.size):
        _reason_about(state, look, probed, state.trail.literals[position])
    state.counters.ticks += state.trail.size - first
    status = OK
    if double.enabled and binaries > double.trigger:
        status = look_twice(state, look, binaries)
    clear_counts(double)
    return status


@routine
def _probe(state: State, look: Lookahead, literal: int) -> int:
    level = state.trail.level
    assume(state, literal)
    status = propagate(state)
    if status == OK:
        status = _study(state, look, literal)
    retract(state, level)
    if status == CONFLICT:
        look.failures += 1
        look.pending.count = 0  # The unit says more than what this variable showed before.
        note(look.pending, FAILED, negate(literal), NO_LITERAL, literal)
    return status


@kernel
def look_ahead(state: State, look: Lookahead, pause: int) -> int:
    """Probe the candidates from `next` on, until `pause` ticks. Returns what `catch_up` does."""
    while True:
        status = catch_up(state, look)
        if status != OK or look.next == len(look.candidates) or state.counters.ticks >= pause:
            return status
        literal = positive(look.candidates[look.next])
        if state.values[literal] == UNSET:
            look.stamp += 1
            status = _probe(state, look, literal)
            if status == OK:
                status = _probe(state, look, negate(literal))
            if status == NEED_ROOM:
                return status
        look.next += 1
