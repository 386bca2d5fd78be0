"""The kinds of formula that `--mode auto` tells apart. Checkpoints store their names."""

from typing import NamedTuple

STRUCTURED = "structured"  # Any other, as circuits and most applications are.
COMBINATORIAL = "combinatorial"  # Few short clauses, and few variables.
RANDOM = "random"  # Few short clauses, signs like coin tosses, and no parity gates.


class Shape(NamedTuple):
    kind: str = STRUCTURED
    clauses: int = 0  # Of a large formula, an estimate.
