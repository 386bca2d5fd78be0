"""Proof steps, buffered as kernels make them. Whoever logs has made sure of the room."""

from ..native import Array, Struct, hot, i32

# A step is its DIMACS literals, then one of these, which no literal can be.
ADD = 0
DELETE = -(2**31)

ALWAYS = 0  # The selector of the root, which needs none.


class ProofLog(Struct):
    """With selectors, one per tag, the log is part of a proof that other solvers add to."""

    enabled: bool
    selectors: Array[i32]
    words: Array[i32]
    size: int


@hot
def log_number(log: ProofLog, number: int) -> None:
    log.words[log.size] = number
    log.size += 1


@hot
def end_step(log: ProofLog, kind: int, tag: int) -> None:
    if len(log.selectors) and log.selectors[tag] != ALWAYS:
        log.words[log.size] = -log.selectors[tag]
        log.size += 1
    log.words[log.size] = kind
    log.size += 1
