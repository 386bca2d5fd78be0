"""Subsumption and strengthening, among the clauses of one variable at a time.

A clause subsumes one that has all its literals. If just one of them is negated there, that one
goes. Both clauses hold the first one's rarest variable, so it is tried only under that variable.
"""

from ..cdcl.runner import Sliced
from ..cdcl.state import OK, State
from ..literals import NO_LITERAL, negate
from ..native import Struct, hot, kernel, routine
from .agenda import take_next
from .apply import next_step
from .edits import CLAUSE, begin, put, put_others, write_removal
from .gather import gather, occurrences_of, set_marks
from .state import Occurrence, Workspace
from .technique import RoundTechnique

_UNRELATED = -1
_FEW = 32  # Among so few clauses, all pairs are tried.


class Subsumption(Struct):
    """The clauses that it has removed, and those that it has shortened."""

    subsumed: int
    strengthened: int


@hot
def _has_rarer_variable(work: Workspace, entry: Occurrence) -> bool:
    gathered = work.gathered
    for position in range(entry.start, entry.start + entry.size):
        if occurrences_of(work, gathered.literals[position]) < gathered.count:
            return True
    return False


@hot
def _clash(work: Workspace, small: Occurrence, large: Occurrence) -> int:
    """The literal that `large` can lose, NO_LITERAL if it is subsumed, or else _UNRELATED."""
    clash = NO_LITERAL if small.pivot == large.pivot else large.pivot
    missing = small.size
    for position in range(large.start, large.start + large.size):
        literal = work.gathered.literals[position]
        if work.marks[negate(literal)]:
            if clash != NO_LITERAL:
                return _UNRELATED
            clash = literal
        missing -= work.marks[literal] | work.marks[negate(literal)]
    return _UNRELATED if missing else clash


@routine
def _replace(
    work: Workspace, own: Subsumption, small: Occurrence, large: Occurrence, clash: int
) -> None:
    if clash == NO_LITERAL:
        own.subsumed += 1
    else:
        edit = begin(work, CLAUSE, max(small.tag, large.tag))
        if clash != large.pivot:
            put(work, edit, large.pivot)
        put_others(work, edit, large, clash)
        own.strengthened += 1
    write_removal(work, large.pivot, large.watch)
    large.is_spent = True


@hot
def _try_with(work: Workspace, own: Subsumption, index: int) -> None:
    gathered = work.gathered
    small = gathered.entries[index]
    set_marks(work, small, 1)
    for other in range(gathered.count):
        large = gathered.entries[other]
        if small.signature & ~large.signature or large.is_spent or other == index:
            continue
        clash = _clash(work, small, large)
        if clash != _UNRELATED:
            _replace(work, own, small, large, clash)
    set_marks(work, small, 0)


@routine
def subsume_gathered(state: State, work: Workspace, own: Subsumption) -> None:
    gathered = work.gathered
    for index in range(gathered.count):
        entry = gathered.entries[index]
        if not entry.is_spent and (gathered.count <= _FEW or not _has_rarer_variable(work, entry)):
            _try_with(work, own, index)
            state.counters.ticks += 1 + (gathered.count >> 4)


@kernel
def _subsume(state: State, work: Workspace, own: Subsumption) -> int:
    while True:
        status = next_step(state, work)
        if status != OK or work.agenda.count == 0:
            return status
        if gather(state, work, take_next(work)):
            subsume_gathered(state, work, own)


class Subsume(RoundTechnique):
    effort_option = "subsume_effort"
    counted = ("subsumed", "strengthened")

    def run(self, searched: int) -> Sliced[None]:
        if self.grant(searched):
            yield from self.work_off(_subsume, Subsumption())
