"""Cleaning: drop the learnt clauses of least promise, apply new units, and close the gaps.

It runs on a settled top level, where no clause is a reason. Watched literals are then false only
in satisfied clauses, so every clause that stays returns to its two lists, and they have room.
"""

import math

from ... import warm
from ...native import first_kernel, hot, routine
from ...proof import ADD
from ..runner import Runner, Sliced
from ..state import FALSE, TRUE, State
from ..technique import Progress, Step, search_ticks
from ..trail import unit_tag
from ..vivify import Vivify
from .arena import DELETED, FIRST_CLAUSE, FULL_LIFE, Header, end_of, header_of, start_of
from .candidates import Candidates, propose, sort_candidates
from .database import delete_binary, delete_long, store_draft
from .draft import add_to_draft, log_draft, start_draft
from .watches import blocker_of, clause_of, is_short, short_tag

_BRIEF_CALL = 30  # Conflicts.


@hot
def _is_protected(state: State, header: Header, by_size: bool) -> bool:
    life = header.life & FULL_LIFE
    tier = header.size - 1 if by_size else header.lbd
    if tier <= state.keep_lbd:
        return life > 0
    return tier <= state.protect_lbd and life >= FULL_LIFE - 1


@first_kernel
def _age_learnts(state: State, candidates: Candidates, by_size: bool) -> None:
    """Take a life from each learnt clause, and propose the unprotected, keyed by LBD and size."""
    clause = state.arena.learnt_from
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.lbd and header.life != DELETED:
            if not _is_protected(state, header, by_size):
                propose(candidates, clause, header.lbd << 32 | header.size)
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


@first_kernel
def _collect(state: State, candidates: Candidates, has_new_units: bool) -> None:
    """Delete the candidates, and move the other clauses together."""
    arena = state.arena
    for position in range(candidates.count):
        delete_long(state, candidates.clauses[position])
    clause = FIRST_CLAUSE if has_new_units else arena.learnt_from
    _flush_watches(state, clause)
    end = arena.size
    arena.size = arena.learnt_from = clause
    while clause < end:
        following = end_of(state, clause)
        if header_of(state, clause).life != DELETED:
            _move(state, clause)
        clause = following


class CallCount:
    """How many searches an incremental solver's caller has asked for."""

    count = 0


class Cleaning(Step):
    """Cleans at intervals that grow with the root of their count, and then vivifies."""

    activity = "simplifying"
    applied_units = 0  # Top-level literals that no clause holds any more.
    runs = 0  # Unlike the next, it never starts over.
    _cleanings = 0
    _cleaned_at = 0  # In conflicts.
    _calls_seen = 0

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self._vivify = Vivify(runner)
        self.calls = CallCount()
        self.set_interval(self.options["clean_interval"])

    def set_interval(self, interval: int) -> None:
        self._interval = interval
        self.due = self._cleaned_at + int(interval * math.sqrt(max(self._cleanings, 1)))

    def start_over(self) -> None:
        self._cleanings = 0
        self.set_interval(self._interval)

    def run(self) -> Sliced[None]:
        self.runs += 1
        self._cleanings += 1
        first, last = self.options["clean_start"], self.options["clean_fraction"]
        self._clean(last - max(last - first, 0) / math.log10(self._cleanings + 9))
        self._cleaned_at = self.state.counters.conflicts
        self.set_interval(self._interval)
        searched = self.lap()
        if warm.has_later_kernels():
            yield from self._vivify.run(searched)

    def _follows_brief_calls(self) -> bool:
        """Whether the conflicts since the last cleaning were spread over many calls.

        An LBD leaves out the levels of assumptions. So it says little of a clause's worth while
        those keep changing, and nearly all clauses would be protected.
        """
        calls, self._calls_seen = self.calls.count - self._calls_seen, self.calls.count
        return _BRIEF_CALL * calls > self.state.counters.conflicts - self._cleaned_at

    def _clean(self, fraction: float) -> None:
        state, learnts = self.state, self.state.counters.long_learnts
        if state.proof.enabled:
            # At worst each long clause is added and deleted, and each binary clause is deleted.
            state.proof.words.grow(state.proof.size + 2 * (state.arena.size + state.watches.used))
        candidates = Candidates(clauses=learnts, keys=learnts)
        _age_learnts(state, candidates, self._follows_brief_calls())
        sort_candidates(candidates)
        candidates.count = int(fraction * candidates.count)
        _collect(state, candidates, self.applied_units < state.trail.size)
        self.applied_units = state.trail.size
        state.analysis.recent.numpy[:] = 0

    def save(self) -> Progress:
        return {
            "cleanings": self._cleanings,
            "cleaned_at": self._cleaned_at - self.state.counters.conflicts,
            "vivified_at": self.lap_start - search_ticks(self.state),
        }

    def restore(self, progress: Progress) -> None:
        self._cleanings = progress["cleanings"]
        self._cleaned_at = progress["cleaned_at"]
        self.lap_start = progress["vivified_at"]
        self.set_interval(self._interval)
