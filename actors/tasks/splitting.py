"""The task of splitting a node."""

import time

from ...engine import warm
from ...engine.cdcl import Answer
from ...engine.lookahead import Splitter
from ...engine.proof import SplitProof
from ...protocol.messages.tasks import Children, Compiling, Search
from ...protocol.records import flatten
from ..runtime.meter import Meter
from ..runtime.work import Work
from .node import opened
from .search_task import Baggage

_NAP = 0.02


def await_kernels() -> Work:
    while not warm.has_later_kernels():
        time.sleep(_NAP)
        yield Compiling()


def split(order: Search, meter: Meter, baggage: Baggage) -> Work:
    """Its time counts as splitting, the loading too."""
    baggage.pack(order)
    yield from await_kernels()
    start = time.process_time()
    for message in _split(order, meter):
        meter.add("split_s", time.process_time() - start)
        yield message
        start = time.process_time()


def _split(order: Search, meter: Meter) -> Work:
    with opened(order) as node:
        solver, proof = node.solver, None
        meter.follow(solver.state.counters, lambda: ("splitting", {}))
        if solver.proof and order.selectors:
            proof = SplitProof(solver.proof, order.selectors)
        splitter = Splitter(solver, order.options, node.depth, proof, node.assumptions)
        answer = yield from splitter.split(order.parts)
        meter.add("refuted_cubes", splitter.refuted_cubes)
        if answer is not Answer.UNKNOWN:
            yield node.result(answer)
            return
        yield Children(
            order.task,
            [flatten(child.constraints) for child in splitter.children],
            [child.share for child in splitter.children],
            [child.has_pure_literals for child in splitter.children],
            [child.selector for child in splitter.children],
            [node.outline(child.constraints) for child in splitter.children],
            node.assumed_among(splitter.core),
        )
