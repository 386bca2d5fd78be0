"""Proof steps, buffered as kernels make them. Whoever logs has made sure of the room."""

from ..literals import to_dimacs
from ..native import Array, Struct, hot, i32

# A step is its DIMACS literals, then one of these, which no literal can be.
ADD = 0
DELETE = -(2**31)


class ProofLog(Struct):
    enabled: bool
    words: Array[i32]
    size: int


@hot
def log_literal(log: ProofLog, literal: int) -> None:
    log.words[log.size] = to_dimacs(literal)
    log.size += 1


@hot
def end_step(log: ProofLog, kind: int) -> None:
    log.words[log.size] = kind
    log.size += 1
