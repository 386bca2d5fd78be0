"""The messages of the tasks that have a result at any time: optimising, and shrinking a subset.

They are private to one version of satd, as those of tasks.py are.
"""

from .tasks import Advice, News, Search


class MoveBounds(Search):
    """Work towards the optimum of the soft clauses, by the methods that come as advice."""

    needs_conflicts: bool = False  # Or the job might never reach its limit on them.


class UseMethods(Advice):
    """Take turns among these methods, which the option `optimise_by` names."""

    names: list[str]


class BoundsFound(Advice, News):
    """A lower bound, and any new model that was checked against the input, with its cost."""

    lower_bound: int
    cost: int | None = None
    model: bytes | None = None


class ShrinkSubset(Search):
    """Find a model of all groups, or a minimal subset that has none.

    The groups are the input's, or else the job's distinct assumptions.
    """

    of_assumptions: bool = False

    can_save = False


class LeadShrinking(Advice):
    """From now on, be the one actor that makes the subset smaller."""


class SubsetFound(Advice, News):
    """Groups that cannot all hold, if any are known, and groups that are needed.

    Each is a set as in bits.py.
    """

    subset: bytes | None
    needed: bytes
    is_leading: bool = False  # Whether its finder was the leader.
