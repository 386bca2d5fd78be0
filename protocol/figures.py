"""The figures that describe a search while it runs.

Actors and strategies report figures by name. Each one that is reported gets a column among the
cores, a line under the job's progress and a plot, in `satctl top` and in the report. An entry here
only says how to show it. The names are stored with each job, so one never changes its meaning.
"""

from collections.abc import Collection
from typing import Literal, NamedTuple


class Figure(NamedTuple):
    """How to show a figure. `over_cores` makes the job's of its cores', or is "none"."""

    title: str
    heading: str
    unit: Literal["count", "decimal", "bytes", "share"] = "count"
    over_cores: Literal["sum", "mean", "least", "most", "none"] = "sum"

    @property
    def caption(self) -> str:
        return self.title[:1].upper() + self.title[1:]


FIGURES = {
    "cost": Figure("best cost", "COST"),
    "lower_bound": Figure("lower bound", "LOWER"),
    "subset": Figure("size of the subset", "SUBSET"),
    "needed": Figure("known to be needed", "NEEDED"),
    "refuted": Figure("refuted share", "REFUTED", "share"),
    "conflicts": Figure("conflicts per second", "CONF/S"),
    "unsatisfied": Figure("fewest unsatisfied clauses", "BROKEN", over_cores="least"),
    "half_unsatisfied": Figure("fewest unsatisfied in a half", "HALF", over_cores="least"),
    "flips": Figure("flips per second", "FLIP/S"),
    "variables": Figure("variables left", "VARS", over_cores="least"),
    "node_variables": Figure("variables left in its node", "VARS", over_cores="none"),
    "lbd": Figure("mean LBD", "LBD", "decimal", "mean"),
    "learnts": Figure("learnt clauses", "LEARNT"),
    "imported": Figure("clauses in per second", "IN/S"),
    "exported": Figure("clauses out per second", "OUT/S"),
    "memory": Figure("memory", "MEM", "bytes"),
    "limit": Figure("conflicts until its node stops", "LIMIT", over_cores="none"),
    "trail": Figure("share of variables in the longest trail", "TRAIL", "share", "most"),
    "xors": Figure("XORs in the matrix", "XORS", over_cores="most"),
    "backtracked": Figure("share ruled out by backtracking", "BACK", "share", "most"),
    "flow": Figure("size limit", "FLOW", "decimal"),
    "common_limit": Figure("size limit of all pairs", "FLOW", "decimal"),
    "open_nodes": Figure("open nodes", "OPEN"),
    "open_cubes": Figure("open cubes", "CUBES"),
    "seconds_left": Figure("seconds left, by the sample", "LEFT"),
    "open_queries": Figure("open queries", "QUERIES"),
    "models": Figure("models found", "MODELS"),
}

# Figures that close in on each other, and so share a plot: the upper, the lower, and its title.
CLOSING = (
    ("cost", "lower_bound", "Best cost and lower bound"),
    ("subset", "needed", "Subset, and how much of it is needed"),
)


def plotted_with(name: str, known: Collection[str]) -> tuple[str, list[str]]:
    """The title of a figure's plot, and all figures in that, of those that are `known`."""
    for *pair, title in CLOSING:
        if name in pair:
            return title, [each for each in pair if each in known]
    return figure_named(name).caption, [name]


def in_showing_order(names: Collection[str]) -> list[str]:
    return [name for name in FIGURES if name in names] + sorted(set(names) - FIGURES.keys())


def figure_named(name: str) -> Figure:
    """How to show a figure. One without an entry is shown by its name."""
    return FIGURES.get(name) or Figure(name.replace("_", " "), name.upper(), over_cores="mean")
