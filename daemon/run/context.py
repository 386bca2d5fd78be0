"""What the phases of one run share."""

from collections.abc import Callable
from pathlib import Path

from ...protocol.messages.tasks import Order
from ..jobs.kinds import RunSetup, kind_of
from ..jobs.record import Record
from ..jobs.statistics import Statistics
from ..search.saved import SavedSearch
from ..storage.checkpoint import Checkpoint, FormulaInfo
from ..telemetry.recorder import Recorder
from .orders import OrderWriter


class RunContext:
    """The job's kind and strategy, and its actors with their orders. `note` takes a log line."""

    def __init__(
        self,
        setup: RunSetup,
        record: Record,
        folder: Path,
        start: Checkpoint | None,
        note: Callable[[str], None],
        is_remote: Callable[[int], bool],
    ) -> None:
        self.setup = setup
        self.is_remote = is_remote
        self.actors: list[int] = []  # Those at work. Outside the search, the first one leads.
        self.orders: dict[int, Order] = {}  # By actor; only those whose results count.
        self.writer = OrderWriter(setup, folder)
        self.statistics = Statistics(record.stats)
        if start:
            self._choose(start.base, start.search)
        else:
            self._choose(None, None)
        self.recorder = Recorder(record.history, self.strategy, self.statistics, note)

    def choose_anew(self, formula: FormulaInfo) -> None:
        """Choose the kind and the strategy again, now that more is known of the formula."""
        self._choose(formula, None)
        self.recorder.follow(self.strategy)

    def _choose(self, formula: FormulaInfo | None, saved: SavedSearch | None) -> None:
        self.kind = kind_of(self.setup.request, formula)(self.setup, formula)
        self.strategy = self.kind.strategy(saved)
