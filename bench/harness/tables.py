"""Tables of results, as the docs have them."""

from collections.abc import Sequence
from math import log, sqrt
from statistics import geometric_mean, stdev


def _row(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def markdown(rows: Sequence[Sequence[object]]) -> str:
    """A table whose first row has the headings."""
    headings, *rest = rows
    return "\n".join([_row(headings), "|---" * len(headings) + "|", *map(_row, rest)])


def print_headings(*headings: str) -> None:
    """Starts a table whose rows are printed as they are measured."""
    print(markdown([headings]), flush=True)


def print_row(*cells: object) -> None:
    print(_row(cells), flush=True)


def decimals(*figures: float, places: int = 2) -> list[str]:
    return [f"{figure:.{places}f}" for figure in figures]


def mean_ratio(ratios: Sequence[float]) -> str:
    """The geometric mean, with the standard error of the logarithms if there are several."""
    if len(ratios) < 2:
        return f"{ratios[0]:.2f}" if ratios else "-"
    error = stdev(map(log, ratios)) / sqrt(len(ratios))
    return f"{geometric_mean(ratios):.2f} ± {error:.0%}"
