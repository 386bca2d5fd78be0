"""Which strategy a job gets."""

from collections.abc import Sequence

from ...protocol.jobs import Answers, Submit
from ...protocol.options import Value
from .cubes import CubeSearch
from .models import Enumeration
from .partition import TreeSearch
from .queries import QuerySeries
from .saved import SavedSearch
from .strategy import Strategy
from .walk import WalkSearch


def strategy_for(
    job: int,
    request: Submit,
    options: dict[str, Value],
    cores: int,
    answers: Sequence[Answers],
    queries: int,
    saved: SavedSearch | None,
) -> Strategy:
    """`cores` is the most that the job may get. `answers` are those of its earlier runs."""
    if queries:
        return QuerySeries(job, options, saved, queries, answers)
    if request.models is not None:
        return Enumeration(job, options, saved, request.models, answers)
    if options["mode"] == "cube":
        return CubeSearch(job, options, saved, request, cores)
    if options["mode"] == "walk":
        return WalkSearch(job, options, saved)
    return TreeSearch(job, options, cores, saved)
