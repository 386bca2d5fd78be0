"""Bounded variable elimination (Eén and Biere, 2005): put the resolvents on a variable in place of
its clauses, if they are not many more.

If some of the clauses form a gate, two others need not be resolved with each other.
"""

from ..cdcl.runner import Sliced
from ..cdcl.state import OK, State
from ..literals import NO_LITERAL, negate, positive
from ..native import Struct, hot, kernel, routine
from .agenda import take_best
from .apply import next_step
from .edits import CLAUSE, ELIMINATION, begin, put, put_others, write_unit
from .gates import Gate, find_and, find_table
from .gather import gather, occurrences_of, set_marks
from .reconstruct import push_clauses
from .state import LONGEST, Occurrence, Workspace
from .subsume import Subsume, Subsumption, subsume_gathered
from .technique import RoundTechnique

_MOST_CLAUSES = 2000


class Elimination(Struct):
    """The settings of one turn, and the gate at hand."""

    use_gates: bool
    gate: Gate
    by_gates: int  # Eliminations that used one.
    subsume_bit: int  # A variable with this bit yet to do gets subsumption first.
    subsumption: Subsumption


@hot
def _find_gate(state: State, work: Workspace, gate: Gate, variable: int) -> bool:
    gate.seed = 0
    for sign in range(2):
        if find_and(state, work, gate, positive(variable) + sign):
            return True
    gate.seed = 0
    return find_table(state, work, gate)


@hot
def _resolve(work: Workspace, marked: Occurrence, other: Occurrence) -> int:
    """Write the resolvent and return its size, or -1 for a tautology."""
    literals = work.gathered.literals
    for position in range(other.start, other.start + other.size):
        if work.marks[negate(literals[position])]:
            return -1
    edit = begin(work, CLAUSE, max(marked.tag, other.tag))
    put_others(work, edit, marked, NO_LITERAL)
    for position in range(other.start, other.start + other.size):
        if not work.marks[literals[position]]:
            put(work, edit, literals[position])
    return edit.size


@routine
def _write_resolvents(state: State, work: Workspace, has_gate: bool, most: int) -> bool:
    """Write all resolvents as edits. False if they are too many or too long."""
    gathered = work.gathered
    for index in range(gathered.middle):
        first = gathered.entries[index]
        set_marks(work, first, 1)
        for other in range(gathered.middle, gathered.count):
            if most >= 0 and (first.is_gate or gathered.entries[other].is_gate or not has_gate):
                size = _resolve(work, first, gathered.entries[other])
                most = -1 if size > LONGEST else most - (size > 1)
                most = -1 if 2 * work.edits.size > len(work.edits.words) else most
                state.counters.ticks += 1 + ((first.size + gathered.entries[other].size) >> 3)
        set_marks(work, first, 0)
        if most < 0:
            return False
    return True


@hot
def _try(state: State, work: Workspace, own: Elimination, variable: int) -> None:
    gathered = work.gathered
    if work.notes[variable].todo & own.subsume_bit:
        work.notes[variable].todo &= ~own.subsume_bit
        subsume_gathered(state, work, own.subsumption)
        if work.edits.size:
            return  # The edits put it back on the agenda.
    has_gate = own.use_gates and _find_gate(state, work, own.gate, variable)
    if not _write_resolvents(state, work, has_gate, gathered.count + work.elimination_bound):
        work.edits.size = 0
        return
    push_clauses(state, work, positive(variable) + (2 * gathered.middle > gathered.count))
    write_unit(work, ELIMINATION, 0, positive(variable))
    work.variable_counts.eliminated += 1
    own.by_gates += has_gate


@kernel
def _eliminate(state: State, work: Workspace, own: Elimination) -> int:
    while True:
        status = next_step(state, work)
        variable = take_best(state, work, False) if status == OK else 0
        if variable == 0:
            return status
        is_free = not work.notes[variable].is_frozen and not work.fates[variable].is_pinned
        is_rare = occurrences_of(work, positive(variable)) <= _MOST_CLAUSES
        if is_free and is_rare and gather(state, work, variable):
            _try(state, work, own, variable)


class Eliminate(RoundTechnique):
    """Eliminates variables. Once all were tried under one bound, the next turn has twice that.

    It costs the learnt clauses on those variables, so it leaves out most rounds.
    """

    effort_option = "eliminate_effort"
    counted = ("by_gates",)
    _rounds = 0
    _searched = 0  # Ticks since its last turn.

    def run(self, searched: int) -> Sliced[None]:
        options, work = self.options, self.work
        self._rounds += 1
        self._searched += searched
        if self._rounds % options["eliminate_every"] and not work.is_requested:
            return
        searched, self._searched = self._searched, 0
        if not self.grant(searched):
            return
        own = Elimination(use_gates=options["gates"] == "on")
        own.subsume_bit = Subsume.bit if options["subsume_effort"] > 0 else 0
        own.gate.inputs.allocate(LONGEST)
        status = yield from self.work_off(_eliminate, own)
        self.count(own.subsumption, Subsume.counted)
        bound = min(max(1, 2 * work.elimination_bound), options["eliminate_bound"])
        if status == OK and bound > work.elimination_bound:
            work.elimination_bound = bound
            self.retry_all()
