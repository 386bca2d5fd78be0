"""Which strategy a job gets."""

from collections.abc import Callable

from ...protocol.messages.jobs import Submit
from ...protocol.options import Value
from ...protocol.shapes import Shape
from .auto.search import automatic_strategy
from .groups.cubes.group import CubeGroup
from .groups.fine_init import FineInitGroup
from .groups.group import SharedState
from .groups.tree import TreeGroup, fanout_for
from .saved import SavedSearch
from .strategy import Strategy, WithWalkers


def is_automatic(options: dict[str, Value]) -> bool:
    """Whether satd chooses the methods. With `walkers`, the user has divided the actors already."""
    return options["mode"] == "auto" and not options["walkers"]


def strategy_for(
    job: int,
    request: Submit,
    options: dict[str, Value],
    cores: int,
    shape: Shape,
    saved: SavedSearch | None,
) -> Strategy:
    """The strategy of the job's mode, for one answer. `cores` is the most that it may get."""
    shared = SharedState(job, options, saved)
    by_mode: dict[Value, Callable[[], Strategy]] = {
        "auto": lambda: automatic_strategy(shared, request, cores, shape),
        "portfolio": lambda: WithWalkers(TreeGroup(shared, fanout=0)),
        "tree": lambda: WithWalkers(TreeGroup(shared, fanout_for(options, cores))),
        "cube": lambda: WithWalkers(CubeGroup(shared, request, cores)),
        "walk": lambda: Strategy(FineInitGroup(shared)),
    }
    if options["mode"] == "auto" and not is_automatic(options):
        return by_mode["portfolio"]()
    return by_mode[options["mode"]]()
