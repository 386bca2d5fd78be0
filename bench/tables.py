"""Tables of results, as the docs have them."""

from collections.abc import Iterable, Sequence


def _row(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def markdown(rows: Sequence[Sequence[object]]) -> str:
    """The first row has the headings."""
    headings, *rest = rows
    return "\n".join([_row(headings), "|---" * len(headings) + "|", *map(_row, rest)])
