"""A solver between its calls, and two ways through a call.

The short way is a few bound kernels, and serves until anything else is due: a step of the schedule,
more room, a variable that the solver lacks, or a look at Ctrl-C. The long way does all of that.
"""

from array import array
from collections.abc import Callable
from ctypes import c_int64
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from ...protocol.options import Value
from ...protocol.system.signals import HeldInterrupt
from ..cdcl import Answer
from ..cdcl.assumptions import NewAssumptions, set_assumptions
from ..cdcl.clauses.blocking import Blocker
from ..cdcl.clauses.load import READ_AHEAD, LoadBatch, load
from ..cdcl.search import search
from ..cdcl.state import ASSUMPTIONS_FAILED, NEED_ROOM, OK, SATISFIED
from ..cdcl.technique import NEVER
from ..formula import Numbers, WrongModelError, as_units, first_unsatisfied
from ..native import bound
from .budget import UNLIMITED, CallBudget, Ceilings
from .companion import Companion, LearntFeed, Verdict
from .growing import FEWEST_SPARES, GrowingCdcl
from .originals import Originals, stage, take_core, take_model

T = TypeVar("T")

_MOST_STAGED = 4096  # Numbers of new clauses that may take the short way.
_FAILED_ELSEWHERE = -1  # The status of a call whose unsat core is not the solver's last.

WRONG_MODEL = "satd found a model that fails its check. This is a bug in satd."


