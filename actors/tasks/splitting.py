"""The task of splitting a node."""

import time

from ...engine.cdcl import Answer
from ...engine.lookahead import Splitter
from ...engine.proof import SplitProof
from ...protocol.messages import tasks
from ...protocol.records import flatten
from ..runtime.task import Work
from .search_task import SearchTask, await_kernels


class Splitting(SearchTask[tasks.SplitNode], order=tasks.SplitNode):
    """Lookahead or VSIDS cuts the node. All its time counts as splitting, the loading too."""

    def run(self) -> Work:
        yield from await_kernels()
        start = time.process_time()
        for message in self._split():
            self.meter.add("split_s", time.process_time() - start)
            yield message
            start = time.process_time()

    def _split(self) -> Work:
        order = self.order
        node = self.open_node()
        solver = node.solver
        self.meter.follow(solver.state.counters, lambda: ("splitting", {}))
        proof = None
        if solver.proof and order.selectors:
            proof = SplitProof(solver.proof, order.selectors)
        splitter = Splitter(solver, order.options, node.depth, proof, node.assumptions)
        answer = yield from splitter.split(order.parts)
        self.meter.add("refuted_cubes", splitter.refuted_cubes)
        if answer is not Answer.UNKNOWN:
            yield node.result(answer)
            return
        yield tasks.Children(
            order.task_id,
            [flatten(child.constraints) for child in splitter.children],
            [child.share for child in splitter.children],
            [child.has_pure_literals for child in splitter.children],
            [child.selector for child in splitter.children],
            [node.outline(child.constraints) for child in splitter.children],
            node.assumed_among(splitter.unsat_core),
        )
