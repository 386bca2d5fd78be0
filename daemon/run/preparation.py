"""The orders that lead to a job's base formula.

One core reads the input and then simplifies it. Meanwhile the others search it as it was read.
They share nothing and save nothing, since their variables are not those of the base.
"""

from collections.abc import Iterator

from ...protocol.messages.tasks import Order
from ..storage.checkpoint import Base
from .orders import Orders


class Preparation:
    """Without `may_search`, no core makes a conflict."""

    def __init__(self, writer: Orders, may_search: bool) -> None:
        self._writer, self._may_search = writer, may_search
        self.raw: Base | None = None

    def orders(self, cores: list[int], running: dict[int, Order]) -> Iterator[tuple[int, Order]]:
        """For the cores whose order is to change. The first leads, so it is the last to shed."""
        if not cores:
            return
        leader, *others = cores
        if not self.raw:
            if not running:
                yield leader, self._writer.read()
            return
        if not getattr(running.get(leader), "preprocesses", False):
            yield leader, self._writer.preprocess(leader, self._may_search)
        may_search = self._may_search and self._writer.wants_one_model
        for rank, core in enumerate(others if may_search else (), start=1):
            if core not in running:
                yield core, self._writer.search_raw(core, rank)