class Backend:
    """The solver behind `Solver`. It is given only valid literals, except in `try_briefly`."""

    def __init__(self, options: dict[str, Value], seed: int) -> None:
        self.options, self.seed = dict(options), seed
        self.cdcl = cdcl = GrowingCdcl(options, seed)
        self.companions: list[Companion] = []
        self.calls = cdcl.calls
        self.pending = array("i")  # The clauses that came since the last call.
        self.largest = 0  # In clauses and phases.
        self.phases: dict[int, int] = {}  # By variable: the literal that the caller wants first.
        self.has_interrupt = False  # One is pending.
        self.must_stop = False  # The search that runs.
        self._is_sound = True
        self._modelled = 0
        self.is_answer_adopted = False  # The latest is a companion's.
        self._adopted_core: list[int] = []
        self._originals, self._assumed = Originals(), NewAssumptions()
        self._batch = LoadBatch(numbers=_MOST_STAGED + READ_AHEAD)
        self._count, self._staged, self._ticks, self._conflicts = (c_int64() for _ in range(4))
        state, originals, assumed = cdcl.state, self._originals, self._assumed
        self._stage = bound(stage, state, originals, self._batch, self._staged)
        self._load = bound(load, state, self._batch, self._staged)
        self._set_assumptions = bound(set_assumptions, state, assumed, self._count)
        self._search = bound(search, state, self._ticks, self._conflicts)
        work = cdcl.simplifier.work
        self._take_model = bound(take_model, state, work, originals, assumed, self._count)
        self._take_core = bound(take_core, state, originals)
        self._asked = self._numbers = self._answer = memoryview(array("i"))
        self._is_ready = False  # For the short way.

    def __reduce__(self) -> tuple[object, ...]:
        """Build a copy anew from what the caller gave, so that it shares nothing."""
        clauses = array("i", self.clauses_from(0).tobytes())
        phases = list(self.phases.values())
        return _rebuilt, (self.options, self.seed, clauses, self.variables, phases)

    @property
    def variables(self) -> int:
        return max(self.largest, self._assumed.largest)

    @property
    def clauses(self) -> Numbers:
        """All that are not pending, as they were given."""
        return self._originals.numbers.numpy[: self._originals.size]

    @cached_property
    def learnts(self) -> LearntFeed:
        """From its first use on, the solver exports clauses."""
        return LearntFeed(self.cdcl)

    def clauses_from(self, start: int) -> Numbers:
        """A copy of the clauses, with the pending ones, from this position among their numbers."""
        pending = self.pending[max(start - self._originals.size, 0) :]
        return np.concatenate((self.clauses[start:], np.array(pending, np.int32)))

    def declare(self, largest: int) -> None:
        """Have each later model name the variables up to this one, even if no clause does."""
        if largest > self.largest:
            self.largest = largest
            self._is_ready &= largest <= self.cdcl.variables

    def try_briefly(self, assumptions: "array[int]") -> int:
        """Solve the short way. Returns a kernel's status, which is OK if it takes the long way.

        This takes any numbers, since the solver lacks the variable of one that is no literal.
        """
        count = len(assumptions)
        if not self._is_ready or self.must_stop or count > len(self._asked):
            return OK
        if self.pending and not self._load_briefly():
            return OK
        self.is_answer_adopted = False
        self._asked[:count] = assumptions
        self._count.value = count
        if not self._set_assumptions():
            return OK
        status = self._search()
        if status == SATISFIED:
            self._check_model()
        return OK if status == NEED_ROOM else status

    def solve(self, assumptions: "array[int]", budget: CallBudget = UNLIMITED) -> int:
        """Solve the long way. Returns OK if the budget or an interrupt stopped it."""
        ceilings = Ceilings(budget, self.cdcl.state.counters)
        self.is_answer_adopted = False
        answer = None
        try:
            while answer is None:  # The program's handler of Ctrl-C lets it go on.
                answer = self._guarded(partial(self._run, assumptions, ceilings))
        finally:
            for companion in self.companions:
                companion.end_call()
        if isinstance(answer, Verdict):
            return self._adopt(answer, assumptions)
        if answer is Answer.SAT:
            self._check_model()
        return answer.value

    def model(self) -> memoryview:
        """The latest model. It names no variable that has come since."""
        return self._answer[: max(self._modelled, self._assumed.largest)]

    def failed_assumptions(self, status: int) -> list[int]:
        if status == _FAILED_ELSEWHERE:
            return list(self._adopted_core)
        return self._answer[: self._take_core()].tolist() if status == ASSUMPTIONS_FAILED else []

    def answer_with(self, unsat_core: "array[int]") -> int:
        """Make this unsat core the latest answer, and return its status."""
        self._adopted_core = unsat_core.tolist()
        return _FAILED_ELSEWHERE

    def force_phases(self, literals: "array[int]") -> None:
        def force(_: HeldInterrupt) -> None:
            self._catch_up(literals)
            self.cdcl.force_phases(np.array(literals, np.int32))

        self._guarded(force)
        self.phases.update((abs(literal), literal) for literal in literals)

    def blocker(self, counted: Numbers) -> Blocker:
        """A blocker of models on these variables, which are distinct."""

        def freeze(_: HeldInterrupt) -> None:
            self._catch_up(array("i", counted.tobytes()))
            self.cdcl.freeze(counted)

        self._guarded(freeze)
        return Blocker(self.cdcl.state, counted)

    def _load_briefly(self) -> bool:
        count, originals = len(self.pending), self._originals
        start = originals.size
        if count > _MOST_STAGED or start + count > len(self._numbers):
            return False
        self._numbers[start : start + count] = self.pending
        self._staged.value = count
        # An exception in between leaves the clauses pending. To have them twice does no harm.
        if self._stage() and self._load() == OK:
            del self.pending[:]
            return True
        originals.size = start
        return False

    def _check_model(self) -> None:
        self._modelled = self.largest
        if not self._take_model():
            raise WrongModelError(WRONG_MODEL)

    def _adopt(self, verdict: Verdict, assumptions: "array[int]") -> int:
        """Take a companion's answer as the solver's own, and return its status."""
        self.is_answer_adopted = True
        if verdict.model is None:
            self._adopted_core = verdict.unsat_core
            self.cdcl.take_unsat_core(verdict.unsat_core)
            return _FAILED_ELSEWHERE
        for numbers in (self.clauses, as_units(assumptions)):
            if first_unsatisfied(numbers, verdict.model) is not None:
                raise WrongModelError(WRONG_MODEL)
        self._modelled = self.variables
        are_true = self.cdcl.take_model(verdict.model, self._modelled)
        names = np.arange(1, self._modelled + 1)
        self._originals.answer.numpy[: self._modelled] = np.where(are_true, names, -names)
        return SATISFIED

    def _guarded(self, work: Callable[[HeldInterrupt], T]) -> T:
        """Do some work with Ctrl-C held back.

        Any other exception may cut a step in two, after which no answer can be trusted.
        """
        if not self._is_sound:
            raise RuntimeError("an exception broke an earlier call off, so this solver is unusable")
        with HeldInterrupt() as held:
            self._is_sound = self._is_ready = False
            result = work(held)
            self._get_ready()
            self._is_sound = True
        return result

    def _run(
        self, assumptions: "array[int]", ceilings: Ceilings, held: HeldInterrupt
    ) -> Answer | Verdict | None:
        cdcl = self.cdcl
        self._catch_up(assumptions)
        self._assumed.numbers.grow(2 * len(assumptions) + FEWEST_SPARES, keep=0)
        self._assumed.numbers.numpy[: len(assumptions)] = assumptions
        self._count.value = len(assumptions)
        cdcl.assume(assumptions)
        cdcl.state.decision_limit = ceilings.decisions
        for companion in self.companions:
            companion.begin_call(self, assumptions)
        while not held.has_come:
            if self.must_stop:
                self.must_stop = self.has_interrupt = False
                return Answer.UNKNOWN
            ticks = min(cdcl.options["slice_ticks"], ceilings.propagations_left)
            answer = cdcl.run(max(ticks, 1), ceilings.conflicts_left)
            is_spent = ceilings.is_overdue or (ceilings.is_counted_out and not cdcl.is_busy)
            if answer is not Answer.UNKNOWN or is_spent:
                return answer
            for companion in self.companions:
                if verdict := companion.after_slice(self):
                    return verdict
        return None

    def _catch_up(self, literals: "array[int]") -> None:
        """Hand the pending clauses over, and have the variables of these literals."""
        self.largest = max(self.variables, max(map(abs, literals), default=0))
        self.cdcl.reserve(self.largest)
        originals, numbers = self._originals, np.array(self.pending, np.int32)
        end = originals.size + len(numbers)
        if end + _MOST_STAGED > len(originals.numbers):
            originals.numbers.grow(2 * (end + _MOST_STAGED), keep=originals.size)
        originals.numbers.numpy[originals.size : end] = numbers
        originals.size = end
        self.cdcl.add_clauses(numbers)
        del self.pending[:]

    def _get_ready(self) -> None:
        cdcl, originals = self.cdcl, self._originals
        slots = cdcl.variables + cdcl.simplifier.work.variable_counts.factored + 1
        if slots > originals.middle:
            originals.middle = slots
            originals.truth.allocate(2 * slots + 1)
            originals.truth.numpy[:slots] = True
            originals.answer.allocate(slots)
        arrays = (self._assumed.numbers, originals.numbers, originals.answer)
        self._asked, self._numbers, self._answer = (each.numpy.data for each in arrays)
        cdcl.state.decision_limit = NEVER
        slice_end = cdcl.state.counters.ticks + cdcl.options["slice_ticks"]
        self._ticks.value, self._conflicts.value = cdcl.horizon(slice_end, NEVER)
        self._is_ready = not cdcl.is_busy


def _rebuilt(
    options: dict[str, Value], seed: int, clauses: "array[int]", largest: int, phases: list[int]
) -> Backend:
    backend = Backend(options, seed)
    backend.pending, backend.largest = clauses, largest
    if phases:
        backend.force_phases(array("i", phases))
    return backend
