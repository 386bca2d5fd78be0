"""Proof steps, buffered as kernels make them. Whoever logs has made sure of the room."""

from ..native import Array, Struct, hot, i32

# A step is its DIMACS literals, then one of these kinds, which no literal can be.
ADD = 0  # The solver holds the clause. It follows from those before it, or has been among them.
DELETE = -(2**31)  # It holds it no more.
PIN = DELETE + 1  # Add it, and never delete it.
ADD_TO_BASE = DELETE + 2  # Add it for all solvers that start from the simplified base.
LAST_KIND = ADD_TO_BASE

ALWAYS = 0  # The selector of the root, which needs none.


class ProofBuffer(Struct):
    """A solver's steps since its last flush. It has a selector for each tag, or none."""

    enabled: bool
    selectors: Array[i32]
    words: Array[i32]
    size: int


@hot
def is_kind(word: int) -> bool:
    return word == ADD or word <= LAST_KIND


@hot
def log_number(log: ProofBuffer, number: int) -> None:
    log.words[log.size] = number
    log.size += 1


@hot
def end_step(log: ProofBuffer, kind: int, tag: int) -> None:
    if len(log.selectors) and log.selectors[tag] != ALWAYS:
        log_number(log, -log.selectors[tag])
    log_number(log, kind)
