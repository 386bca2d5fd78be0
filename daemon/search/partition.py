"""The search of a partition tree, made from a job's options alone."""

from ...protocol.options import Value
from .groups.group import SharedState
from .groups.tree import TreeGroup, fanout_for
from .saved import SavedSearch
from .strategy import WithWalkers


class TreeSearch(WithWalkers):
    """The strategy of `--mode tree`, or of the portfolio, whose tree is just its root."""

    def __init__(
        self, job: int, options: dict[str, Value], cores: int, saved: SavedSearch | None = None
    ) -> None:
        fanout = fanout_for(options, cores) if options["mode"] == "tree" else 0
        super().__init__(TreeGroup(SharedState(job, options, saved), fanout))
