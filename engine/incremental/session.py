"""A solver between its calls, and two ways through a call.

The short way is a few bound kernels, and serves until anything else is due: a step of the schedule,
more room, a variable that the solver lacks, or a look at Ctrl-C. The long way does all of that.
"""

from array import array
from collections.abc import Callable
from ctypes import c_int64
from typing import TypeVar

import numpy as np

from ...protocol.options import Value
from ...protocol.system.signals import HeldInterrupt
from ..cdcl import Answer
from ..cdcl.assumptions import Question, pose
from ..cdcl.clauses.blocking import Blocker
from ..cdcl.clauses.load import READ_AHEAD, Batch, load
from ..cdcl.schedule import NEVER
from ..cdcl.search import search
from ..cdcl.state import ASSUMPTIONS_FAILED, NEED_ROOM, OK, SATISFIED
from ..formula import WrongModelError
from ..native import bound
from ..simplify import SimplifyingCdcl
from .archive import Archive, stage, take_core, take_model

T = TypeVar("T")

_MOST_STAGED = 4096  # Numbers of new clauses that may take the short way.
_FEWEST_SPARES = 16  # Variables are added ahead of need, since that moves all arrays.


class Session:
    """All literals are valid. `pending` holds the clauses that came since the last call."""

    def __init__(self, options: dict[str, Value], seed: int) -> None:
        self._settings = dict(options), seed
        self.core = core = SimplifyingCdcl(options | {"lucky": "off"}, seed)
        core.keep_eliminated()
        self.pending = array("i")
        self.largest = 0  # In clauses and phases.
        self._phases: dict[int, int] = {}  # By variable: the literal that the caller wants first.
        self.has_interrupt = False  # One is pending.
        self.must_stop = False  # The search that runs.
        self._is_sound = True
        self._modelled = 0
        self._in_use = 0  # As of the last long call. Greater names may be spares.
        self._archive, self._question, self._batch = Archive(), Question(), Batch()
        self._batch.numbers.allocate(_MOST_STAGED + READ_AHEAD)
        self._count, self._staged, self._ticks, self._conflicts = (c_int64() for _ in range(4))
        state, archive, question = core.state, self._archive, self._question
        self._stage = bound(stage, state, archive, self._batch, self._staged)
        self._load = bound(load, state, self._batch, self._staged)
        self._pose = bound(pose, state, question, self._count)
        self._search = bound(search, state, self._ticks, self._conflicts)
        dense = core.simplifier.dense
        self._take_model = bound(take_model, state, dense, archive, question, self._count)
        self._take_core = bound(take_core, state, archive)
        self._asked = self._archived = self._answer = memoryview(array("i"))
        self._is_ready = False  # For the short way.

    def __reduce__(self) -> tuple[object, ...]:
        """A copy is built anew from what the caller gave, and so shares nothing."""
        archived = self._archive.numbers.numpy[: self._archive.size]
        clauses = array("i", archived.tobytes()) + self.pending
        return _rebuilt, (*self._settings, clauses, self.variables, list(self._phases.values()))

    @property
    def variables(self) -> int:
        return max(self.largest, self._question.largest)

    def try_briefly(self, assumptions: "array[int]") -> int:
        """Returns the status of a kernel, which is OK if it takes the long way.

        This takes any numbers, since the solver lacks the variable of one that is no literal.
        """
        count = len(assumptions)
        if not self._is_ready or self.must_stop or count > len(self._asked):
            return OK
        if self.pending and not self._load_briefly():
            return OK
        self._asked[:count], self._count.value = assumptions, count
        if not self._pose():
            return OK
        status = self._search()
        if status == SATISFIED:
            self._check_model()
        return OK if status == NEED_ROOM else status

    def solve(
        self, assumptions: "array[int]", conflicts: int = NEVER, propagations: int = NEVER
    ) -> int:
        """Returns OK if a budget or an interrupt stopped it."""
        counters = self.core.state.counters
        ends = counters.conflicts + conflicts, counters.propagations + propagations
        while (answer := self._guarded(lambda held: self._run(assumptions, *ends, held))) is None:
            pass  # The program's handler of Ctrl-C lets it go on.
        if answer is Answer.SAT:
            self._check_model()
        return answer.value

    def model(self) -> list[int]:
        """It names no variable that has come since."""
        return self._answer[: max(self._modelled, self._question.largest)].tolist()

    def failed_assumptions(self, status: int) -> list[int]:
        return self._answer[: self._take_core()].tolist() if status == ASSUMPTIONS_FAILED else []

    def force_phases(self, literals: "array[int]") -> None:
        def force(_: HeldInterrupt) -> None:
            self._catch_up(literals)
            self.core.force_phases(np.array(literals, np.int32))

        self._guarded(force)
        self._phases.update((abs(literal), literal) for literal in literals)

    def blocker(self) -> Blocker:
        """For all variables so far."""
        counted = np.arange(1, self.variables + 1, dtype=np.int32)

        def freeze(_: HeldInterrupt) -> None:
            self._catch_up(array("i"))
            self.core.freeze(counted)

        self._guarded(freeze)
        return Blocker(self.core.state, counted)

    def _load_briefly(self) -> bool:
        count, archive = len(self.pending), self._archive
        start = archive.size
        if count > _MOST_STAGED or start + count > len(self._archived):
            return False
        self._archived[start : start + count], self._staged.value = self.pending, count
        # An exception in between leaves the clauses pending. To have them twice does no harm.
        if self._stage() and self._load() == OK:
            del self.pending[:]
            return True
        archive.size = start
        return False

    def _check_model(self) -> None:
        self._modelled = self.largest
        if not self._take_model():
            raise WrongModelError("satd found a model that fails its check. This is a bug in satd.")

    def _guarded(self, work: Callable[[HeldInterrupt], T]) -> T:
        """Any other exception may cut a step in two, after which no answer can be trusted."""
        if not self._is_sound:
            raise RuntimeError("an exception broke an earlier call off, so this solver is unusable")
        with HeldInterrupt() as held:
            self._is_sound = self._is_ready = False
            result = work(held)
            self._get_ready()
            self._is_sound = True
        return result

    def _run(
        self, assumptions: "array[int]", conflicts: int, propagations: int, held: HeldInterrupt
    ) -> Answer | None:
        core, counters = self.core, self.core.state.counters
        self._catch_up(assumptions)
        self._question.numbers.grow(2 * len(assumptions) + _FEWEST_SPARES, keep=0)
        self._question.numbers.numpy[: len(assumptions)] = assumptions
        self._count.value = len(assumptions)
        core.assume(assumptions)
        while not held.has_come:
            if self.must_stop:
                self.must_stop = self.has_interrupt = False
                return Answer.UNKNOWN
            ticks = min(core.options["slice_ticks"], propagations - counters.propagations)
            answer = core.run(max(ticks, 1), min(conflicts - counters.conflicts, NEVER))
            is_spent = counters.conflicts >= conflicts or counters.propagations >= propagations
            if answer is not Answer.UNKNOWN or (is_spent and not core.is_busy):
                return answer
        return None

    def _catch_up(self, literals: "array[int]") -> None:
        """Hand the pending clauses over, and have the variables of these literals."""
        self.largest = max(self.variables, max(map(abs, literals), default=0))
        if self.largest > self._in_use:
            spares = max(_FEWEST_SPARES, self._in_use // 8) if self._in_use else 0
            is_short = self.largest > self.core.variables
            self.core.make_available(self._in_use + 1, self.largest + spares * is_short)
            self._in_use = self.largest
        archive, numbers = self._archive, np.array(self.pending, np.int32)
        if (end := archive.size + len(numbers)) + _MOST_STAGED > len(archive.numbers):
            archive.numbers.grow(2 * (end + _MOST_STAGED), keep=archive.size)
        archive.numbers.numpy[archive.size : end], archive.size = numbers, end
        self.core.add_clauses(numbers)
        del self.pending[:]

    def _get_ready(self) -> None:
        core, archive = self.core, self._archive
        slots = core.variables + core.simplifier.dense.tally.factored + 1
        if slots > archive.middle:
            archive.middle = slots
            archive.truth.allocate(2 * slots + 1)
            archive.truth.numpy[:slots] = True
            archive.answer.allocate(slots)
        arrays = (self._question.numbers, archive.numbers, archive.answer)
        self._asked, self._archived, self._answer = (each.numpy.data for each in arrays)
        slice_end = core.state.counters.ticks + core.options["slice_ticks"]
        self._ticks.value, self._conflicts.value = core.horizon(slice_end, NEVER)
        self._is_ready = not core.is_busy


def _rebuilt(
    options: dict[str, Value], seed: int, clauses: "array[int]", largest: int, phases: list[int]
) -> Session:
    session = Session(options, seed)
    session.pending, session.largest = clauses, largest
    if phases:
        session.force_phases(array("i", phases))
    return session
