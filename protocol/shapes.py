"""The kinds of formula that `--mode auto` tells apart. Checkpoints store their names."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

STRUCTURED = "structured"  # Any other, as circuits and most applications are.
COMBINATORIAL = "combinatorial"  # Few short clauses, no gates, and few variables.
RANDOM = "random"  # Few short clauses, no gates, and signs like coin tosses.


class Shape(NamedTuple):
    """A formula's kind and size, and once it is analysed, the counts of structure.py."""

    kind: str = STRUCTURED
    clauses: int = 0  # Of a large formula, an estimate.
    structure: Mapping[str, int] = MappingProxyType({})
