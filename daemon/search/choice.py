"""Which strategy a job gets."""

from ...protocol.messages.jobs import Submit
from ...protocol.options import Value
from ...protocol.shapes import Shape
from .auto import AutoSearch, AutoTree, wants_tree
from .cubes import CubeSearch
from .partition import TreeSearch
from .saved import SavedSearch
from .strategy import Strategy
from .walk import WalkSearch


def is_automatic(options: dict[str, Value]) -> bool:
    """With `walkers`, the user has divided the cores already."""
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
    if options["mode"] == "cube":
        return CubeSearch(job, options, saved, request, cores)
    if options["mode"] == "walk":
        return WalkSearch(job, options, saved)
    if not is_automatic(options):
        return TreeSearch(job, options, cores, saved)
    if _is_for_a_tree(options, shape, cores, saved):
        return AutoTree(job, options, cores, saved)
    return AutoSearch(job, options, saved, request, cores, shape)


def _is_for_a_tree(
    options: dict[str, Value], shape: Shape, cores: int, saved: SavedSearch | None
) -> bool:
    """A formula that was split goes on in the same way, since cubes' nodes are only an outline."""
    if saved and (saved.cubes or saved.nodes > 1):
        return not saved.cubes
    return wants_tree(shape, cores) and options["tagging"] == "position"
