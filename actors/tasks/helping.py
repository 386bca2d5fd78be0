"""The task of helping the caller of a session with its hard calls."""

from typing import NamedTuple

import numpy as np

from ...engine.cdcl import Answer
from ...engine.incremental.growing import GrowingCdcl
from ...protocol.messages import session, tasks
from ...protocol.messages.wire import Message
from ..runtime.meter import Standing
from ..runtime.task import Work
from .search_task import Searcher, SearchTask


class _GrowingRoot(NamedTuple):
    """A session's whole formula, as the node that a Searcher works on."""

    order: tasks.Search
    solver: GrowingCdcl
    depth: int = 0

    @property
    def variables(self) -> int:
        return self.solver.variables


class Helping(SearchTask[session.HelpCaller], order=session.HelpCaller):
    """One solver that keeps what it learns from call to call, and fetches only the new clauses."""

    def set_up(self) -> None:
        self._solver = GrowingCdcl(self.options, self.order.seed)
        self._searcher = Searcher(
            _GrowingRoot(self.order, self._solver), self.meter, self.carryover
        )
        self.meter.follow(self._solver.state.counters, self._standing)
        self._call: session.Call | None = None
        self._is_posed = False
        self._fetched = 0  # Bytes of the session's clauses.
        self._unloaded = bytearray()  # The last of those.
        self._is_fetching = False
        self._phases = b""
        self._eliminated = b""  # The caller's variables.
        self._has_followed = False  # Those, since they or the call changed.

    def run(self) -> Work:
        while True:
            for advice in self.take_advice():
                self._follow(advice)
            yield self._work_on(self._call) if self._call else tasks.Waiting()

    def _follow(self, advice: tasks.Advice) -> None:
        match advice:
            case session.Call():
                self._call = advice
                self._is_posed = self._has_followed = False
            case session.Eliminated():
                self._eliminated = advice.bits
                self._has_followed = False
            case session.CallEnded():
                self._call = None
            case session.NewClauses():
                self._unloaded += advice.numbers
                self._fetched += len(advice.numbers)
                self._is_fetching = False
            case _:
                self._searcher.follow(advice)

    def _work_on(self, call: session.Call) -> Message | None:
        """Do one slice."""
        if self._is_fetching:
            return tasks.Waiting()
        if self._fetched < call.size:
            self._is_fetching = True
            return session.WantClauses(self._fetched)
        if self._fetched > call.size:  # The next call is on its way.
            return tasks.Waiting()
        if not self._is_posed:
            self._pose(call)
        if not self._has_followed and not self._solver.is_busy:
            self._solver.follow_eliminations(self._eliminated)
            self._has_followed = True
        answer = self._searcher.run(self.options["slice_ticks"])
        if answer is Answer.UNKNOWN:
            return self._searcher.pause()
        self._call = None
        return self._answered(call, answer)

    def _pose(self, call: session.Call) -> None:
        solver = self._solver
        solver.reserve(call.variables)
        self._searcher.sharing.share_variables(call.variables)
        solver.add_clauses(np.frombuffer(self._unloaded, np.int32))
        self._unloaded = bytearray()
        if call.phases != self._phases:
            solver.force_phases(np.frombuffer(call.phases, np.int32))
            self._phases = call.phases
        solver.assume(np.frombuffer(call.assumptions, np.int32))
        self._is_posed = True

    def _answered(self, call: session.Call, answer: Answer) -> session.CallAnswered:
        if answer is Answer.SAT:
            values = self._solver.model()[: call.variables]
            return session.CallAnswered(
                call.number, np.packbits(values, bitorder="little").tobytes()
            )
        failed = [] if answer is Answer.UNSAT else self._solver.unsat_core()
        return session.CallAnswered(call.number, None, np.array(failed, np.int32).tobytes())

    def _standing(self) -> Standing:
        activity, levels = self._searcher.standing()
        return activity if self._call else "idle", levels
