"""The task of cube and conquer: solve the cubes that the daemon queues, and divide some."""

import time
from array import array
from collections.abc import Iterator
from copy import copy

from ...engine.cdcl import Answer
from ...engine.cdcl.technique import NEVER
from ...engine.formula import as_units
from ...engine.lookahead import Cuber, SolvedError
from ...engine.proof import SplitProof
from ...engine.proof.buffer import ALWAYS
from ...protocol.cubes import CUBE, REFUTED, negated
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ..runtime.meter import CALL_TICKS, Standing, cost_of
from ..runtime.task import Steps, Work
from .node import LoadedNode, opened
from .search_task import Searcher, await_kernels
from .work_queue import SLICES_PER_REPORT, WorkQueue

_NO_SEARCH = {"lucky": "off"}
_CUBE_NODE = -2  # That of a fresh solver's cube. It is on no other solver's path.


class Conquering(WorkQueue, order=tasks.ConquerCubes):
    """One solver for the queued cubes. It eliminates nothing, since a later cube may name it."""

    def set_up(self) -> None:
        self._node = self.open_node(simplifies=False)
        self._searcher = self._running = self.searcher_for(self._node)
        self._lookahead: tuple[LoadedNode, Cuber] | None = None
        self._is_cubing = False
        self._results = tasks.Conquered([], [], [], [])
        self.meter.follow(self._node.solver.state.counters, self._standing)

    def follow(self, advice: tasks.Advice) -> None:
        match advice:
            case tasks.Conquer():
                columns = (advice.items, advice.cubes, advice.limits, advice.nodes)
                for item, cube, limit, node in zip(*columns, strict=True):
                    self.add(item, self._timed(item, cube, limit, node))
            case tasks.Divide():
                self.add(advice.item, self._divide(advice), goes_first=True)
            case _ if self.options["conquer"] == "incremental":
                self._searcher.follow(advice)

    def take_results(self, ticks: int) -> Message:
        self._results.ticks = ticks
        results, self._results = self._results, tasks.Conquered([], [], [], [])
        return results

    def _standing(self) -> Standing:
        activity, levels = self._running.standing()
        return "splitting" if self._is_cubing else activity, levels

    def _timed(self, item: int, cube: list[int], limit: int, node: int) -> Work:
        way = self._afresh if self.options["conquer"] == "fresh" else self._incrementally
        solving = way(cube, limit or NEVER)
        seconds = 0.0
        while True:
            self.meter.move_to(node)
            self._is_cubing = False
            start = time.monotonic()
            try:
                news = next(solving)
            except StopIteration as end:
                self._results.items.append(item)
                self._results.parts.append(end.value)
                self._results.seconds.append(seconds + time.monotonic() - start)
                self.note_result()
                return
            seconds += time.monotonic() - start
            yield news

    def _search(self, node: LoadedNode, searcher: Searcher, limit: int) -> Steps[Answer]:
        """Search for at most `limit` conflicts. A model ends the task."""
        counters = node.solver.state.counters
        end = counters.conflicts + limit
        while True:
            answer = searcher.run(self._slice_ticks, min(end - counters.conflicts, NEVER))
            if answer is Answer.SAT:
                yield node.result(answer)
            if answer is not Answer.UNKNOWN or counters.conflicts >= end:
                return answer
            yield searcher.pause()

    def _incrementally(self, cube: list[int], limit: int) -> Steps[list[int] | None]:
        node, solver = self._node, self._node.solver
        if news := self._searcher.pause():
            yield news
        solver.assume(node.assumptions + cube)
        solver.restart_cleaning()
        answer = yield from self._search(node, self._searcher, limit)
        if answer is Answer.UNKNOWN:
            return None
        core = [] if answer is Answer.UNSAT else solver.unsat_core()
        return self._note_refutation(node, core, cube)

    def _afresh(self, cube: list[int], limit: int) -> Steps[list[int] | None]:
        """Solve the cube as units of a new solver. Its clauses have a tag that is never shared."""
        order = copy(self.order)
        order.nodes = [0, _CUBE_NODE]
        order.constraints = [b"", as_units(cube).tobytes()]
        with opened(order, tagging="none") as node:
            if proof := node.solver.proof:
                proof.set_selectors([ALWAYS, SplitProof(proof, [ALWAYS]).define(cube)])
            self._running = self.searcher_for(node)
            self.meter.follow(node.solver.state.counters, self._standing)
            answer = yield from self._search(node, self._running, limit)
            if answer is Answer.UNKNOWN:
                return None
            assumed = [] if answer is Answer.UNSAT else node.solver.unsat_core()
            return self._note_refutation(node, list(dict.fromkeys(assumed + cube)), cube)

    def _note_refutation(self, node: LoadedNode, core: list[int], cube: list[int]) -> list[int]:
        """Note what a refutation rests on. Returns that part of the cube."""
        if node.solver.proof:
            node.solver.proof.pin(negated(core))
        if node.assumptions:
            self._results.unsat_core = list({*self._results.unsat_core, *node.assumed_among(core)})
        return list(filter(set(core).__contains__, cube))

    def _cuber(self) -> tuple[LoadedNode, Cuber]:
        if not self._lookahead:
            order = copy(self.order)
            order.options = order.options | _NO_SEARCH
            node = self.resources.enter_context(opened(order, simplifies=False))
            self._lookahead = node, node.cuber()
        return self._lookahead

    def _divide(self, task: tasks.Divide) -> Work:
        yield from await_kernels()
        node, cuber = self._cuber()
        slices = cuber.divide(task.cube, task.cutoff, task.most, task.count, task.threshold)
        self._is_cubing = True
        is_last = False
        counters = node.solver.state.counters
        self.meter.move_to(task.node)
        while not is_last:
            start = time.monotonic()
            cpu = time.process_time()
            ticks = cost_of(counters)
            try:
                is_last = self._divide_some(slices, node)
            except SolvedError as solved:
                yield node.result(solved.answer)
                return
            self.meter.add("split_s", time.process_time() - cpu)
            self.meter.charge(cost_of(counters) - ticks)
            findings = cuber.take_findings()
            literals = list(set(array("i", findings)[1::2]) - {CUBE, REFUTED})
            names = dict(zip(literals, node.base.in_input_numbering(literals), strict=True))
            seconds = time.monotonic() - start
            clauses = cuber.take_clauses()
            yield tasks.Divided(
                task.item, findings, clauses, names, cuber.cutoff, cuber.threshold, seconds, is_last
            )

    def _divide_some(self, slices: Iterator[None], node: LoadedNode) -> bool:
        """Divide for one report's worth. Returns whether the slices have ended."""
        counters = node.solver.state.counters
        end = counters.ticks + SLICES_PER_REPORT * self._slice_ticks
        for calls, _ in enumerate(slices, 1):
            self.meter.charge(CALL_TICKS)
            if counters.ticks + calls * CALL_TICKS >= end:
                return False
        return True
