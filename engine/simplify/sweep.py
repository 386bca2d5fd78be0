"""SAT sweeping (Biere and others, 2024): ask a small solver about the clauses near a variable.

Is the variable constant there, or equal to a neighbour? Random models rule out most neighbours,
and each one that remains is tried by assuming that the two differ.
"""

from ..cdcl.runner import Sliced
from ..cdcl.state import OK, TRUE, State
from ..chance import next_seed
from ..literals import NO_LITERAL, negate, positive, variable_of
from ..native import Struct, hot, kernel, routine
from . import subsolver
from .agenda import take_next
from .apply import next_step, reward
from .gather import gather, is_active
from .state import LONGEST, Occurrence, Workspace
from .subsolver import MODEL, NO_MODEL
from .technique import RoundTechnique
from .window import (
    Window,
    allocate_window,
    close_window,
    conclude,
    drop_false_twins,
    inner_literal,
    open_window,
)

_LEARNT_WORDS = 1 << 16
_DEPTH = 3
_TICKS_PER_FIND = 100_000
_CONFLICTS = 100  # For one call of the small solver.


class Sweeping(Struct):
    """The small solver, with the clauses near one variable."""

    window: Window
    most_clauses: int
    most_variables: int
    clauses: int
    random: int
    swept: int  # Units and equivalences found.


@hot
def _is_loaded(work: Workspace, sweeping: Sweeping, entry: Occurrence) -> bool:
    """Whether the clause came with a variable whose turn was before its pivot's."""
    for position in range(entry.start, entry.start + entry.size):
        inner = sweeping.window.inner[variable_of(work.gathered.literals[position])]
        if 0 < inner < sweeping.window.inner[variable_of(entry.pivot)]:
            return True
    return False


@hot
def _load_gathered(work: Workspace, sweeping: Sweeping) -> None:
    gathered, sub = work.gathered, sweeping.window.sub
    for index in range(gathered.count):
        entry = gathered.entries[index]
        fits = sub.variables + entry.size <= sweeping.most_variables
        is_full = sweeping.clauses >= sweeping.most_clauses
        if fits and not is_full and not _is_loaded(work, sweeping, entry):
            clause = subsolver.begin_clause(sub)
            subsolver.put_literal(sub, clause, inner_literal(sweeping.window, entry.pivot))
            for position in range(entry.start, entry.start + entry.size):
                literal = inner_literal(sweeping.window, gathered.literals[position])
                subsolver.put_literal(sub, clause, literal)
            subsolver.end_clause(sub, clause)
            sweeping.clauses += 1


@routine
def _load(state: State, work: Workspace, sweeping: Sweeping, centre: int) -> None:
    """Load the clauses near `centre`, breadth first. It becomes the small solver's variable 1."""
    sub = sweeping.window.sub
    open_window(sweeping.window)
    inner_literal(sweeping.window, positive(centre))
    sweeping.clauses = done = 0
    for _ in range(_DEPTH):
        layer_end = sub.variables
        while done < layer_end and sweeping.clauses < sweeping.most_clauses:
            done += 1
            if gather(state, work, sweeping.window.outer[done]):
                _load_gathered(work, sweeping)
    close_window(sweeping.window)


@routine
def _ask(sweeping: Sweeping, first: int, second: int) -> int:
    """Solve from random phases."""
    sub = sweeping.window.sub
    for variable in range(1, sub.variables + 1):
        sweeping.random = next_seed(sweeping.random)
        sub.is_negative[variable] = sweeping.random < 0
    return subsolver.solve(sub, first, second, _CONFLICTS)


@routine
def _conclude(state: State, work: Workspace, sweeping: Sweeping, literal: int, twin: int) -> None:
    conclude(state, work, sweeping.window, literal, twin)
    sweeping.swept += 1
    reward(work, _TICKS_PER_FIND)


@hot
def _find_twin(sweeping: Sweeping, centre: int) -> int:
    while sweeping.window.twin_count:
        sweeping.window.twin_count -= 1
        twin = sweeping.window.twins[sweeping.window.twin_count]
        sign = sweeping.window.twin_count & 1
        answer = _ask(sweeping, centre ^ sign, negate(twin) ^ sign)
        if answer == NO_MODEL:
            answer = _ask(sweeping, negate(centre) ^ sign, twin ^ sign)
        if answer != MODEL:
            return twin if answer == NO_MODEL else NO_LITERAL
        drop_false_twins(sweeping.window, centre)
    return NO_LITERAL


@routine
def _examine(state: State, work: Workspace, sweeping: Sweeping) -> None:
    sub, centre = sweeping.window.sub, positive(1)
    for sign in range(2):
        answer = _ask(sweeping, centre + sign, centre + sign)
        if answer == NO_MODEL:
            _conclude(state, work, sweeping, negate(centre + sign), NO_LITERAL)
        if answer != MODEL:
            return
        if sign == 0:
            sweeping.window.twin_count = sub.variables - 1
            for index in range(sweeping.window.twin_count):
                literal = positive(sub.variables - index)
                sweeping.window.twins[index] = literal + (sub.values[literal] != TRUE)
        drop_false_twins(sweeping.window, centre)
    twin = _find_twin(sweeping, centre)
    if twin != NO_LITERAL:
        _conclude(state, work, sweeping, centre, twin)


@kernel
def _sweep(state: State, work: Workspace, sweeping: Sweeping) -> int:
    while True:
        status = next_step(state, work)
        if status != OK or work.agenda.count == 0:
            return status
        variable = take_next(work)
        if is_active(state, work, variable):
            _load(state, work, sweeping, variable)
            _examine(state, work, sweeping)
            state.counters.ticks += sweeping.window.sub.ticks >> 1
            sweeping.window.sub.ticks = 0


class Sweep(RoundTechnique):
    """Sweeps all variables in turn. After a round without a find, it leaves out ever more."""

    effort_option = "sweep_effort"
    counted = ("swept",)
    follows_changes = False
    _pause = 0  # In rounds.
    _wait = 0

    def run(self, searched: int) -> Sliced[None]:
        self._wait -= 1
        if self._wait >= 0 or not self.grant(searched):
            return
        statistics = self.runner.statistics
        before = statistics["swept"]
        if (yield from self.work_off(_sweep, self._new_sweeping())) == OK:
            self.retry_all()
        self._pause = 0 if statistics["swept"] > before else self._pause + 1
        self._wait = self._pause

    def _new_sweeping(self) -> Sweeping:
        clauses = self.options["sweep_clauses"]
        most = clauses // 2 + LONGEST
        own = Sweeping(most_clauses=clauses, most_variables=most)
        given_words = clauses * (LONGEST + 4)
        allocate_window(own.window, self.state.variables + 1, most, given_words, _LEARNT_WORDS)
        return own
