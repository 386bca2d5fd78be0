"""The task of answering the queries of an iCNF file."""

from ...engine.cdcl import Answer
from ...engine.formula import as_units
from ...engine.oracle import OWN_TAG
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ...protocol.records import WORD
from ..runtime.task import Work
from .work_queue import WorkQueue

_MOST_BYTES = 1 << 20  # Of answers, after which they go out at once.


class Querying(WorkQueue, order=tasks.AnswerQueries):
    """One incremental solver for the queued queries.

    What rests on a clause after the first query is not shared: others may not be there yet.
    """

    def set_up(self) -> None:
        self._start_batch()
        self._start_over()
        self._icnf = self._node.base.icnf()

    def follow(self, advice: tasks.Advice) -> None:
        if isinstance(advice, tasks.Ask):
            for query in advice.items:
                self.add(query, self._answer(query))
        else:
            self._searcher.follow(advice)

    def take_results(self, ticks: int) -> Message:
        results = self._results
        results.ticks = ticks
        self._start_batch()
        return results

    def _start_batch(self) -> None:
        self._results = tasks.Answered([], [], [])
        self._bytes = 0

    def _start_over(self) -> None:
        self.resources.close()
        self._node = self.open_node()
        self._node.base.stay_mapped()
        self._searcher = self.searcher_for(self._node)
        self.meter.follow(self._node.solver.state.counters, self._searcher.standing)
        self._extent = 0

    def _pose(self, query: int) -> None:
        if (extent := self._icnf.extent(query)) < self._extent:
            self._start_over()
        solver, base = self._node.solver, self._node.base
        clauses = self._icnf.clauses[self._extent : extent]
        solver.add_clauses(base.in_own_numbering(clauses), OWN_TAG)
        self._extent = extent
        solver.assume(base.in_own_numbering(self._icnf.assumptions(query)))

    def _answer(self, query: int) -> Work:
        if news := self._searcher.pause():
            yield news
        self._pose(query)
        while (answer := self._searcher.run(self._slice_ticks)) is Answer.UNKNOWN:
            yield self._searcher.pause()
        node = self._node
        assumed = self._icnf.assumptions(query)
        model = core = None
        if answer is Answer.SAT:
            clauses = self._icnf.clauses[: self._extent]
            model = node.base.checked(node.true_variables(), clauses, as_units(assumed))
        else:
            failed = [] if answer is Answer.UNSAT else node.solver.unsat_core()
            in_core = set(node.base.in_input_numbering(failed))
            core = [literal for literal in dict.fromkeys(assumed.tolist()) if literal in in_core]
        self._results.items.append(query)
        self._results.models.append(model)
        self._results.unsat_cores.append(core)
        self._bytes += len(model or b"") + WORD * len(core or ())
        self.note_result(is_urgent=self._bytes >= _MOST_BYTES)
